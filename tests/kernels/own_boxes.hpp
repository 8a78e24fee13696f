// Checks of a replica's own conditions, for any engine.
#pragma once

#include "src/state/conditions.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

// Replicas with two boxes of their own, side by side, must each go as they would if their box were
// the case's. The engine knows only a third, which is larger than one of them and smaller than the
// other.
inline void check_own_boxes(const std::string& system, const EngineMaker& maker) {
  INFO(system);
  const auto case_with = [&](const char* keys) { return with_steps(spec(system + keys)); };
  const Spec typical = case_with(" density=0.22");
  Params shared = params_of(typical);
  shared.rows.conditions = 1;
  shared.rows = lay_out(shared.particles, shared.sites, shared.rows);
  Measures measures = measures_of(typical, {});
  measures.pair_bins = measures.centre_bins = 0;
  const auto run = [&](const Params& params, Swarm& swarm) {
    const auto engine = maker(params, measures, swarm);
    engine->sample({move_of(params).flows ? std::uint64_t{1} << 27U : 50, 2}, 0);
    engine->download();
  };

  Swarm together(shared, measures, {0, 2}, 0);
  std::vector<Swarm> alone;
  for (const Spec& of : {case_with(" density=0.15 aspect=1.3"), case_with(" density=0.3")}) {
    const auto index = static_cast<std::uint32_t>(alone.size());
    const Params own = params_of(of);
    Swarm& one = alone.emplace_back(own, measures, ReplicaRange{index, 1}, 0);
    generate_starts(of, own, one, two_threads());
    std::ranges::copy(one.positions, together.positions_of(index));
    set_own_box(own.box, shared, together.positions_of(index));
    Params alike = with_conditions(shared, together.positions_of(index));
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

// None has a narrow model for hard sites, which would round its normals otherwise, nor a box so
// small that it shortens the steps.
inline const std::vector<std::string> kSystemsOfOwnBoxes{
    "shape=disks particles=30 radii=1,1.2 scheme=rotation",
    "shape=dimers particles=16 potential=lj cutoff=3",
    "shape=spheres particles=90 potential=lj cutoff=3 scheme=newtonian q6=false",
    "shape=disks particles=250 radii=1,1.2 swaps=0.2 scheme=metropolis",
    "shape=trimers particles=12 scheme=ecmc-met",
    "shape=dumbbells particles=30 potential=wca"};

// Some box moves, with steps that are often refused. The sizes reach the searches by cells.
inline std::vector<Spec> systems_at_pressure() {
  std::vector<Spec> all = cases_of(kSystemsAtPressure);
  all.push_back(spec("shape=spheres particles=108 pressure=15 start=fcc"));
  all.push_back(spec("shape=disks particles=2 pressure=0.2 scheme=metropolis"));
  return all;
}

}  // namespace chainswarm::test
