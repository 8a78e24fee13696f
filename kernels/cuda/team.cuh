// A team of lanes advances one replica (the World of src/state/world.hpp).
//
// Every lane of the team holds the same chain and computes the same move. They share out only the
// search. A team is a power of two of a warp's lanes, or a whole block, chosen at run time. Every
// collective here is entered by all lanes of the warp, and gives each team's result to all its
// lanes.
#pragma once

#include <cuda_runtime.h>

#include "kernels/cell_list.hpp"
#include "src/state/world.hpp"

namespace chainswarm::gpu {

inline constexpr unsigned kWarpLanes = 32;
inline constexpr unsigned kWholeWarp = 0xffffffffU;
inline constexpr unsigned kLargestBlock = 128;

class Team {
 public:
  __device__ __forceinline__ explicit Team(unsigned width)
      : width_(width), lane_(threadIdx.x & (width - 1)) {}

  [[nodiscard]] __device__ __forceinline__ unsigned width() const { return width_; }
  [[nodiscard]] __device__ __forceinline__ unsigned lane() const { return lane_; }

  [[nodiscard]] __device__ __forceinline__ Event<float> earliest(const Event<float>& event) const {
    const std::uint64_t first =
        reduce(event.order(), [](std::uint64_t a, std::uint64_t b) { return a < b ? a : b; });
    return {from_bits(static_cast<std::uint32_t>(first >> 32U)), static_cast<std::uint32_t>(first)};
  }

  [[nodiscard]] __device__ __forceinline__ std::uint32_t total(std::uint32_t sum) const {
    return reduce(sum, [](std::uint32_t a, std::uint32_t b) { return a + b; });
  }

  [[nodiscard]] __device__ __forceinline__ std::uint32_t saturated_total(std::uint32_t sum) const {
    return reduce(sum, [](std::uint32_t a, std::uint32_t b) { return saturated_sum(a, b); });
  }

  // Of the whole warp, whose teams stay in step. The warps of a block's team all agree.
  static __device__ __forceinline__ bool anyone(bool mask) {
    return __any_sync(kWholeWarp, static_cast<int>(mask)) != 0;
  }

  __device__ __forceinline__ void barrier() const {
    if (width_ > kWarpLanes) {
      __syncthreads();
    } else {
      __syncwarp();
    }
  }

 private:
  template <class T, class Combine>
  [[nodiscard]] __device__ __forceinline__ T reduce(T value, Combine combine) const {
    const auto with_lane = [&](int flip) {
      value = combine(value, __shfl_xor_sync(kWholeWarp, value, flip));
    };
    with_lane(1);
    if (width_ == 2) return value;
    with_lane(2);
    if (width_ == 4) return value;
    with_lane(4);
    if (width_ == 8) return value;
    with_lane(8);
    if (width_ == 16) return value;
    with_lane(16);
    if (width_ == kWarpLanes) return value;
    __shared__ std::array<T, kLargestBlock / kWarpLanes> of_warps;
    __syncthreads();
    if (lane_ % kWarpLanes == 0) of_warps[lane_ / kWarpLanes] = value;
    __syncthreads();
    return combine(combine(of_warps[0], of_warps[1]), combine(of_warps[2], of_warps[3]));
  }

  unsigned width_;
  unsigned lane_;
};

template <int Dim>
class TeamRows : public Team {
 public:
  using Position = Point<float, Dim>;

  __device__ __forceinline__ TeamRows(const Team& team, Position* positions)
      : Team(team), positions_(positions) {}

  [[nodiscard]] __device__ __forceinline__ Position row(std::uint32_t number) const {
    return positions_[number];
  }

  __device__ __forceinline__ void set_row(bool mask, std::uint32_t number, const Position& to) {
    if (mask && lane() == 0) positions_[number] = to;
  }

 protected:
  Position* positions_;
};

// For small systems: each lane tests its share of the sites against the window, two at a load.
template <int Dim>
class ScanWorld : public TeamRows<Dim> {
 public:
  using Position = Point<float, Dim>;
  static constexpr unsigned kUnrolled = 8;
  static constexpr std::uint32_t kMostSitesPerLane = 32;  // a lane's candidates are one word

  // The rows that the scan reads, and some more so that teams use different banks.
  static constexpr std::uint32_t rows_reserved(const Params& params, unsigned width) {
    const std::uint32_t scanned =
        (params.sites + kUnrolled * width - 1) / (kUnrolled * width) * kUnrolled * width;
    return ((scanned > params.rows.all ? scanned : params.rows.all) + 15) / 16 * 16 +
           (width < 8 ? 2 * width : 0);
  }

  __device__ __forceinline__ ScanWorld(const Team& team, Position* positions, std::uint32_t sites)
      : TeamRows<Dim>(team, positions), sites_(sites) {
    const std::uint32_t left_over = sites & (2 * team.width() - 1);
    present_ = __funnelshift_lc(
        ~0U, 0U,
        (sites - left_over) / team.width() + min(2U, left_over - min(left_over, 2 * team.lane())));
  }

  __device__ __forceinline__ void move(bool mask, std::uint32_t site, const Position& to) {
    this->set_row(mask, site, to);
  }

  template <int OwnSites, class Visit>
  __device__ __forceinline__ void for_each_near(bool wanted, const Window<float, Dim>& window,
                                                std::uint32_t own, Visit visit) const {
    struct alignas(Dim == 2 ? 16 : 8) Two {
      Position first;
      Position second;
    };
    const unsigned width = this->width();
    std::uint32_t candidates = 0;
    const Two* next = reinterpret_cast<const Two*>(this->positions_) + this->lane();
    std::uint32_t first = 0;
    CHAINSWARM_NO_UNROLL
    do {
      std::uint32_t bits = 0;
      for_index<kUnrolled / 2>([&](unsigned i) {
        const Two two = *next;
        next += width;
        if (window.holds(two.first)) bits |= 1U << (2 * i);
        if (window.holds(two.second)) bits |= 2U << (2 * i);
      });
      candidates |= bits << first;
      first += kUnrolled;
    } while (first * width < sites_);
    if ((own / 2 & (width - 1)) == this->lane()) {
      candidates &= ~((OwnSites == 2 ? 3U : 1U << (own % 2))
                      << (own >> (31 - __clz(static_cast<int>(width))) & ~1U));
    }
    candidates &= wanted ? present_ : 0U;

    CHAINSWARM_NO_UNROLL
    while (candidates != 0) {
      const std::uint32_t bit = 31 - __clz(static_cast<int>(candidates));
      candidates ^= 1U << bit;
      const std::uint32_t site = (bit & ~1U) * width + 2 * this->lane() + bit % 2;
      visit(true, site, this->row(site));
    }
  }

 private:
  std::uint32_t sites_;
  std::uint32_t present_;  // one bit for each of this lane's sites
};

// For large systems: each lane walks some of the cells that the window touches.
template <int Dim>
class CellWorld : public TeamRows<Dim> {
 public:
  using Position = Point<float, Dim>;

  __device__ __forceinline__ CellWorld(const Team& team, Position* positions, CellList<Dim> cells,
                                       bool builds)
      : TeamRows<Dim>(team, positions), cells_(cells) {
    if (builds && team.lane() == 0) cells_.build(positions);
    this->barrier();
  }

  __device__ __forceinline__ void move(bool mask, std::uint32_t site, const Position& to) {
    if (!mask || this->lane() != 0) return;
    cells_.relocate(site, this->positions_[site], to);
    this->positions_[site] = to;
  }

  template <int OwnSites, class Visit>
  __device__ __forceinline__ void for_each_near(bool wanted, const Window<float, Dim>& window,
                                                std::uint32_t own, Visit visit) const {
    if (!wanted) return;
    const auto block = block_of(window, cells_.grid());
    std::array<std::uint32_t, 3> offset{this->lane(), 0, 0};
    for (;; offset[0] += this->width()) {
      // Carrying by subtraction is cheaper than a division.
      for_index<Dim - 1>([&](int k) {
        for (; offset[k] >= block.count[k]; offset[k] -= block.count[k]) ++offset[k + 1];
      });
      if (offset[Dim - 1] >= block.count[Dim - 1]) return;
      cells_.for_each_in(block, offset, [&](std::uint32_t site) {
        if ((site ^ own) >= OwnSites) visit(true, site, this->row(site));
      });
    }
  }

 private:
  CellList<Dim> cells_;
};

}  // namespace chainswarm::gpu
