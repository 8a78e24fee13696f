#include "host/plan/model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/plan/hash.hpp"
#include "src/models.hpp"

namespace chainswarm {
namespace {

// The place of `word` among the spellings of an enumeration.
template <class Enum>
Enum enumerated(const std::string& word, std::initializer_list<const char*> words) {
  return static_cast<Enum>(std::ranges::find(words, word) - words.begin());
}

FlowId flow_of(const Spec& spec) {
  if (spec.shape == "dimers" && (spec.scheme == "rotation" || spec.scheme == "hybrid")) {
    return FlowId::kBisector;
  }
  return enumerated<FlowId>(spec.scheme,
                            {"axes", "translation", "rotation", "", "ecmc-met", "metropolis"});
}

// The radius at which a soft pair has about 1 kT.
double effective_radius(const Spec& spec) {
  if (!spec.soft()) return 1;
  const double radius =
      std::pow(1 / spec.epsilon + std::pow(2 / spec.cutoff, spec.exponent), -1 / spec.exponent);
  return spec.core ? std::max(radius, 1.0) : radius;
}

double effective_density(const Spec& spec) {
  const double density = spec.density * std::pow(effective_radius(spec), spec.dimensions());
  return spec.has_core() ? std::min(density, spec.dimensions() == 3 ? 0.6 : 0.82)
                         : std::min(density, spec.dimensions() == 3 ? 0.5 : 0.7);
}

// Longer steps meet more candidates, and shorter ones more often end without an event.
double horizon_of(const Spec& spec) {
  constexpr double kMeanFlights = 4;
  constexpr double kLongest = 4;  // keeps the rounding of squared distances near 1e-6
  const auto sides = spec.sides();
  double horizon = std::min({kMeanFlights / rough_collision_rate(spec), kLongest,
                             std::min(sides[0], sides[1]) / 2 - spec.range() - 2 * kWindowMargin});
  if (flow_of(spec) == FlowId::kBisector) horizon = std::min<double>(horizon, kLargestTurn);
  if (flow_of(spec) == FlowId::kRotation && spec.radius_spread == 0) {
    horizon = std::min(horizon, kLargestTurn * spec.radius);
  }
  // On a coarse grid, so that the last bit of pow, which libraries differ in, cannot change it.
  return std::floor(horizon * 256) / 256;
}

// Twice the radius of the largest hole that a site is likely to border, by scaled-particle theory.
double voronoi_radius(const Spec& spec) {
  constexpr double kWorkOfHole = 13;  // kT; a miss makes a whole pack search again
  const double eta = effective_density(spec);
  const double beyond_radius =
      (1 - eta) * (std::sqrt(1 + (kWorkOfHole + std::log(1 - eta)) / eta) - 1);
  return 2 * (1 + beyond_radius) * std::sqrt(eta / spec.density);
}

// From the system and the scheme, not from the case's place in a sweep or how long it runs.
Key key_of(const Spec& spec, Stage stage) {
  Json config = config_of(spec);
  for (const char* key : {"start", "max_shift", "max_angle", "replicas", "sweeps", "target_error",
                          "burn_in", "interval", "series", "voronoi", "engine"}) {
    config.erase(key);
  }
  Hash hash;
  for (const char letter : to_text(config)) hash.add(static_cast<unsigned char>(letter));
  hash.add(static_cast<std::uint64_t>(stage));
  return {static_cast<std::uint32_t>(hash.value()),
          static_cast<std::uint32_t>(hash.value() >> 32U)};
}

}  // namespace

// From the equations of state of Henderson (disks) and of Carnahan and Starling (spheres).
double rough_collision_rate(const Spec& spec) {
  const double eta = effective_density(spec);
  if (spec.dimensions() == 3) {
    return 0.75 * ((1 + eta + eta * eta - eta * eta * eta) / std::pow(1 - eta, 3) - 1);
  }
  return ((1 + eta * eta / 8) / ((1 - eta) * (1 - eta)) - 1) * 2 / std::numbers::pi;
}

Params params_of(const Spec& spec, double collision_rate, Stage stage) {
  Params params{};
  params.shape = enumerated<ShapeId>(spec.shape, {"disks", "dimers", "spheres"});
  params.flow = flow_of(spec);
  params.potential = enumerated<PotentialId>(spec.potential, {"hard", "power"});
  params.rule = enumerated<LiftingRule>(spec.kernel, {"straight", "reflect", "direct"});
  params.dimensions = spec.dimensions();
  params.particles = spec.particles;
  params.sites = spec.sites();
  params.side = spec.sides();
  for (int k = 0; k < params.dimensions; ++k) {
    params.box.length_per_unit[k] = static_cast<float>(params.side[k] * 0x1p-32);
    params.box.units_per_length[k] = static_cast<float>(0x1p32 / params.side[k]);
  }
  params.key = key_of(spec, stage);

  params.range = static_cast<float>(spec.range());
  params.power = {static_cast<float>(spec.epsilon),
                  static_cast<float>(1 / spec.epsilon),
                  static_cast<float>(spec.exponent / 2),
                  static_cast<float>(2 / spec.exponent),
                  static_cast<float>(std::pow(2 / spec.cutoff, spec.exponent)),
                  spec.core};

  params.horizon_ticks = static_cast<std::uint32_t>(horizon_of(spec) * kTicksPerTime);
  const double chain_length = spec.refresh * params.side[0];
  params.refresh_ticks =
      std::isinf(chain_length) ? kForever : whole_ticks(chain_length * kTicksPerTime);
  params.mean_refresh_ticks = static_cast<float>(params.refresh_ticks);
  params.exponential_refresh = spec.refresh_law == "exponential";

  params.gaussian_speed = spec.speed == "gaussian";
  params.hybrid = spec.scheme == "hybrid";
  params.radius = static_cast<float>(spec.radius);
  params.radius_spread = static_cast<float>(spec.radius_spread);
  params.turn = enumerated<Turn>(spec.turn, {"clockwise", "anticlockwise", "both"});

  params.max_shift = static_cast<float>(spec.max_shift.value_or(0));
  params.max_turn =
      static_cast<float>(std::min(0.5, spec.max_angle.value_or(0) / (2 * std::numbers::pi)));
  params.turn_share = params.flow == FlowId::kEcmcMet ? 1 : 0.5;
  if (params.flow == FlowId::kEcmcMet) {
    // As many proposals as collisions in a chain, on average.
    const double mean =
        chain_length * (collision_rate > 0 ? collision_rate : rough_collision_rate(spec));
    params.another_proposal = static_cast<std::uint32_t>(0x1p32 * mean / (1 + mean));
  }
  return params;
}

namespace {

// The case's observables and their channels, in one list.
class Catalogue {
 public:
  Catalogue(const Spec& spec, const Plan& plan) {
    constexpr double kOrder = 1 / kOrderUnits;
    if (spec.shape == "dimers") {
      add("S2", kOrder, {Channel::kS2});
      add("z2", kOrder, {Channel::kZ2Re, Channel::kZ2Im});
      add("p", kOrder, {Channel::kPolarRe, Channel::kPolarIm});
    }
    if (spec.dimensions() == 3) {
      add("Sk", 1 / kStructureUnits, {Channel::kStructureFactor});
      add("rho_k", kOrder, {Channel::kWaveRe, Channel::kWaveIm});
    } else if (spec.voronoi) {
      add("psi6", kOrder, {Channel::kPsi6Re, Channel::kPsi6Im});
      add("abs_psi6", kOrder, {Channel::kAbsPsi6});
      add("abs_psi6_sq", kOrder, {Channel::kAbsPsi6Squared});
    }
    if (spec.soft()) add("energy", 1 / kEnergyUnits, {Channel::kEnergy});
    if (spec.flows()) add_pressure(spec, plan);
  }

  std::vector<Observable> observables;
  std::vector<Channel> channels;

 private:
  void add(const std::string& name, double scale, std::initializer_list<Channel> parts) {
    observables.push_back(
        {name, static_cast<int>(channels.size()), static_cast<int>(parts.size()), scale});
    channels.insert(channels.end(), parts);
  }

  void add_pressure(const Spec& spec, const Plan& plan) {
    double factor = 0;
    with_model(params_of(spec), [&]<class Model>(Model /*model*/) {
      factor = Model::Flow::virial_factor(spec.dimensions());
    });
    const double time = static_cast<double>(plan.leg_ticks) *
                        static_cast<double>(plan.legs_per_sample) / kTicksPerTime;
    add("Z", std::ldexp(factor / (kVirialUnits * time), plan.virial_shift), {Channel::kVirial});
    observables.back().offset = 1;
    observables.back().from_events = true;

    Observable pressure = observables.back();
    pressure.name = "pressure";
    pressure.offset = std::ldexp(spec.particles * spec.density / spec.content(), spec.dimensions());
    pressure.scale *= pressure.offset;
    observables.push_back(pressure);
  }
};

}  // namespace

Measures measures_of(const Spec& spec, const Plan& plan) {
  const std::vector<Channel> channels = Catalogue(spec, plan).channels;
  const auto sides = spec.sides();
  Measures measures{};
  measures.channel_count = static_cast<int>(channels.size());
  std::ranges::copy(channels, measures.channels.begin());
  if (spec.dimensions() == 2 && spec.voronoi)
    measures.voronoi_radius = static_cast<float>(voronoi_radius(spec));
  measures.wave_axis = spec.aspect > 1 ? 1 : 0;
  measures.virial_shift = plan.virial_shift;
  measures.pair_bins = std::min(
      kMostPairBins, static_cast<int>(std::min(sides[0], sides[1]) / 2 * kPairBinsPerLength));
  measures.pair_stride = plan.pair_stride;
  return measures;
}

std::vector<Observable> observables_of(const Spec& spec, const Plan& plan) {
  return Catalogue(spec, plan).observables;
}

std::string slow_observable(const Spec& spec) {
  if (spec.shape == "dimers") return "S2";
  return spec.shape == "disks" ? "psi6" : "Sk";
}

}  // namespace chainswarm
