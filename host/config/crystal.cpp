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

}  // namespace

void start_on_lattice(Spec& spec) {
  const Lattice& lattice = *lattice_named(spec.start);
  spec.start = lattice.name;
  if (spec.has_angle() || lattice.dimensions != spec.dimensions()) {
    throw InputError("start {} is a lattice of {}, not of {}. {}", lattice.name,
                     lattice.dimensions == 2 ? "disks" : "spheres", spec.shape->name,
                     spec.has_angle()
                         ? "Give their crystal as a file."
                         : fmt::format("Use {}.", closest_packing(spec.dimensions()).name));
  }
  if (spec.walls == WallsId::kBall)
    throw InputError("start {} does not fit walls ball. Leave it out, or give a file.",
                     lattice.name);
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
  for (std::size_t i = 0; i < places.size(); ++i) system.particles[i].centre = places[i];
  system.store(one.positions.data());
  if (worst_overlap(params, one.positions.data()).depth > 0 ||
      (spec.has_core() && is_jammed(params, one))) {
    throw InputError(
        "at density {:g} the particles have no room on the lattice {}. Equal ones in the box that "
        "fits it, of aspect {:.6g}, touch at {:.5f}{}. Lower density.",
        spec.density, lattice.name, cells->aspect, lattice.densest,
        spec.has_walls() ? ", and sooner between walls" : "");
  }
  spec.start_frames = std::make_shared<const std::vector<std::uint32_t>>(geometry_of(spec, one));
}

}  // namespace chainswarm
