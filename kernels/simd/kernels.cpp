// The CPU's loops for one instruction set: those that no shape has a part in, and the way to the
// rest.
#include "kernels/simd/kernels.hpp"

#include "generated/shapes.hpp"
#include "kernels/simd/loops.hpp"

#define CHAINSWARM_QUOTED(name) #name
#define CHAINSWARM_NAME_OF(macro) CHAINSWARM_QUOTED(macro)

namespace chainswarm::CHAINSWARM_ISA {
namespace {

template <class Visit>
void with_loops(const Params& params, Visit visit) {
  with_shape(params, [&]<class Shape>(std::type_identity<Shape>) { visit(ShapeLoops<Shape>{}); });
}

void advance(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
             const Legs& legs, std::uint32_t most_steps) {
  with_loops(params, [&](auto loops) { loops.advance(params, buckets, pack, legs, most_steps); });
}

void advance_one(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                 const Legs& legs, std::uint32_t most_steps) {
  with_loops(params,
             [&](auto loops) { loops.advance_one(params, buckets, pack, legs, most_steps); });
}

void measure(const Params& params, const Measures& measures, bool with_voronoi,
             const std::uint32_t* snapshots, std::size_t count, TermSums* sums) {
  with_loops(params, [&](auto loops) {
    loops.measure(params, measures, with_voronoi, snapshots, count, sums);
  });
}

CHAINSWARM_FLAT void bin_pairs(const Params& params, const std::uint32_t* site,
                               const std::uint32_t* others, std::size_t count, int bins,
                               int* found) {
  const auto in_space = [&]<int Dim>(const Point<float, Dim>* points) {
    const Box box = params.box;
    const auto from = make_vec<std::uint32_t, Dim>([&](int k) { return site[k]; });
    for (std::size_t j = 0; j < count; ++j) {
      const int bin = pair_bin(from, points[j], box);
      found[j] = bin < bins ? bin : bins;
    }
  };
  if (params.dimensions == 2) in_space(reinterpret_cast<const Point<float, 2>*>(others));
  if (params.dimensions == 3) in_space(reinterpret_cast<const Point<float, 3>*>(others));
}

CHAINSWARM_FLAT std::int64_t correlate_channel(const std::int32_t* values, std::uint64_t first,
                                               int count, Recent* recent, int stride,
                                               Tally& tally) {
  return correlate(values, first, count, recent, stride, tally,
                   [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
}

}  // namespace

const SimdKernels kKernels{CHAINSWARM_NAME_OF(CHAINSWARM_ISA),
                           kLanes,
                           advance,
                           kHasSoloLoops ? advance_one : nullptr,
                           measure,
                           bin_pairs,
                           correlate_channel};

}  // namespace chainswarm::CHAINSWARM_ISA
