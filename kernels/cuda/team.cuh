// A team of lanes within a warp advances one replica (the World of src/step.hpp).
//
// Every lane of the team holds the same chain and computes the same move. They share out only the
// search. Every collective here is entered by all 32 lanes of the warp, and gives each team's
// result to all lanes of that team.
#pragma once

#include <cuda_runtime.h>

#include <bit>

#include "kernels/cell_list.hpp"
#include "src/step.hpp"

namespace chainswarm::gpu {

inline constexpr unsigned kWarpLanes = 32;
inline constexpr unsigned kWholeWarp = 0xffffffffU;

template <unsigned Width>
struct Team {
  static_assert(Width >= 2 && Width <= kWarpLanes && (Width & (Width - 1)) == 0);

  template <class T, class Combine>
  static __device__ __forceinline__ T reduce(T value, Combine combine) {
    for_index<std::countr_zero(Width)>(
        [&](int bit) { value = combine(value, __shfl_xor_sync(kWholeWarp, value, 1 << bit)); });
    return value;
  }

  static __device__ __forceinline__ std::uint32_t least(std::uint32_t value) {
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 800
    if constexpr (Width == kWarpLanes) return __reduce_min_sync(kWholeWarp, value);
#endif
    return reduce(value, [](std::uint32_t a, std::uint32_t b) { return min(a, b); });
  }

  // Progress is never negative, so its bits are ordered as it is.
  static __device__ __forceinline__ Hit<float> earliest(const Hit<float>& hit) {
    const std::uint32_t first = least(bits_of(hit.progress));
    return {from_bits(first), least(bits_of(hit.progress) == first ? hit.pair : kNoPair)};
  }

  static __device__ __forceinline__ std::uint32_t total_energy(std::uint32_t sum) {
    return reduce(sum, [](std::uint32_t a, std::uint32_t b) { return add_energies(a, b); });
  }

  // Of the whole warp, whose teams stay in step.
  static __device__ __forceinline__ bool anyone(bool mask) {
    return __any_sync(kWholeWarp, static_cast<int>(mask)) != 0;
  }

  static __device__ __forceinline__ void barrier() { __syncwarp(); }
};

// For small systems: each lane tests every Width-th site against the window.
template <int Dim, unsigned Width>
class ScanWorld : public Team<Width> {
 public:
  using Position = Point<float, Dim>;
  static constexpr unsigned kUnrolled = 8;
  static constexpr std::uint32_t kMostSites = 32 * Width;  // a lane's candidates are one word

  // The sites that the scan reads, and some more so that teams use different banks.
  static constexpr __host__ __device__ std::uint32_t sites_reserved(std::uint32_t sites) {
    return (sites + kUnrolled * Width - 1) / (kUnrolled * Width) * kUnrolled * Width + Width;
  }

  __device__ __forceinline__ ScanWorld(Position* positions, unsigned lane, std::uint32_t sites)
      : positions_(positions),
        lane_(lane),
        sites_(sites),
        present_(__funnelshift_lc(~0U, 0U, (sites + Width - 1 - lane) / Width)) {}

  [[nodiscard]] __device__ __forceinline__ Position position(std::uint32_t site) const {
    return positions_[site];
  }

  __device__ __forceinline__ void move(bool mask, std::uint32_t site, const Position& to) {
    if (mask && lane_ == 0) positions_[site] = to;
  }

  template <int OwnSites, class Visit>
  __device__ __forceinline__ void for_each_near(bool wanted, const Window<float, Dim>& window,
                                                std::uint32_t own, Visit visit) const {
    std::uint32_t candidates = 0;
    const Position* next = positions_ + lane_;
    std::uint32_t first = 0;
    CHAINSWARM_NO_UNROLL
    do {
      std::uint32_t bits = 0;
      for_index<kUnrolled>([&](unsigned i) {
        const Position position = next[std::size_t{i} * Width];
        if (window.holds(position)) bits |= 1U << i;
      });
      candidates |= bits << first;
      next += std::size_t{kUnrolled} * Width;
      first += kUnrolled;
    } while (first * Width < sites_);
    if ((lane_ ^ own) % Width < OwnSites) candidates &= ~(1U << (own / Width));
    candidates &= wanted ? present_ : 0U;

    CHAINSWARM_NO_UNROLL
    while (candidates != 0) {
      const std::uint32_t bit = 31 - __clz(static_cast<int>(candidates));
      candidates ^= 1U << bit;
      const std::uint32_t site = bit * Width + lane_;
      visit(true, site, position(site));
    }
  }

 private:
  Position* positions_;
  unsigned lane_;
  std::uint32_t sites_;
  std::uint32_t present_;  // one bit for each of this lane's sites
};

// For large systems: each lane walks some of the cells that the window touches.
template <int Dim, unsigned Width>
class CellWorld : public Team<Width> {
 public:
  using Position = Point<float, Dim>;

  __device__ __forceinline__ CellWorld(Position* positions, unsigned lane, CellList<Dim> cells)
      : positions_(positions), lane_(lane), cells_(cells) {
    if (lane_ == 0) cells_.build(positions_);
    this->barrier();
  }

  [[nodiscard]] __device__ __forceinline__ Position position(std::uint32_t site) const {
    return positions_[site];
  }

  __device__ __forceinline__ void move(bool mask, std::uint32_t site, const Position& to) {
    if (!mask || lane_ != 0) return;
    cells_.relocate(site, positions_[site], to);
    positions_[site] = to;
  }

  template <int OwnSites, class Visit>
  __device__ __forceinline__ void for_each_near(bool wanted, const Window<float, Dim>& window,
                                                std::uint32_t own, Visit visit) const {
    if (!wanted) return;
    const auto block = block_of(window, cells_.grid());
    std::array<std::uint32_t, 3> offset{lane_, 0, 0};
    for (;; offset[0] += Width) {
      // Carrying by subtraction is cheaper than a division.
      for_index<Dim - 1>([&](int k) {
        for (; offset[k] >= block.count[k]; offset[k] -= block.count[k]) ++offset[k + 1];
      });
      if (offset[Dim - 1] >= block.count[Dim - 1]) return;
      cells_.for_each_in(block, offset, [&](std::uint32_t site) {
        if ((site ^ own) >= OwnSites) visit(true, site, position(site));
      });
    }
  }

 private:
  Position* positions_;
  unsigned lane_;
  CellList<Dim> cells_;
};

}  // namespace chainswarm::gpu
