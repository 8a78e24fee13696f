#include "src/reference/measure.hpp"
#include "kernels/simd/kernels.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

TermSums measured(const Spec& of, const std::uint32_t* words) {
  TermSums sums{};
  simd_kernels("").measure(params_of(of), measures_of(of, {}), !of.has_frames(), words, 1, &sums);
  return sums;
}

}  // namespace

TEST_CASE("the fast observables match the reference's", "[src]") {
  const Spec of = spec(GENERATE(
      "shape=disks particles=2 density=0.2", "shape=disks particles=3 density=0.05 aspect=9",
      "shape=disks particles=70 density=0.001", "shape=disks particles=150 density=0.75 aspect=0.5",
      "shape=dimers particles=32 density=0.5",
      "shape=disks particles=30 density=0.6 radii=1,2 field=3",
      "shape=disks particles=40 density=0.9 potential=power exponent=2 cutoff=3.6",
      "shape=dimers particles=9 density=0.3 potential=power core=true",
      "shape=trimers particles=9 density=0.3 potential=lj walls=ball trap=0.01",
      "shape=disks particles=30 density=0.5 radii=1,1.3 walls=box gravity=0.3 field=1",
      "shape=spheres particles=40 density=0.3 aspect=1.5 walls=slit potential=yukawa cutoff=3",
      "shape=dumbbells particles=30 density=0.3 potential=lj cutoff=4",
      "shape=bodies sites=0,0,0,1;0.3,1,1,0.7 particles=20 density=0.3 walls=slit gravity=0.1",
      "shape=trimers particles=9 density=0.3", "shape=spheres particles=600 density=0.45",
      "shape=spheres particles=50 density=0.2 aspect=1.2 potential=power cutoff=3"));
  INFO(describe(of));
  const Params params = params_of(of);
  Swarm swarm(params, {}, {0, 3}, 0);
  generate_starts(of, params, swarm, two_threads());
  for (std::size_t index = 0; index < swarm.range.count; ++index) {
    const TermSums fast = measured(of, swarm.positions_of(index));
    TermSums plain = reference::measure({params, swarm.positions_of(index)}, measures_of(of, {}),
                                        !of.has_frames());
    plain[first_term_of("volume")] = 0;  // which the fast engines skip where it is fixed
    // One wrong neighbour would shift a sum by about 5e5.
    for (int term = 0; term < kTerms; ++term) CHECK(std::abs(fast[term] - plain[term]) < 500);
    CHECK(fast[first_term_of("steinhardt")] == plain[first_term_of("steinhardt")]);
  }
}

TEST_CASE("lattices have their exact psi6", "[src]") {
  const bool triangular = GENERATE(false, true);
  const int side = GENERATE(2, 4, 8);
  const Spec of = spec(fmt::format("shape=disks particles={} density=0.4 aspect={}", side * side,
                                   triangular ? std::sqrt(0.75) : 1));
  std::vector<std::array<double, 3>> sites;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      sites.push_back({(column + (triangular ? 0.5 * row : 0)) * of.sides()[0] / side,
                       row * of.sides()[1] / side, 0});
    }
  }
  Scene scene(of, sites);
  // On the square lattice, four sites share every corner of a cell. The diagonals are no bonds.
  CHECK(reference::voronoi_bonds({scene.params, scene.swarm.positions.data()}, 1).size() ==
        (triangular ? 6 : 4));
  const TermSums sums = measured(of, scene.swarm.positions.data());
  const auto psi6 = measures_of(of, {}).channels;
  CHECK(std::abs(find_channel(psi6[0], sums, scene.params) / kOrderUnits - (triangular ? 1 : 0)) <
        1e-5);
  CHECK(std::abs(find_channel(psi6[1], sums, scene.params) / kOrderUnits) < 1e-5);
}

TEST_CASE("the virial channel loses nothing to rounding or to a burst", "[src]") {
  const std::array<std::int64_t, 6> totals{5,          9,          3LL << 30U,
                                           3LL << 30U, 3LL << 30U, (3LL << 30U) - 41};
  std::array<std::int32_t, 6> values{};
  virial_channel([&](int i) { return totals[i]; }, 6, 2, 0, values.data());
  CHECK(std::accumulate(values.begin(), values.end(), std::int64_t{0}) == totals.back() >> 2);
  CHECK(std::ranges::max(values) == kLargestChannel);
}

}  // namespace chainswarm::test
