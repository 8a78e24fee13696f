// The CPU's hot loops. Each is flattened into one function, so that no code built for a wider
// instruction set is left for the linker to share with the rest of the program.
#pragma once

#include "kernels/simd/loops.hpp"
#include "kernels/simd/shared_draws.hpp"
#include "kernels/simd/solo_world.hpp"
#include "kernels/simd/sorted_world.hpp"
#include "kernels/simd/world.hpp"
#include "src/measure/observables.hpp"
#include "src/models/model.hpp"
#include "src/moves/walk.hpp"

namespace chainswarm::CHAINSWARM_ISA {

using ChainLanes = std::array<LaneArray, kChainWords>;
using ChainWords = std::array<std::uint32_t, kChainWords>;
static_assert(sizeof(Chain<Floats>) == sizeof(ChainLanes));

// Lanes beyond the pack's replicas hold a copy of its first, which never runs.
inline int source_of(int lane, int count) { return lane < count ? lane : 0; }

template <int Dim>
[[gnu::noinline]] CHAINSWARM_FLAT void load_pack(const PackOfReplicas& pack, std::size_t words,
                                                 World<Dim>& world, Chain<Floats>& chain) {
  ChainLanes lanes;
  for (int lane = 0; lane < kLanes; ++lane) {
    const int teams = static_cast<int>(world.teams().count());
    const int source = source_of(lane % teams, pack.count);
    if (lane < teams) world.load(lane, pack.positions + source * words);
    const auto record = __builtin_bit_cast(ChainWords, pack.chains[source]);
    for (int word = 0; word < kChainWords; ++word) lanes[word][lane] = record[word];
  }
  chain = __builtin_bit_cast(Chain<Floats>, lanes);
}

template <int Dim>
[[gnu::noinline]] CHAINSWARM_FLAT void save_pack(const PackOfReplicas& pack, std::size_t words,
                                                 World<Dim>& world, const Chain<Floats>& chain) {
  const auto lanes = __builtin_bit_cast(ChainLanes, chain);
  for (int lane = 0; lane < pack.count; ++lane) {
    world.save(lane, pack.positions + lane * words);
    ChainWords record;
    for (int word = 0; word < kChainWords; ++word) record[word] = lanes[word][lane];
    pack.chains[lane] = __builtin_bit_cast(ChainRecord, record);
  }
}

template <int Dim>
[[gnu::noinline]] CHAINSWARM_FLAT void take_snapshots(const PackOfReplicas& pack, std::size_t words,
                                                      World<Dim>& world, const Chain<Floats>& chain,
                                                      const Masks& arrived, const Legs& legs) {
  const LaneArray legs_left(select(arrived, chain.legs_left, Words(0U)));
  const LaneArray low(chain.virial.low);
  const LaneArray high(chain.virial.high);
  for (int lane = 0; lane < pack.count; ++lane) {
    if (legs_left[lane] == 0 || !legs.ends_in_sample(legs_left[lane])) continue;
    const std::size_t slot =
        static_cast<std::size_t>(lane) * legs.samples() + legs.sample_of(legs_left[lane]);
    world.save(lane, pack.snapshots + slot * words);
    pack.virials[slot] = static_cast<std::int64_t>(value_of({low[lane], high[lane]}));
  }
}

template <class Model>
[[gnu::noinline]] CHAINSWARM_FLAT void advance_model(const Params& shared_params,
                                                     const Buckets& buckets,
                                                     const PackOfReplicas& pack, const Legs& legs,
                                                     std::uint32_t most_steps) {
  constexpr int kDim = Model::Shape::kDim;
  const Params params = shared_params;  // a copy that no store can alias
  const std::size_t words = std::size_t{params.rows.all} * kDim;
  World<kDim> world(params, buckets, pack.count);
  const Words replica = world.teams().team_of_lanes();
  Chain<Floats> chain;
  load_pack(pack, words, world, chain);

  if (params.rows.tile == 0) begin_legs(chain, legs);
  chain.legs_left =
      select(replica < static_cast<std::uint32_t>(pack.count), chain.legs_left, Words(0U));
  walk<Model>(chain, world, replica + pack.first_replica, params, legs, most_steps,
              [&](const Masks& arrived) {
                if (pack.snapshots != nullptr)
                  take_snapshots(pack, words, world, chain, arrived, legs);
              });
  save_pack(pack, words, world, chain);
}

template <class Shape>
CHAINSWARM_FLAT void ShapeLoops<Shape>::advance(const Params& params, const Buckets& buckets,
                                                const PackOfReplicas& pack, const Legs& legs,
                                                std::uint32_t most_steps) {
  ModelsOf<Shape>::with_model(params, [&]<class Model>(Model /*model*/) {
    advance_model<Model>(params, buckets, pack, legs, most_steps);
  });
}

template <class Model>
[[gnu::noinline]] CHAINSWARM_FLAT void advance_one_model(const Params& shared_params,
                                                         const Buckets& buckets,
                                                         const PackOfReplicas& pack,
                                                         const Legs& legs,
                                                         std::uint32_t most_steps) {
  constexpr int kDim = Model::Shape::kDim;
  const Params params = shared_params;
  SoloWorld<kDim> world(params, buckets);
  world.load(0, pack.positions);
  ChainRecord chain = *pack.chains;
  if (params.rows.tile == 0) begin_legs(chain, legs);
  walk<Model>(chain, world, pack.first_replica, params, legs, most_steps, [&](bool /*arrived*/) {
    if (pack.snapshots == nullptr || !legs.ends_in_sample(chain.legs_left)) return;
    const std::size_t slot = legs.sample_of(chain.legs_left);
    world.save(0, pack.snapshots + slot * params.rows.all * kDim);
    pack.virials[slot] = static_cast<std::int64_t>(value_of(chain.virial));
  });
  world.save(0, pack.positions);
  *pack.chains = chain;
}

template <class Shape>
CHAINSWARM_FLAT void ShapeLoops<Shape>::advance_one(const Params& params, const Buckets& buckets,
                                                    const PackOfReplicas& pack, const Legs& legs,
                                                    std::uint32_t most_steps) {
  ModelsOf<Shape>::with_model(params, [&]<class Model>(Model /*model*/) {
    if constexpr (kHasSoloLoops) advance_one_model<Model>(params, buckets, pack, legs, most_steps);
  });
}

// Each lane's total goes to sums of its own.
[[gnu::noinline]] CHAINSWARM_FLAT inline void spread(const Counter<Floats>& total, int lanes,
                                                     TermSums* sums, int term) {
  const LaneArray low(total.low);
  const LaneArray high(total.high);
  for (int lane = 0; lane < lanes; ++lane)
    sums[lane][term] = static_cast<std::int64_t>(value_of({low[lane], high[lane]}));
}

// One snapshot to a lane.
template <class Shape>
CHAINSWARM_FLAT void ShapeLoops<Shape>::measure(const Params& params, const Measures& measures,
                                                bool with_bonds, const std::uint32_t* snapshots,
                                                std::size_t count, TermSums* sums) {
  const bool searches = with_bonds || params.has_pairs_to_measure();
  const Buckets buckets = buckets_for(
      params, 2 * (with_bonds ? measures.bond_radius : params.pairs.range), searches ? 512 : ~0U);
  const std::size_t words = std::size_t{params.rows.all} * Shape::kDim;
  World<Shape::kDim> world(params, buckets);
  for (std::size_t first = 0; first < count; first += kLanes) {
    const int used = count - first < kLanes ? static_cast<int>(count - first) : kLanes;
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::uint32_t* const rows = snapshots + (first + source_of(lane, used)) * words;
      searches ? world.load(lane, rows) : world.load_rows(lane, rows);
    }
    std::array<Counter<Floats>, kTerms> totals;
    for_each_term<Shape>(with_bonds, [&](int term) { totals[term] = Counter<Floats>::of(0); });
    sample_terms<Shape, Floats>(
        world, {params, measures, with_bonds},
        [&](int term, const Words& value) { totals[term].add_signed(value); });
    for_each_term<Shape>(with_bonds,
                         [&](int term) { spread(totals[term], used, sums + first, term); });
  }
}

// One site, or particle, to a lane.
template <class Shape>
CHAINSWARM_FLAT void ShapeLoops<Shape>::measure_sorted(const Params& params,
                                                       const Measures& measures, bool with_bonds,
                                                       const SortedSites& sorted,
                                                       std::uint32_t first, std::uint32_t end,
                                                       TermSums& sums) {
  SortedWorld<Shape::kDim> world(params, sorted);
  std::array<Counter<Floats>, kTerms> totals;
  const Request request{params, measures, with_bonds};
  totals.fill(Counter<Floats>::of(0));
  const auto for_each_below = [&](std::uint32_t limit, auto add_terms) {
    for (std::uint32_t next = first; next < limit; next += kLanes) {
      const Masks is_wanted = lane_numbers() + next < limit;
      add_terms(min(lane_numbers() + next, Words(limit - 1)), [&](int term, const Words& value) {
        totals[term].add_signed(kept_where(is_wanted, value));
      });
    }
  };
  if (has_site_terms<Shape>(request)) {
    for_each_below(end, [&](const Words& place, auto add) {
      site_terms<Shape, Floats>(world, look_up(sorted.sites, place), request, add);
    });
  }
  if (has_particle_terms<Shape>(request)) {
    for_each_below(min(end, params.particles), [&](const Words& particle, auto add) {
      particle_terms<Shape, Floats>(world, particle, request, add);
    });
  }
  for (int term = 0; term < kTerms; ++term) {
    const LaneArray low(totals[term].low);
    const LaneArray high(totals[term].high);
    for (int lane = 0; lane < kLanes; ++lane)
      sums[term] += static_cast<std::int64_t>(value_of({low[lane], high[lane]}));
  }
}

}  // namespace chainswarm::CHAINSWARM_ISA

#define CHAINSWARM_COMPILE_SHAPE(Shape) \
  template struct chainswarm::CHAINSWARM_ISA::ShapeLoops<chainswarm::Shape>;
