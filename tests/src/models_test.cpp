#include "src/models/listed.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

TEST_CASE("a pairing that is not listed is an error", "[src]") {
  const Spec of = spec("shape=dimers particles=4 density=0.2 scheme=rigid");
  Params params = params_of(of);
  Swarm one(params, {}, {0, 1}, 0);
  generate_starts(of, params, one, two_threads());
  SECTION("a flow that the shape lacks") { params.move = move_id("Axes"); }
  SECTION("a curve that no set has") { params.pairs.repulsion.id = CurveId{20}; }
  SECTION("swaps of bodies") { params.swaps.draws_per_time = 1; }
  const auto unlisted = saying<std::logic_error>("list.cmake has no model");
  CHECK_THROWS_MATCHES(listed_model(params), std::logic_error, unlisted);
  CHECK_THROWS_MATCHES(cpu()(params, {}, one)->step(1), std::logic_error, unlisted);
}

TEST_CASE("validate has a case for every scheme of every shape", "[src]") {
  const std::vector<Spec> cases = small_systems();
  for (const ListedModel& model : listed_models()) {
    for (const SchemeInfo& scheme : model.move->schemes) {
      INFO("shape " << static_cast<int>(model.shape) << ", scheme " << scheme.name);
      CHECK(std::ranges::any_of(cases, [&](const Spec& of) {
        return of.shape->id == model.shape && of.move().id == model.move->id &&
               name_of(of.scheme) == scheme.name;
      }));
    }
  }
}

}  // namespace chainswarm::test
