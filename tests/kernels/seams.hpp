// Checks of a replica's own conditions, and of updaters, for any engine.
#pragma once

#include <set>

#include "host/stats/estimator.hpp"
#include "kernels/updaters.hpp"
#include "src/state/conditions.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

// Replicas with two boxes of their own, side by side, must each go as they would if their box were
// the case's. The engine knows only a third, which is smaller and of another aspect.
inline void check_own_boxes(const std::string& system, const EngineMaker& maker) {
  INFO(system);
  const auto case_with = [&](const char* keys) { return with_steps(spec(system + keys)); };
  const Spec smallest = case_with(" density=0.3");
  Params shared = params_of(smallest);
  shared.rows.conditions = 1;
  shared.rows = lay_out(shared.particles, shared.sites, shared.rows);
  Measures measures = measures_of(smallest, {});
  measures.pair_bins = measures.centre_bins = 0;
  const auto run = [&](const Params& params, Swarm& swarm) {
    const auto engine = maker(params, measures, swarm);
    engine->sample({move_of(params).flows ? std::uint64_t{1} << 27U : 50, 2}, 0);
    engine->download();
  };

  Swarm together(shared, measures, {0, 2}, 0);
  std::vector<Swarm> alone;
  for (const Spec& of : {case_with(" density=0.2 aspect=1.3"), case_with(" density=0.25")}) {
    const auto index = static_cast<std::uint32_t>(alone.size());
    const Params own = params_of(of);
    Swarm& one = alone.emplace_back(own, measures, ReplicaRange{index, 1}, 0);
    generate_starts(of, own, one, two_threads());
    std::ranges::copy(one.positions, together.positions_of(index));
    set_conditions({own.box}, shared, together.positions_of(index));
    Params alike = with_conditions(shared, together.positions_of(index));
    alike.searched_box = alike.box;
    alike.rows = own.rows;
    run(alike, one);
  }
  run(shared, together);
  for (const Swarm& one : alone) {
    const Swarm part = together.slice(one.range);
    CHECK(one.total(&ChainRecord::events) > 0);
    CHECK(std::equal(one.positions.begin(), one.positions.end(), part.positions.begin()));
    CHECK(one.sums == part.sums);
  }
}

// None has a narrow model for hard sites, which would round its normals otherwise.
inline const std::vector<std::string> kSystemsOfOwnBoxes{
    "shape=disks particles=30 radii=1,1.2 scheme=rotation",
    "shape=dimers particles=16 potential=lj cutoff=3",
    "shape=spheres particles=40 potential=lj cutoff=3 scheme=newtonian",
    "shape=disks particles=250 radii=1,1.2 swaps=0.2 scheme=metropolis",
    "shape=trimers particles=12 scheme=ecmc-met",
    "shape=dumbbells particles=30 potential=wca"};

// One step of annealing: each replica in turn is weighed under a stronger potential, and is passed
// over for the one before it by Metropolis' rule.
class Cooling final : public Updater {
 public:
  Cooling(const Params& warm, const Params& cold) : warm_(warm), cold_(cold) {}

  void update(Swarm& swarm) override {
    const std::vector<double> before = energies_under(warm_, swarm, 1);
    const std::vector<double> after = energies_under(cold_, swarm, 1);
    Dice dice(5);
    std::vector<std::uint32_t> parents;
    for (std::uint32_t index = 0, kept = 0; index < swarm.range.count; ++index) {
      weights.push_back(std::exp(before[index] - after[index]));
      if (dice.between(0, 1) * weights[kept] < weights[index]) kept = index;
      parents.push_back(kept);
    }
    gather(swarm, parents);
    gathered = swarm;
  }

  std::vector<double> weights;
  Swarm gathered;

 private:
  Params warm_;
  Params cold_;
};

// Two disks in a square well. Returns them as they are one leg after the update.
inline Swarm check_updater(const EngineMaker& maker, std::uint32_t replicas) {
  const std::string system =
      "shape=disks particles=2 density=0.1 potential=well cutoff=3 scheme=newtonian refresh=0.5 "
      "epsilon=";
  const Spec warm = spec(system + "0.5");
  const Params params = params_of(warm);
  Swarm swarm(params, {}, {0, replicas}, 0);
  generate_starts(warm, params, swarm, two_threads());
  const auto engine = maker(params, {}, swarm);
  engine->advance({std::uint64_t{1} << 30U, 1});
  Cooling cooling(params, params_of(spec(system + "1.5")));
  update_between_legs(*engine, swarm, cooling);

  const auto partition_function = [](double depth) {
    return 20 - 9 + (9 - 4) * std::exp(depth);
  };  // over pi
  const Measured found = weighted_mean(cooling.weights, std::vector<double>(replicas, 1));
  CHECK(std::abs(found.value - partition_function(1.5) / partition_function(0.5)) <
        4 * found.error);

  // It goes on as a new engine would from what was gathered, with its chains refreshed.
  engine->advance({std::uint64_t{1} << 26U, 1});
  engine->download();
  for (ChainRecord& chain : cooling.gathered.chains) chain.until_refresh_ticks = {};
  const auto fresh = maker(params, {}, cooling.gathered);
  fresh->advance({std::uint64_t{1} << 26U, 1});
  fresh->download();
  CHECK(swarm.positions == cooling.gathered.positions);
  std::set<std::uint32_t> places;
  for (std::size_t index = 0; index < replicas; ++index)
    places.insert(*swarm.positions_of(index) ^ swarm.positions_of(index)[2]);
  CHECK(places.size() == replicas);
  return swarm;
}

}  // namespace chainswarm::test
