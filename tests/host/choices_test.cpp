#include "host/run/choices.hpp"

#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

// Of 64 spheres, whose Sk and rho_k take 40 and 20 sweeps.
Times times_for(const std::string& keys, PilotFindings found = {}) {
  const Spec of = spec("shape=spheres particles=64 density=0.45 q6=false " + keys);
  found.observables = observables_of(of, {});
  found.taus = {{0, 40}, {1, 20}};
  found.slowest = 40;
  return choose_times(of, found);
}

}  // namespace

TEST_CASE("the interval follows the fastest tau_int, the aim and the length", "[host]") {
  CHECK(times_for("").interval == 5);
  CHECK(times_for("target_error=0.005").interval == 2.5);
  CHECK(times_for("sweeps=32").interval == 2);
  CHECK(times_for("target=Sk").interval == 5);
  CHECK(times_for("target=Z").interval == 3.2);
  CHECK(times_for("interval=7").interval == 7);
  CHECK(times_for("trajectory=1").between_frames == 80);
}

TEST_CASE("the burn-in outlasts whatever was slowest", "[host]") {
  CHECK(times_for("").burn_in == 400);
  CHECK(times_for("", {.settled_after = 300}).burn_in == 1200);
  CHECK(times_for("", {.other_phase_lasts = 300}).burn_in == 2400);
  CHECK(times_for("", {.other_phase_lasts = 300}).least_sweeps == 2400);
  CHECK(times_for("", {.settled_after = 1e5, .unsettled = "drift"}).burn_in == 1900);
  CHECK(times_for("burn_in=3", {.settled_after = 300}).burn_in == 3);
}

}  // namespace chainswarm::test
