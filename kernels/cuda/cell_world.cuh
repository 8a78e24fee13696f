// A large replica in global memory. Each lane of its team looks at some of the cells that the
// window touches.
//
// A full card holds far more of these than its caches do. So a cell has a copy of its sites'
// positions: they come in a few adjacent, independent loads, and a chain, which moves from
// neighbour to neighbour, finds most of its cells still in the cache.
#pragma once

#include "kernels/cell_list.hpp"
#include "kernels/cuda/byte_ball.cuh"
#include "kernels/cuda/team.cuh"
#include "src/state/layout.hpp"

namespace chainswarm::gpu {

template <int Dim>
struct alignas(16) Cell {
  static constexpr int kSlots = Dim == 2 ? 6 : 9;  // 64 and 128 bytes

  std::array<Point<float, Dim>, kSlots> position;
  std::array<std::uint16_t, kSlots> site;  // kNoLink if the slot is empty
  std::uint16_t spilled;                   // the first of a list of those that found no slot
};

// Cells that are seldom full, but so wide that a window touches about two along each axis.
inline Grid slotted_grid_for(const Params& params) {
  return grid_for(params, params.dimensions == 2 ? 3.7 : 5.5);
}

template <int Dim>
class CellWorld : public Team {
 public:
  using Position = Point<float, Dim>;

  struct Memory {
    Position* rows;
    Cell<Dim>* cells;
    std::uint16_t* next_spilled;  // by site
  };

  __device__ __forceinline__ CellWorld(const Team& team, const Memory& memory, const Grid& grid,
                                       const Params& params, bool builds)
      : Team(team), memory_(memory), grid_(grid), box_(params.searched_box) {
    if (builds && lane() == 0) build(sites_present(memory.rows, params.rows, params.sites));
    barrier();
  }

  [[nodiscard]] __device__ __forceinline__ Position row(std::uint32_t number) const {
    return memory_.rows[number];
  }
  __device__ __forceinline__ void set_row(bool mask, std::uint32_t number, const Position& to) {
    if (mask && lane() == 0) memory_.rows[number] = to;
  }

  __device__ __forceinline__ void move(bool mask, std::uint32_t site, const Position& to) {
    if (!mask || lane() != 0) return;
    Cell<Dim>& from = cell_of(memory_.rows[site]);
    memory_.rows[site] = to;
    const int slot = slot_holding(from, site);
    if (&from == &cell_of(to)) {
      if (slot >= 0) from.position[slot] = to;
      return;
    }
    if (slot >= 0) {
      from.site[slot] = kNoLink;
      from.position[slot] = far_from(to);
    } else {
      std::uint16_t* link = &from.spilled;
      while (*link != site) link = &memory_.next_spilled[*link];
      *link = memory_.next_spilled[site];
    }
    insert(site, to);
  }

  template <class Visit>
  __device__ __forceinline__ void for_each_near(bool wanted, const Window<float, Dim>& window,
                                                OwnSites<float> own, Visit visit) const {
    if (!wanted) return;
    const auto block = block_of(window, grid_, box_);
    // In units of 2^32, as the high words of the squares are. Cutting those only makes them less.
    const float radius = min(window.radius * most_units_per_length(box_) * 0x1p-16F, 60000.0F);
    const std::uint32_t square = round_to_word(0.5F * radius * radius) * 2 + 2;
    std::array<std::uint32_t, 3> offset{lane(), 0, 0};
    for (;; offset[0] += width()) {
      // Carrying by subtraction is cheaper than a division.
      for_index<Dim - 1>([&](int k) {
        CHAINSWARM_NO_UNROLL
        for (; offset[k] >= block.count[k]; offset[k] -= block.count[k]) ++offset[k + 1];
      });
      if (offset[Dim - 1] >= block.count[Dim - 1]) return;
      const Cell<Dim>& stored = memory_.cells[block.template cell<Dim>(offset, grid_)];
      const Cell<Dim> cell = loaded_whole(stored);
      std::uint32_t found = 0;
      for_index<Cell<Dim>::kSlots>([&](int slot) {
        std::uint32_t sum = 0;
        for_index<Dim>([&](int k) {
          const auto apart = static_cast<int>(cell.position[slot][k] - window.centre[k]);
          sum += __mulhi(apart, apart);
        });
        if (sum <= square && !own.holds(cell.site[slot])) found |= 1U << slot;
      });
      CHAINSWARM_NO_UNROLL
      for (std::uint32_t spilled = cell.spilled; found != 0 || spilled != kNoLink;) {
        std::uint32_t site = spilled;
        const Position* position = memory_.rows + site;
        if (found != 0) {
          const std::uint32_t slot = take_bit(found);
          site = stored.site[slot];
          position = &stored.position[slot];
        } else {
          spilled = memory_.next_spilled[site];
        }
        visit(site != kNoLink && !own.holds(site), site == kNoLink ? own.first : site,
              Position(*position));
      }
    }
  }

 private:
  // Where an empty slot lies, so that few searches find it.
  static __device__ __forceinline__ Position far_from(const Position& point) {
    return make_vec<std::uint32_t, Dim>([&](int k) { return point[k] ^ (1U << 31U); });
  }

  static __device__ __forceinline__ Cell<Dim> loaded_whole(const Cell<Dim>& cell) {
    std::array<uint4, sizeof(Cell<Dim>) / sizeof(uint4)> pieces;
    for_index<sizeof(Cell<Dim>) / sizeof(uint4)>(
        [&](int i) { pieces[i] = reinterpret_cast<const uint4*>(&cell)[i]; });
    Cell<Dim> copy;
    std::memcpy(&copy, &pieces, sizeof copy);
    return copy;
  }

  // Or -1.
  static __device__ __forceinline__ int slot_holding(const Cell<Dim>& stored, std::uint32_t site) {
    const Cell<Dim> cell = loaded_whole(stored);
    int found = -1;
    for_index<Cell<Dim>::kSlots>([&](int slot) { found = cell.site[slot] == site ? slot : found; });
    return found;
  }

  [[nodiscard]] __device__ __forceinline__ Cell<Dim>& cell_of(const Position& point) const {
    return memory_.cells[grid_.cell_of(point)];
  }

  __device__ __forceinline__ void insert(std::uint32_t site, const Position& at) {
    Cell<Dim>& cell = cell_of(at);
    if (const int slot = slot_holding(cell, kNoLink); slot >= 0) {
      cell.site[slot] = site;
      cell.position[slot] = at;
    } else {
      memory_.next_spilled[site] = cell.spilled;
      cell.spilled = site;
    }
  }

  __device__ __forceinline__ void build(std::uint32_t sites) {
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t index = 0; index < grid_.size(); ++index) {
      Cell<Dim>& cell = memory_.cells[index];
      const Position far = far_from(grid_.corner_of<Dim>(index));
      for_index<Cell<Dim>::kSlots>([&](int slot) {
        cell.position[slot] = far;
        cell.site[slot] = kNoLink;
      });
      cell.spilled = kNoLink;
    }
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t site = 0; site < sites; ++site) insert(site, memory_.rows[site]);
  }

  Memory memory_;
  Grid grid_;
  const Box& box_;
};

}  // namespace chainswarm::gpu
