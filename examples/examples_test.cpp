// Compiles the examples into the CPU engine's real loop, and holds them to an exact pressure.
#include "examples/gaussian_core.hpp"
#include "examples/three_directions.hpp"
#include "examples/twisted.hpp"
#include "host/validate/checks.hpp"
#include "kernels/simd/shape_loops.hpp"
#include "src/flows/rotation.hpp"
#include "src/math/vector.hpp"
#include "src/moves/event_chain.hpp"
#include "src/shapes/disks.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

struct GaussianPairs : Interactions<Pairs<AnyRadii, Cut<GaussianCore>>> {};

// Two disks have Z = (1 + V / (V - v)) / 2, where v is the integral of 1 - exp(-u).
template <class Energy>
double exact_pressure(const Params& params, Energy energy) {
  constexpr int kRings = 20000;
  const double width = double{params.pairs.range} / kRings;
  double excluded = 0;
  for (int ring = 0; ring < kRings; ++ring) {
    const double r = (ring + 0.5) * width;
    excluded += 2 * kPi * r * width * (1 - std::exp(-energy(r)));
  }
  const double volume = params.side[0] * params.side[1];
  return (1 + volume / (volume - excluded)) / 2;
}

template <class Model>
void check_pressure(const Spec& of, const Params& params, double exact) {
  constexpr std::uint32_t kReplicas = 64;
  constexpr std::uint64_t kTime = 20000;
  Swarm all(params, {}, {0, kReplicas}, 0);
  generate_starts(of, params_of(of), all, two_threads());
  for (std::uint32_t first = 0; first < kReplicas; first += portable::kLanes) {
    portable::advance_model<Model>(
        params, {},
        {first, portable::kLanes, all.positions_of(first), &all.chains[first], nullptr, nullptr},
        {kTime * static_cast<std::uint64_t>(kTicksPerTime), 1}, ~0U);
  }
  std::vector<double> pressures;
  for (const ChainRecord& chain : all.chains) {
    const auto virial = static_cast<double>(static_cast<std::int64_t>(value_of(chain.virial)));
    pressures.push_back(1 + Model::Move::virial_factor(2) * virial / kVirialUnits / kTime);
  }
  const Measured found = weighted_mean(pressures, std::vector<double>(kReplicas, 1));
  INFO(found.value << " +- " << found.error << " against " << exact);
  CHECK(std::abs(found.value - exact) < 4 * found.error);
  CHECK(found.error < 0.01 * (exact - 1));  // so that the check above means something
}

}  // namespace

TEST_CASE("the example of a flow gives the exact pressure", "[examples]") {
  const Spec of = spec("shape=disks particles=2 density=0.2 scheme=axes");
  Params params = params_of(of);
  params.move = ThreeDirections::kId;
  check_pressure<Model<Disks, ChainOf<ThreeDirections>, UnitHard>>(
      of, params, exact_pressure(params, [](double /*r*/) { return kInfinity; }));
}

TEST_CASE("the example of a rule for bodies gives the exact pressure", "[examples]") {
  const Spec of = spec("shape=dimers particles=2 density=0.15 scheme=rigid");
  Params params = params_of(of);
  params.move = Twisted::kId;
  Twisted::info().parameters.back().set(params, 0.5);
  check_pressure<Model<Dimers, ChainOf<Twisted>, UnitHard>>(of, params,
                                                            exact_values(of).at(0).value.value);
}

TEST_CASE("the example of a potential gives the exact pressure", "[examples]") {
  const Spec of =
      spec("shape=disks particles=2 density=0.08 scheme=rotation potential=power refresh=1");
  Params params = params_of(of);
  CurveParams& curve = params.pairs.repulsion;
  curve.id = GaussianCore::kId;
  curve.strength = 3;
  curve.height_at_range = std::exp(-curve.range * curve.range / 4);
  const auto energy = [&](double r) { return 3 * (std::exp(-r * r / 4) - curve.height_at_range); };
  check_pressure<Model<Disks, ChainOf<Rotation>, GaussianPairs>>(of, params,
                                                                 exact_pressure(params, energy));
}

}  // namespace chainswarm::test
