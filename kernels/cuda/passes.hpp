// The work that Thrust and CUB launch. Each pass joins the queue of the stream that it is given.
#pragma once

#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/tiles.hpp"

namespace chainswarm::gpu {

// From the samples' terms to their channels, and from those to the autocorrelation sums. `on_card`
// is a copy of the job's measures.
void correlate_samples(const MeasureJob& job, const Measures* on_card, cudaStream_t stream);

// The particles of each tile. Threads list them in any order, and a trajectory needs one order.
class TileLists {
 public:
  TileLists() = default;
  // With room for `capacity` particles in each tile.
  TileLists(std::uint32_t tiles, std::uint32_t capacity, cudaStream_t stream);

  [[nodiscard]] std::uint32_t* unsorted() const { return unsorted_.data(); }
  [[nodiscard]] std::uint32_t* sorted() const { return sorted_.data(); }

  // `counts` has an entry for each tile.
  void sort(const TileCounts* counts);

 private:
  cudaStream_t stream_ = nullptr;
  Buffer<std::uint32_t> unsorted_;  // [tile][slot]
  Buffer<std::uint32_t> sorted_;
  Buffer<int> begins_;  // by tile
  Buffer<int> ends_;
  Buffer<std::byte> scratch_;
};

}  // namespace chainswarm::gpu
