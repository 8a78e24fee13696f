#include "tests/kernels/seams.hpp"

namespace chainswarm::test {

TEST_CASE("each replica may have a box of its own", "[cpu]") {
  const std::string system = GENERATE(from_range(kSystemsOfOwnBoxes));
  check_own_boxes(system, cpu({.path = "", .listing = Listing::kAllLanes}));
  check_own_boxes(system, cpu({.path = "", .search = Search::kCells, .listing = Listing::kSolo}));
  check_own_boxes(system,
                  cpu({.path = "", .search = Search::kCells, .listing = Listing::kByReplica}));
  check_own_boxes(system, reference_engine());
}

TEST_CASE("an updater weighs and gathers replicas between legs", "[cpu]") {
  check_updater(cpu(), 2000);
  check_updater(reference_engine(), 200);
}

}  // namespace chainswarm::test
