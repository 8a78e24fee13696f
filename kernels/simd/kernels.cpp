// The CPU's hot loops. Each is flattened into one function, so that no code built for a wider
// instruction set is left for the linker to share with the rest of the program.
#include "kernels/simd/kernels.hpp"

#include "kernels/simd/world.hpp"
#include "src/models.hpp"
#include "src/step.hpp"

#define CHAINSWARM_QUOTED(name) #name
#define CHAINSWARM_NAME_OF(macro) CHAINSWARM_QUOTED(macro)

namespace chainswarm::CHAINSWARM_ISA {
namespace {

using ChainLanes = std::array<LaneArray, kChainWords>;
using ChainWords = std::array<std::uint32_t, kChainWords>;
static_assert(sizeof(Chain<Floats>) == sizeof(ChainLanes));

// Lanes beyond the pack's replicas hold a copy of its first, which never runs.
int source_of(int lane, int count) { return lane < count ? lane : 0; }

template <int Dim>
[[gnu::noinline]] CHAINSWARM_FLAT void load_pack(const PackOfReplicas& pack, std::size_t words,
                                                 World<Dim>& world, Chain<Floats>& chain) {
  ChainLanes lanes;
  for (int lane = 0; lane < kLanes; ++lane) {
    const int source = source_of(lane, pack.count);
    world.load(lane, pack.positions + source * words);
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
    if (legs_left[lane] == 0) continue;
    const std::size_t slot = (lane + std::size_t{1}) * legs.count - legs_left[lane];
    world.save(lane, pack.snapshots + slot * words);
    pack.virials[slot] = static_cast<std::int64_t>(value_of({low[lane], high[lane]}));
  }
}

template <class Model>
[[gnu::noinline]] CHAINSWARM_FLAT void advance_model(const Params& shared_params, const Grid* grid,
                                                     const PackOfReplicas& pack, const Legs& legs,
                                                     std::uint32_t most_steps) {
  constexpr int kDim = Model::Shape::kDim;
  const Params params = shared_params;  // a copy that no store can alias
  const std::size_t words = std::size_t{params.sites} * kDim;
  World<kDim> world(shared_params, grid);
  Chain<Floats> chain;
  load_pack(pack, words, world, chain);

  begin_legs(chain, legs);
  chain.legs_left =
      select(lane_numbers() < static_cast<std::uint32_t>(pack.count), chain.legs_left, Words(0U));
  walk<Model>(chain, world, lane_numbers() + pack.first_replica, params, legs, most_steps,
              [&](const Masks& arrived) {
                if (pack.snapshots != nullptr)
                  take_snapshots(pack, words, world, chain, arrived, legs);
              });
  save_pack(pack, words, world, chain);
}

CHAINSWARM_FLAT void advance(const Params& params, const Grid* grid, const PackOfReplicas& pack,
                             const Legs& legs, std::uint32_t most_steps) {
  with_model(params, [&]<class Model>(Model /*model*/) {
    advance_model<Model>(params, grid, pack, legs, most_steps);
  });
}

// One snapshot to a lane.
CHAINSWARM_FLAT void measure(const Params& params, const Measures& measures,
                             const std::uint32_t* snapshots, std::size_t count, TermSums* sums) {
  with_shape(params.shape, [&]<class Shape>(Shape /*shape*/) {
    const std::size_t words = std::size_t{params.sites} * Shape::kDim;
    World<Shape::kDim> world(params, nullptr);
    for (std::size_t first = 0; first < count; first += kLanes) {
      const int used = count - first < kLanes ? static_cast<int>(count - first) : kLanes;
      for (int lane = 0; lane < kLanes; ++lane) {
        world.load(lane, snapshots + (first + source_of(lane, used)) * words);
      }
      std::array<Counter<Floats>, kTerms> totals;
      totals.fill(Counter<Floats>::of(0));
      for (std::uint32_t site = 0; site < params.sites; ++site) {
        site_terms<Shape, Floats>(world, site, params, measures, [&](int term, const Words& value) {
          totals[term].add_signed(value);
        });
      }
      for (int term = 0; term < kTerms; ++term) {
        const LaneArray low(totals[term].low);
        const LaneArray high(totals[term].high);
        for (int lane = 0; lane < used; ++lane) {
          sums[first + lane][term] = static_cast<std::int64_t>(value_of({low[lane], high[lane]}));
        }
      }
    }
  });
}

CHAINSWARM_FLAT void count_pairs(const Params& params, const std::uint32_t* positions, int bins,
                                 std::int64_t* counts) {
  with_shape(params.shape, [&]<class Shape>(Shape /*shape*/) {
    const auto* sites = reinterpret_cast<const Point<float, Shape::kDim>*>(positions);
    const Box box = params.box;
    // Binning is kept apart from counting, so that the compiler can vectorise it.
    constexpr std::uint32_t kChunk = 256;
    std::array<int, kChunk> chunk;
    std::array<std::uint32_t, kMostPairBins + 1> histogram{};
    for (std::uint32_t i = 0; i < params.sites; ++i) {
      const std::uint32_t earlier = i - i % Shape::kSites;
      for (std::uint32_t start = 0; start < earlier; start += kChunk) {
        const std::size_t size = chainswarm::min(kChunk, earlier - start);
        for (std::size_t j = 0; j < size; ++j) {
          const int bin = pair_bin(sites[i], sites[start + j], box);
          chunk[j] = bin < bins ? bin : bins;
        }
        for (std::size_t j = 0; j < size; ++j) ++histogram[chunk[j]];
      }
    }
    for (int bin = 0; bin < bins; ++bin) counts[bin] += histogram[bin];
  });
}

CHAINSWARM_FLAT std::int64_t correlate_channel(const std::int32_t* values, std::uint64_t first,
                                               int count, Recent* recent, int stride,
                                               Tally& tally) {
  return correlate(values, first, count, recent, stride, tally,
                   [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
}

}  // namespace

const SimdKernels kKernels{
    CHAINSWARM_NAME_OF(CHAINSWARM_ISA), kLanes, advance, measure, count_pairs, correlate_channel};

}  // namespace chainswarm::CHAINSWARM_ISA
