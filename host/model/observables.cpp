#include "host/model/observables.hpp"

#include <numbers>
#include <numeric>

#include "host/model/bodies.hpp"
#include "host/model/convex.hpp"
#include "host/model/insertions.hpp"
#include "host/model/params.hpp"
#include "host/model/pressure.hpp"
#include "host/model/slab.hpp"
#include "host/model/surroundings.hpp"
#include "host/model/tail.hpp"
#include "host/model/tethers.hpp"
#include "src/math/vector.hpp"
#include "src/models/listed.hpp"

namespace chainswarm {
namespace {

// Twice the radius of the largest hole that a site is likely to border, by scaled-particle theory.
double voronoi_radius(const Spec& spec) {
  constexpr double kWorkOfHole = 13;  // kT; a miss makes a whole pack search again
  const double eta = effective_density(spec);
  const double beyond_radius =
      (1 - eta) * (std::sqrt(1 + (kWorkOfHole + std::log(1 - eta)) / eta) - 1);
  return 2 * (1 + beyond_radius) *
         std::sqrt(eta / spec.density * spec.content() / (std::numbers::pi * spec.site_count()));
}

// Between the first two shells of an fcc crystal of this density, or as far as images allow.
double first_shell_radius(const Spec& spec) {
  const auto sides = spec.sides();
  const double spacing =
      std::cbrt(std::numbers::sqrt2 * spec.content() / spec.density / spec.particles);
  return std::min(1.3 * spacing, 0.499 * std::min(sides[0], sides[1]));
}

// Between walls the density says little of where a site's neighbours are.
double bond_radius(const Spec& spec) {
  if (spec.asks_for_slab && spec.dimensions() == 3) return first_shell_radius(liquid_of_slab(spec));
  if (!spec.has_walls())
    return spec.dimensions() == 2 ? voronoi_radius(spec) : first_shell_radius(spec);
  const std::vector<double> radii = spec.site_radii();
  return 2.8 * std::accumulate(radii.begin(), radii.end(), 0.0) / static_cast<double>(radii.size());
}

// Half the box, or as far as the dead layer keeps images away.
double reach_of_pair_correlation(const Spec& spec) {
  const auto sides = spec.sides();
  if (!spec.has_walls()) return std::min(sides[0], sides[1]) / 2;
  return std::min(dead_layer(spec), spec.is_walled(0) ? kInfinity : sides[0] / 2);
}

bool is_stiff_crystal(const Spec& spec) {
  return !spec.predates_format_3 && !spec.soft() && !spec.is_mixture() && spec.is_bulk() &&
         spec.density > spec.shape->densest_glass;
}

// A polyhedron may be of any size, and so is judged at a reach of 1.
std::optional<Vector> shape_axis_of(const Spec& spec) {
  if (!spec.turns_in_space()) return std::nullopt;
  std::vector<Site> outline = spec.outline();
  const double unit = spec.hull ? spec.hull->reach() : 1;
  for (Site& site : outline)
    site = {site.x / unit, site.y / unit, site.radius / unit, site.place().z / unit};
  return chainswarm::shape_axis_of(outline);
}

std::optional<Vector> shape_axis_apart_from_x(const Spec& spec) {
  const auto axis = shape_axis_of(spec);
  return axis && std::abs(axis->x) < 0.95 ? axis : std::nullopt;
}

// Z - 1 for one unit of the virial's channel.
double virial_scale(const Spec& spec, const Plan& plan) {
  const double factor = listed_model(params_of(spec)).virial_factor;
  const double time = static_cast<double>(plan.leg_ticks) *
                      static_cast<double>(plan.legs_per_sample) / kTicksPerTime;
  return std::ldexp(factor / (kVirialUnits * time), plan.virial_shift);
}

Subject subject_of(const Spec& spec) {
  const std::uint32_t fold = fold_of(spec.outline());
  const bool has_shape_axis = shape_axis_apart_from_x(spec).has_value();
  const int rank = multipole_rank(spec);
  return {.dimensions = spec.dimensions(),
          .particles = spec.particles,
          .has_angle = spec.has_angle(),
          .has_frames = spec.has_frames(),
          .is_mixture = spec.is_mixture(),
          .fold = fold,
          .has_shape_axis = has_shape_axis,
          .rank = rank,
          .hides_x_axis = spec.hull && (fold > 2 || rank > 0 || has_shape_axis),
          .hides_sense = spec.hull && (fold > 1 || spec.dimensions() == 3),
          .is_stiff_crystal = is_stiff_crystal(spec),
          .wants_bonds = spec.voronoi && spec.q6,
          .has_energy = spec.has_field() || spec.soft(),
          .is_bulk = spec.is_bulk(),
          .has_walls = spec.has_walls(),
          .flows = spec.flows(),
          .typical_volume = spec.pressure ? 1 / (spec.density * spec.number_per_density()) : 0,
          .is_slab = spec.asks_for_slab,
          .has_pressure_along = {spec.measures_tensor(), spec.measures_tensor() && spec.is_bulk(),
                                 spec.measures_tensor() && spec.dimensions() == 3},
          .tether_spacing = spec.tether > 0 ? mean_spacing(spec) : 0,
          .inserted_species = spec.insertions > 0 ? static_cast<int>(spec.species().size()) : 0,
          .insertion_units = double{insertion_params(spec).units} * spec.insertions};
}

// Each axis has d times its share of Z - 1. A slab has two surfaces, and Ly is in diameters.
void scale_axis_virials(const Spec& spec, Observable& observable) {
  const auto [x, y, z] = observable.axis_weights(subject_of(spec));
  observable.scale *= spec.dimensions() / 2.0;
  if (x + y + z != 0) return;
  observable.offset = 0;
  observable.scale *= spec.sides()[1] / 4;
}

void scale_virial(const Spec& spec, const Plan& plan, Observable& observable) {
  observable.offset = 1 + tail_energy(spec);
  observable.scale = virial_scale(spec, plan);
  if (observable.per_floor) {
    // The force is 2 d N times what Z - 1 would be (docs/method.md, "Walls").
    observable.offset = 0;
    observable.scale *=
        std::ldexp(2.0 * spec.dimensions() * spec.particles / floor_area(spec), spec.dimensions());
  } else if (observable.per_volume || observable.axis_weights != nullptr) {
    const double number_density =
        std::ldexp(spec.particles * spec.density / spec.content(), spec.dimensions());
    observable.offset *= number_density;
    observable.scale *= number_density;
  }
  if (observable.axis_weights != nullptr) scale_axis_virials(spec, observable);
}

}  // namespace

int multipole_rank(const Spec& spec) {
  return spec.hull && !shape_axis_of(spec) ? rank_of(*spec.hull) : 0;
}

std::vector<Observable> observables_of(const Spec& asked, const Plan& plan) {
  const Spec spec = at_typical_density(asked, plan);
  const Subject subject = subject_of(spec);
  std::vector<Observable> all;
  int channels = 0;
  for (const ObservableRow& row : listed_observables()) {
    const Role role = row.role(subject);
    if (role == Role::kAbsent) continue;
    Observable observable{row, row.per_volume ? all.back().channel : channels,
                          role == Role::kWatched, 1 / row.units(subject)};
    if (row.from_events) scale_virial(spec, plan, observable);
    if (row.is_energy) observable.offset = tail_energy(spec);
    if (row.inserted >= 0) observable.scale *= std::exp(-tail_of_species(spec, row.inserted));
    channels = observable.channel + observable.components();
    all.push_back(observable);
  }
  return all;
}

std::vector<std::string> observables_of(const ShapeRow& shape) {
  const Subject subject{.dimensions = shape.dimensions,
                        .has_angle = shape.sites.size() != 1,
                        .hides_x_axis = shape.hull == kPolytopesFeature,
                        .hides_sense = shape.hull != 0};
  std::vector<std::string> names;
  for (const ObservableRow& row : listed_observables()) {
    if (row.role(subject) != Role::kAbsent) names.push_back(row.name);
  }
  return names;
}

Measures measures_of(const Spec& asked, const Plan& plan) {
  Measures measures{};
  if (asked.populations) {
    measures.stages = static_cast<std::uint32_t>(plan.rungs.size());
    measures.populations = *asked.populations;
    return measures;
  }
  const Spec spec = at_typical_density(asked, plan);
  const Subject subject = subject_of(spec);
  for (const Observable& observable : observables_of(spec, plan)) {
    measures.channel_count = observable.channel;
    for (int part = 0; part < observable.components(); ++part)
      measures.channels.at(measures.channel_count++) = {observable.units(subject),
                                                        observable.index,
                                                        part == 1,
                                                        observable.by_bonds,
                                                        observable.from_events,
                                                        {},
                                                        0};
    if (observable.axis_weights != nullptr) {
      Channel& channel = measures.channels[observable.channel];
      channel.axis_weights = observable.axis_weights(subject);
      channel.first_term = static_cast<std::uint8_t>(first_term_of("tensor"));
    }
    if (!observable.by_bonds) continue;
    measures.bond_radius = static_cast<float>(bond_radius(spec));
    measures.bond_replicas = plan.bond_replicas;
  }
  const auto sides = spec.sides();
  if (spec.pressure)
    measures.bond_radius_per_side =
        static_cast<float>(measures.bond_radius / (sides[0] + sides[1] + sides[2]));
  measures.wave_axis = spec.aspect > 1 ? 1 : 0;
  measures.virial_shift = plan.virial_shift;
  measures.pair_bins = std::min(
      kMostPairBins, static_cast<int>(reach_of_pair_correlation(spec) * kPairBinsPerLength));
  measures.pair_stride = plan.pair_stride;
  measures.fold = subject.fold;
  if (subject.rank != 0) set_multipole(*spec.hull, subject.rank, measures);
  if (spec.turns_in_space() && !spec.hull) measures.centre_bins = measures.pair_bins;
  if (const auto axis = shape_axis_apart_from_x(spec)) {
    measures.has_shape_axis = true;
    measures.shape_axis = make_vec<float, 3>([&](int k) { return static_cast<float>((*axis)[k]); });
  }
  if (spec.asks_for_slab) measures.slab_term = first_term_of("slab wave");
  if (spec.has_profile()) measures.profile_bins = spec.has_walls() ? 1024 : 256;
  const std::vector<Species> species = spec.species();
  measures.species = species.size() <= kMostSpecies ? static_cast<int>(species.size()) : 1;
  for (int kind = 0; kind < measures.species; ++kind)
    measures.species_end[kind] =
        (kind > 0 ? measures.species_end[kind - 1] : 0) + species[kind].count;
  if (spec.is_mixture()) {
    // The rows of a dense fluid are about nine tenths of the mean spacing apart.
    const double spacing = mean_spacing(spec.asks_for_slab ? liquid_of_slab(spec) : spec);
    measures.peak_waves = std::max<std::uint32_t>(1, std::llround(sides[0] / (0.92 * spacing)));
  }
  return measures;
}

}  // namespace chainswarm
