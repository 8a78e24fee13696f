// Boxes of the replicas' own, their moves, and the resampling of annealing.
#include "host/model/packing.hpp"
#include "host/run/case_run.hpp"
#include "kernels/simd/search_choice.hpp"
#include "tests/kernels/own_boxes.hpp"

namespace chainswarm::test {

TEST_CASE("each replica may have a box of its own", "[cpu]") {
  const std::string system = GENERATE(from_range(kSystemsOfOwnBoxes));
  check_own_boxes(system, cpu({.path = "", .listing = Listing::kAllLanes}));
  check_own_boxes(system, cpu({.path = "", .search = Search::kCells, .listing = Listing::kSolo}));
  check_own_boxes(system,
                  cpu({.path = "", .search = Search::kCells, .listing = Listing::kByReplica}));
  check_own_boxes(system, reference_engine());
}

TEST_CASE("box moves have the same bits under every search", "[cpu]") {
  for (const Spec& of : systems_at_pressure()) {
    INFO(describe(of));
    for (const Listing listing : {Listing::kAllLanes, Listing::kByReplica, Listing::kSolo})
      require_pass(check_bits(with_steps(of), cpu({1, "", Search::kScan, Listing::kAllLanes}),
                              cpu({2, "", Search::kCells, listing}), 5, 20));
  }
}

TEST_CASE("a rescaling that has any weight leaves no overlap, and every body whole", "[cpu]") {
  const Spec of = spec(GENERATE("shape=disks particles=20 density=0.5 radii=0.6,1.2",
                                "shape=dimers particles=12 density=0.4",
                                "shape=trimers particles=12 density=0.4 potential=well",
                                "shape=dumbbells particles=16 density=0.25"));
  const Params params = params_of(of);
  Swarm starts(params, {}, {0, 24}, 0);
  generate_starts(of, params, starts, two_threads());
  Dice dice(3);
  int weighed = 0;
  for (const EngineMaker& engine : {cpu(), reference_engine()}) {
    Swarm copies = starts;
    for (std::uint32_t index = 0; index < copies.range.count; ++index) {
      std::array<float, 3> lengths = params.box.length_per_unit;
      for (float& length : lengths) length *= static_cast<float>(dice.between(0.96, 1.04));
      copies.chains[index] = chain_for({lengths, 0}, params, index, 0);
    }
    engine(rescaling_params(params), {}, copies)->advance(rescaling_leg(params));
    for (std::uint32_t index = 0; index < copies.range.count; ++index) {
      const auto done = Rescaling<float>::of(copies.chains[index]);
      if (done.log_weight == kNoWeight) continue;
      ++weighed;
      const Params next = in_box(params, box_with(done.next_length_per_unit, params.dimensions));
      CHECK(worst_overlap(next, copies.positions_of(index)).depth < largest_overlap(of));
      CHECK(worst_bond(next, copies.positions_of(index)) < largest_overlap(of));
    }
  }
  CHECK(weighed > 12);
}

TEST_CASE("a rescaling that took long is not run on past its last particle, in a trial", "[cpu]") {
  const Spec of = spec("shape=disks particles=80 density=0.3");
  const Params params = rescaling_params(params_of(of));
  Swarm copies(params, {}, {0, 4}, 0);
  generate_starts(of, params_of(of), copies, two_threads());
  for (ChainRecord& chain : copies.chains)
    chain = chain_for({params.box.length_per_unit, 0}, params, 0, 0);
  SearchChoice choice(params, simd_kernels(""), {}, copies.range.count);
  const SearchWay first = choice.way();
  choice.reconsider(1e3, copies);
  CHECK(choice.way() == first);
}

TEST_CASE("a replica has as many copies as its weight is worth, to within one", "[cpu]") {
  Dice dice(8);
  for (std::uint32_t stage = 0; stage < 200; ++stage) {
    const std::uint32_t size = 2 + dice.below(60);
    std::vector<std::int64_t> weights;
    while (weights.size() < size)
      weights.push_back(weight_units(
          dice.below(4) == 0 ? kNoWeight : static_cast<float>(dice.between(-5, 0)), 0));
    weights[dice.below(size)] = weight_units(0, 0);
    std::vector<std::int64_t> sums(size);
    std::partial_sum(weights.begin(), weights.end(), sums.begin());
    const Resampling resampling({1, 2}, stage, 0, sums.data(), size);
    std::vector<double> copies(size);
    for (std::uint32_t slot = 0; slot < size; ++slot) ++copies.at(resampling.parent_of(slot));
    for (std::uint32_t index = 0; index < size; ++index)
      REQUIRE(std::abs(copies[index] - static_cast<double>(size * weights[index]) /
                                           static_cast<double>(sums.back())) < 1);
  }
}

}  // namespace chainswarm::test
