// A block's counts for g(r) and the profile, in shared memory.
#pragma once

#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "src/state/layout.hpp"

namespace chainswarm::gpu {

// All of the block's threads must make it, and call add_to_group_of.
class BlockCounts {
 public:
  __device__ __forceinline__ explicit BlockCounts(const MeasureJob& job)
      : job_(job), measures_(job.measures), counts_(reinterpret_cast<unsigned*>(block_memory)) {
    for (std::uint32_t bin = threadIdx.x; bin < size(); bin += blockDim.x) counts_[bin] = 0;
    __syncthreads();
  }

  template <int Dim>
  __device__ __forceinline__ void add_to_profile(const Point<float, Dim>& point,
                                                 std::uint32_t shift = 0) const {
    if (measures_.profile_bins > 0)
      add(measures_.profile_start() +
          profile_bin(point, shift, job_.params, measures_.profile_bins));
  }

  template <int Dim>
  __device__ __forceinline__ void add_pair(const Point<float, Dim>& point, int species,
                                           const Point<float, Dim>& other_point,
                                           std::uint32_t other, const Box& box) const {
    const int bin = pair_bin(point, other_point, box);
    if (bin >= measures_.pair_bins) return;
    add(bin +
        (measures_.species == 1 ? 0 : measures_.pair_start(species, measures_.species_of(other))));
  }

  template <int Dim>
  __device__ __forceinline__ void add_centres(const Point<float, Dim>* rows, std::uint32_t particle,
                                              std::uint32_t other, const Box& box) const {
    const Params& params = job_.params;
    const int bin = pair_bin(rows[centre_row(params.rows, particle)],
                             rows[centre_row(params.rows, other)], box);
    if (bin < measures_.centre_bins) add(measures_.centre_start() + bin);
  }

  __device__ __forceinline__ void add_to_group_of(std::size_t index) const {
    __syncthreads();
    const std::size_t group = (job_.first_replica + index) % kGroups;
    for (std::uint32_t bin = threadIdx.x; bin < size(); bin += blockDim.x) {
      if (counts_[bin] != 0) add_atomically(job_.pair_counts[group * size() + bin], counts_[bin]);
    }
  }

 private:
  [[nodiscard]] __device__ __forceinline__ std::uint32_t size() const { return measures_.counts(); }
  __device__ __forceinline__ void add(int bin) const { atomicAdd(&counts_[bin], 1U); }

  const MeasureJob& job_;
  const Measures& measures_;
  unsigned* counts_;
};

}  // namespace chainswarm::gpu
