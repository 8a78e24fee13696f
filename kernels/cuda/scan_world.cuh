// A small replica in shared memory. Each lane of its team tests a share of the sites against the
// window's ball.
#pragma once

#include "kernels/cuda/byte_ball.cuh"
#include "kernels/cuda/team.cuh"
#include "src/state/layout.hpp"

namespace chainswarm::gpu {

// Rows with their bytes rearranged, so that the top ones share a word at no cost in memory. All the
// rows' first words come first, and then their second words.
template <int Dim>
struct SharedRows {
  using Position = Point<float, Dim>;

  std::uint32_t* words;
  std::uint32_t plane;  // words from one of a row's to the next

  __device__ __forceinline__ Position operator[](std::uint32_t row) const {
    const std::uint32_t top = words[row];
    const std::uint32_t second = words[row + plane];
    if constexpr (Dim == 2) {
      return {__byte_perm(top, second, 0x0542), __byte_perm(top, second, 0x1763)};
    } else {
      const std::uint32_t third = words[row + 2 * plane];
      return {__byte_perm(top, second, 0x0654), __byte_perm(top, third, 0x1654),
              __byte_perm(top, __byte_perm(second, third, 0x0073), 0x2543)};
    }
  }

  __device__ __forceinline__ void set(std::uint32_t row, const Position& to) const {
    words[row] = top_bytes(to);
    if constexpr (Dim == 2) {
      words[row + plane] = __byte_perm(to[0], to[1], 0x6521);
    } else {
      words[row + plane] = __byte_perm(to[0], to[2], 0x5210);
      words[row + 2 * plane] = __byte_perm(to[1], to[2], 0x6210);
    }
  }
};

// A lane takes four sites, then skips those of the team's other lanes, and so on.
inline constexpr std::uint32_t kScannedAtOnce = 8;       // by a lane
inline constexpr std::uint32_t kMostScannedByLane = 32;  // its candidates are one word

CHAINSWARM_FN std::uint32_t plane_of(const Params& params) { return (params.rows.all + 3) / 4 * 4; }

// The scan may read beyond the sites. Teams of a warp begin in different banks.
inline std::uint32_t shared_words_of(const Params& params, unsigned width) {
  const std::uint32_t at_once = kScannedAtOnce * width;
  const std::uint32_t scanned = (params.sites + at_once - 1) / at_once * at_once;
  const std::uint32_t words = std::max(scanned, plane_of(params) * params.dimensions);
  return words + (4 * width - words) % std::min(8 * width, 32U);
}

template <int Dim>
class ScanWorld : public Team {
 public:
  using Position = Point<float, Dim>;

  __device__ __forceinline__ ScanWorld(const Team& team, SharedRows<Dim> rows, const Params& params)
      : Team(team),
        rows_(rows),
        rounds_((params.sites - 1) / (kScannedAtOnce * team.width()) + 1),
        present_(low_bits(lane_sites_below(sites_present(rows, params.rows, params.sites)))),
        box_(params.searched_box) {}

  [[nodiscard]] __device__ __forceinline__ Position row(std::uint32_t number) const {
    return rows_[number];
  }
  __device__ __forceinline__ void set_row(bool mask, std::uint32_t number, const Position& to) {
    if (mask && lane() == 0) rows_.set(number, to);
  }
  __device__ __forceinline__ void move(bool mask, std::uint32_t site, const Position& to) {
    set_row(mask, site, to);
  }

  template <class AnyWindow, class Visit>
  __device__ __forceinline__ void for_each_near(bool wanted, const AnyWindow& window,
                                                OwnSites<float> own, Visit visit) const {
    const auto ball = in_bytes(window, box_);
    const std::uint32_t stride = 4 * width();
    const std::uint32_t* const first = rows_.words + 4 * lane();
    const std::uint32_t* next = first + 2 * rounds_ * stride;
    std::uint32_t candidates = 0;
    CHAINSWARM_NO_UNROLL
    do {
      candidates = noted(candidates, ball, next - stride);
      next -= 2 * stride;
      candidates = noted(candidates, ball, next);
    } while (next != first);
    candidates &= wanted ? present_ & ~bits_of_sites(own) : 0U;

    CHAINSWARM_NO_UNROLL
    while (candidates != 0) {
      const std::uint32_t bit = take_bit(candidates);
      const std::uint32_t site = (bit & ~3U) * width() + 4 * lane() + bit % 4;
      visit(true, site, rows_[site]);
    }
  }

 private:
  // How many of this lane's sites have a lower number.
  [[nodiscard]] __device__ __forceinline__ std::uint32_t lane_sites_below(
      std::uint32_t site) const {
    const std::uint32_t left_over = site & (4 * width() - 1);
    return over_width(site - left_over) + min(4U, left_over - min(left_over, 4 * lane()));
  }

  [[nodiscard]] __device__ __forceinline__ std::uint32_t bits_of_sites(OwnSites<float> own) const {
    if (own.count > 2)
      return low_bits(lane_sites_below(own.first + own.count)) ^
             low_bits(lane_sites_below(own.first));
    // These begin at a multiple of their count, and so belong to one lane.
    if ((own.first / 4 & (width() - 1)) != lane()) return 0;
    return (2 * own.count - 1) << ((over_width(own.first) & ~3U) + own.first % 4);
  }

  [[nodiscard]] __device__ __forceinline__ std::uint32_t over_width(std::uint32_t number) const {
    return number >> (31 - __clz(static_cast<int>(width())));
  }

  SharedRows<Dim> rows_;
  std::uint32_t rounds_;
  std::uint32_t present_;  // one bit for each of this lane's sites
  const Box& box_;
};

}  // namespace chainswarm::gpu
