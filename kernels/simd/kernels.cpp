// The CPU's loops for one instruction set: those that no shape has a part in, and the way to the
// rest.
#include "kernels/simd/kernels.hpp"

#include "generated/shapes.hpp"
#include "kernels/simd/loops.hpp"
#include "src/measure/observables.hpp"

#define CHAINSWARM_QUOTED(name) #name
#define CHAINSWARM_NAME_OF(macro) CHAINSWARM_QUOTED(macro)

namespace chainswarm::CHAINSWARM_ISA {

[[gnu::weak]] bool advance_guest(const Params& /*params*/, const Buckets& /*buckets*/,
                                 const PackOfReplicas& /*pack*/, const Legs& /*legs*/,
                                 std::uint32_t /*most_steps*/) {
  return false;
}

namespace {

// On some processors, the SSE code of the caller is slow until this has happened.
struct ClearsUpperHalves {
  ClearsUpperHalves() = default;
  ClearsUpperHalves(const ClearsUpperHalves&) = delete;
  ClearsUpperHalves& operator=(const ClearsUpperHalves&) = delete;
#ifdef __AVX2__
  ~ClearsUpperHalves() { _mm256_zeroupper(); }
#endif
};

template <class Visit>
void with_loops(const Params& params, Visit visit) {
  [[maybe_unused]] const ClearsUpperHalves on_leaving;
  with_shape(params, [&]<class Shape>(std::type_identity<Shape>) { visit(ShapeLoops<Shape>{}); });
}

void advance(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
             const Legs& legs, std::uint32_t most_steps) {
  with_loops(params, [&](auto loops) {
    if (!advance_guest(params, buckets, pack, legs, most_steps))
      loops.advance(params, buckets, pack, legs, most_steps);
  });
}

void advance_one(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                 const Legs& legs, std::uint32_t most_steps) {
  with_loops(params, [&](auto loops) {
    if (!advance_guest(params, buckets, pack, legs, most_steps))
      loops.advance_one(params, buckets, pack, legs, most_steps);
  });
}

void measure(const Params& params, const Measures& measures, bool with_bonds,
             const std::uint32_t* snapshots, std::size_t count, TermSums* sums) {
  with_loops(params, [&](auto loops) {
    loops.measure(params, measures, with_bonds, snapshots, count, sums);
  });
}

void measure_sorted(const Params& params, const Measures& measures, bool with_bonds,
                    const SortedSites& sorted, std::uint32_t first, std::uint32_t end,
                    TermSums& sums) {
  with_loops(params, [&](auto loops) {
    loops.measure_sorted(params, measures, with_bonds, sorted, first, end, sums);
  });
}

template <int Dim>
void bin_pairs_in(const Box box, const std::uint32_t* site, const std::uint32_t* others,
                  std::size_t plane, std::size_t count, int bins, int* __restrict found) {
  const auto from = make_vec<std::uint32_t, Dim>([&](int k) { return site[k * plane]; });
  for (std::size_t first = 0; first < count; first += kBinnedAtOnce) {
    _Pragma("GCC unroll 1")  // so that it becomes one vector
        for (int j = 0; j < kBinnedAtOnce; ++j) {
      const int bin = pair_bin(
          from, make_vec<std::uint32_t, Dim>([&](int k) { return others[k * plane + first + j]; }),
          box);
      found[first + j] = bin < bins + j ? bin : bins + j;
    }
  }
}

CHAINSWARM_FLAT void bin_pairs(const Box& box, int dimensions, const std::uint32_t* site,
                               const std::uint32_t* others, std::size_t plane, std::size_t count,
                               int bins, int* found) {
  [[maybe_unused]] const ClearsUpperHalves on_leaving;
  if (dimensions == 2) return bin_pairs_in<2>(box, site, others, plane, count, bins, found);
  bin_pairs_in<3>(box, site, others, plane, count, bins, found);
}

CHAINSWARM_FLAT void find_channels(Channel channel, const TermSums* sums, int count,
                                   const Params& params, std::int32_t* values) {
  [[maybe_unused]] const ClearsUpperHalves on_leaving;
  for (int i = 0; i < count; ++i) values[i] = channel_value(channel, sums[i], params);
}

CHAINSWARM_FLAT std::int64_t correlate_channel(const std::int32_t* values, std::uint64_t first,
                                               int count, Recent* recent, int stride,
                                               Tally& tally) {
  [[maybe_unused]] const ClearsUpperHalves on_leaving;
  return correlate(values, first, count, recent, stride, tally,
                   [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
}

}  // namespace

const SimdKernels kKernels{CHAINSWARM_NAME_OF(CHAINSWARM_ISA),
                           kLanes,
                           advance,
                           kHasSoloLoops ? advance_one : nullptr,
                           measure,
                           measure_sorted,
                           bin_pairs,
                           find_channels,
                           correlate_channel};

}  // namespace chainswarm::CHAINSWARM_ISA
