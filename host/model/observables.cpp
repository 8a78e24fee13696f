#include "host/model/observables.hpp"

#include <numbers>
#include <numeric>

#include "host/model/bodies.hpp"
#include "host/model/params.hpp"
#include "host/model/surroundings.hpp"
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

// Its long waves are so weak that the usual units would round them away.
bool is_stiff_crystal(const Spec& spec) {
  return !spec.predates_format_3 && !spec.soft() && !spec.is_mixture() && spec.is_bulk() &&
         spec.density > spec.shape->densest_glass;
}

// S2 is that of the x axes, which say little of where a rod along y points, or a plate.
std::optional<Vector> shape_axis_apart_from_x(const Spec& spec) {
  const auto axis = spec.turns_in_space() ? shape_axis_of(spec.body()) : std::nullopt;
  return axis && std::abs(axis->x) < 0.95 ? axis : std::nullopt;
}

// Z - 1 for one unit of the virial's channel.
double virial_scale(const Spec& spec, const Plan& plan) {
  const double factor = listed_model(params_of(spec)).virial_factor;
  const double time = static_cast<double>(plan.leg_ticks) *
                      static_cast<double>(plan.legs_per_sample) / kTicksPerTime;
  return std::ldexp(factor / (kVirialUnits * time), plan.virial_shift);
}

}  // namespace

std::vector<Observable> observables_of(const Spec& spec, const Plan& plan) {
  std::vector<Observable> all;
  int channels = 0;
  const auto add = [&](const ObservableRows& rows, bool may_set_interval) {
    for (const ObservableRow* row : rows) {
      Observable observable{*row, channels};
      observable.sets_interval &= may_set_interval;
      if (row->channels[0] == Channel::kStructureFactor && is_stiff_crystal(spec)) {
        observable.channels = {Channel::kSmallStructureFactor};
        observable.scale = 1 / kOrderUnits;
      }
      if (observable.channels[0] == Channel::kStructureFactor ||
          observable.channels[0] == Channel::kPeakStructureFactor)
        observable.scale *= structure_coarsening(spec.particles);
      if (row->from_events) {
        observable.offset = 1;
        observable.scale = virial_scale(spec, plan);
      }
      if (row->per_floor) {
        // The force is 2 d N times what Z - 1 would be (docs/method.md, "Walls").
        observable.offset = 0;
        observable.scale *= std::ldexp(2.0 * spec.dimensions() * spec.particles / floor_area(spec),
                                       spec.dimensions());
      }
      if (row->per_volume) {
        observable.channel = all.back().channel;
        observable.offset =
            std::ldexp(spec.particles * spec.density / spec.content(), spec.dimensions());
        observable.scale *= observable.offset;
      }
      channels = observable.channel + observable.components();
      all.push_back(observable);
    }
  };
  if (spec.is_mixture()) add(observables_of_mixtures(), true);
  if (fold_of(spec.body()) > 2) add(observables_of_symmetric_bodies(), true);
  if (shape_axis_apart_from_x(spec)) add(observables_of_shape_axis(), true);
  add(spec.shape->observables, !spec.is_mixture());
  if (spec.voronoi && spec.q6) add(spec.shape->of_sites, false);
  if (spec.has_field() || spec.soft()) add(observables_of_energy(), true);
  // Otherwise the fluid has no one pressure.
  if (spec.is_bulk()) add(spec.scheme->observables, true);
  if (spec.has_walls() && spec.flows()) add(observables_of_walls(), true);
  return all;
}

Measures measures_of(const Spec& spec, const Plan& plan) {
  Measures measures{};
  for (const Observable& observable : observables_of(spec, plan)) {
    std::ranges::copy(observable.channels, &measures.channels[observable.channel]);
    measures.channel_count = observable.channel + observable.components();
    if (!observable.by_bonds) continue;
    measures.bond_radius = static_cast<float>(bond_radius(spec));
    measures.bond_replicas = plan.bond_replicas;
  }
  const auto sides = spec.sides();
  measures.wave_axis = spec.aspect > 1 ? 1 : 0;
  measures.virial_shift = plan.virial_shift;
  measures.pair_bins = std::min(
      kMostPairBins, static_cast<int>(reach_of_pair_correlation(spec) * kPairBinsPerLength));
  measures.pair_stride = plan.pair_stride;
  measures.fold = fold_of(spec.body());
  if (spec.turns_in_space()) measures.centre_bins = measures.pair_bins;
  if (const auto axis = shape_axis_apart_from_x(spec)) {
    measures.has_shape_axis = true;
    measures.shape_axis = make_vec<float, 3>([&](int k) { return static_cast<float>((*axis)[k]); });
  }
  if (!spec.is_bulk()) measures.profile_bins = spec.has_walls() ? 1024 : 256;
  const std::vector<Species> species = spec.species();
  measures.species = species.size() <= kMostSpecies ? static_cast<int>(species.size()) : 1;
  for (int kind = 0; kind < measures.species; ++kind)
    measures.species_end[kind] =
        (kind > 0 ? measures.species_end[kind - 1] : 0) + species[kind].count;
  if (spec.is_mixture()) {
    // The rows of a dense fluid are about nine tenths of the mean spacing apart.
    const double spacing =
        std::pow(spec.content() / spec.density / spec.particles, 1.0 / spec.dimensions());
    measures.peak_waves = std::max<std::uint32_t>(1, std::llround(sides[0] / (0.92 * spacing)));
  }
  return measures;
}

}  // namespace chainswarm
