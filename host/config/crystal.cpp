#include "host/config/crystal.hpp"

#include "host/base/errors.hpp"
#include "host/model/lattices.hpp"
#include "host/model/limits.hpp"
#include "host/model/packing.hpp"

namespace chainswarm {
namespace {

// In a random order, so that a mixture's sizes are mixed.
std::vector<Vector> places_on(const Lattice& lattice, const LatticeCells& cells,
                              const Params& params) {
  const std::array<std::uint32_t, 3> counts{cells.across, cells.up,
                                            lattice.dimensions == 3 ? cells.across : 1};
  std::vector<Vector> places;
  for (std::uint32_t cell = 0; cell < counts[0] * counts[1] * counts[2]; ++cell) {
    for (Vector place : lattice.places) {
      for (std::uint32_t k = 0, rest = cell; k < 3; rest /= counts[k++]) {
        const auto axis = static_cast<int>(k);
        place[axis] += rest % counts[k];
        if (params.container.end_units[k] == 0) {
          place[axis] = (place[axis] + 0.25) / counts[k] * params.side[k];
          continue;
        }
        // The outer layers all but touch the walls.
        const double last = counts[k] - (lattice.places.size() > 1 ? 0.5 : 1);
        const double margin = 1.001 * params.sizes.largest_radius;
        place[axis] =
            std::lerp(margin, params.inner_side[k] - margin, last > 0 ? place[axis] / last : 0.5);
      }
      places.push_back(place);
    }
  }
  for (std::uint32_t i = 1;
       i < places.size() && (params.rows.radii != 0 || params.species.count > 1); ++i) {
    const auto random = Stream<float>{params.key, 0, {i, 0}}.draw(Purpose::kStart);
    std::swap(places[i], places[random[0] % (i + 1)]);
  }
  return places;
}

// Of a body, along an axis of its own frame.
double width_along(const Spec& spec, Vector axis) {
  const auto extent = [&](Vector direction) {
    if (spec.hull) return spec.hull->extent(direction) + spec.hull->rounding;
    double most = -kInfinity;
    for (const Site& site : spec.body())
      most = std::max(most, dot(site.place(), direction) + site.radius);
    return most;
  };
  return extent(axis) + extent(-1 * axis);
}

// Bodies keep their own axes, unless they are long. Then they stand along y, and the layers of the
// lattice move apart by as much as they are longer than wide.
struct Alignment {
  Particle particle{{}, {1, 0, 0}, {0, 1, 0}};
  double stretch = 1;

  Alignment(const Spec& spec, const Lattice& lattice) {
    double across = width_along(spec, particle.axis);
    double up = width_along(spec, particle.across);
    if (std::max(across, up) < 1.2 * std::min(across, up)) return;
    if (across > up) {
      std::swap(across, up);
      particle = {{}, {0, 1, 0}, {-1, 0, 0}};
    }
    const auto places = static_cast<double>(lattice.places.size());
    const double cell_height =  // for balls of unit diameter that touch
        lattice.cell_aspect *
        std::pow(places * kPi / (2 * lattice.dimensions * lattice.densest * lattice.cell_aspect),
                 1.0 / lattice.dimensions);
    // On a coarse grid, so that the last bit of pow, which libraries differ in, cannot change it.
    stretch =
        std::round(1024 * (1 + std::min(places, 2.0) * (up / across - 1) / cell_height)) / 1024;
  }
};

}  // namespace

void start_on_lattice(Spec& spec) {
  Lattice lattice = *lattice_named(spec.start);
  spec.start = lattice.name;
  if (lattice.dimensions != spec.dimensions()) {
    throw InputError("start {} is a lattice of {}, not of {}. Use {}.", lattice.name,
                     lattice.dimensions == 2 ? "disks" : "spheres", spec.shape->name,
                     closest_packing(spec.dimensions()).name);
  }
  if (spec.walls == WallsId::kBall || (spec.has_walls() && spec.has_angle()))
    throw InputError("start {} does not fit walls {}{}. Leave it out, or give a file.",
                     lattice.name, name_of(spec.walls),
                     spec.has_angle() ? " with particles that turn" : "");
  const Alignment aligned(spec, lattice);
  lattice.cell_aspect *= aligned.stretch;
  const auto cells = cells_for(lattice, spec.particles, spec.aspect);
  if (!cells) {
    const auto counts = counts_near(lattice, spec.particles, spec.aspect);
    throw InputError(
        "{} particles do not fill the lattice {} in a box of about that aspect. Use {}.",
        spec.particles, lattice.name,
        counts.empty() ? "an aspect nearer 1"
                       : fmt::format("particles = {}", fmt::join(counts, " or ")));
  }
  if (!spec.given.contains("aspect")) spec.aspect = cells->aspect;
  check_limits(spec);

  const Params params = params_of(spec);
  Swarm one(params, {}, {0, 1}, 0);
  complete_rows(spec.site_radii(), params, 0, one.positions.data());
  Configuration system(params, one.positions.data());
  const std::vector<Vector> places = places_on(lattice, *cells, params);
  for (std::size_t i = 0; i < places.size(); ++i) {
    system.particles[i].centre = places[i];
    if (!spec.has_angle()) continue;
    system.particles[i].axis = aligned.particle.axis;
    system.particles[i].across = aligned.particle.across;
  }
  system.store(one.positions.data());
  if (worst_overlap(params, one.positions.data()).depth > 0 ||
      (spec.has_core() && is_jammed(params, one))) {
    if (spec.has_angle())
      throw InputError(
          "at density {:g} these {} have no room on the lattice {}, when they are aligned. Lower "
          "density, or take another lattice or aspect.",
          spec.density, spec.shape->name, lattice.name);
    throw InputError(
        "at density {:g} the particles have no room on the lattice {}. Equal ones in the box that "
        "fits it, of aspect {:.6g}, touch at {:.5f}{}. Lower density.",
        spec.density, lattice.name, cells->aspect, lattice.densest,
        spec.has_walls() ? ", and sooner between walls" : "");
  }
  spec.start_frames = std::make_shared<const std::vector<std::uint32_t>>(geometry_of(spec, one));
}

}  // namespace chainswarm
