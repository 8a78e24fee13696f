// The rows of some replicas, with an index that finds the sites in a window.
//
// The index holds one byte of every coordinate, so that a register compares many sites at once.
// Small systems scan the top bytes of all sites. Larger ones keep them in a bucket for each cell of
// a grid, and look only at the cells that the window touches.
#pragma once

#include <memory>

#include "kernels/simd/kernels.hpp"
#include "kernels/simd/pack.hpp"
#include "src/math/assertions.hpp"

namespace chainswarm::CHAINSWARM_ISA {

inline constexpr std::uint32_t kBlockSites = 64;
inline constexpr std::uint32_t kNoSite = 0xffff;

// A window in bytes, each repeated four times. They are offset by 128, because x86 compares only
// signed bytes.
template <class F, int Dim>
Bounds<F, Dim> in_bytes(const Bounds<F, Dim>& window, const std::array<unsigned, 3>& shift) {
  const auto repeated = [](const Word<F>& byte) {
    return multiply_wide(byte ^ 0x80U, 0x01010101U).low;
  };
  Bounds<F, Dim> bytes;
  for_index<Dim>([&](int k) {
    const Word<F> half_span =
        ((window.low[k] & ((1U << shift[k]) - 1)) >> 1U) + (window.span[k] >> 1U) + 1U;
    bytes.low[k] = repeated((window.low[k] >> shift[k]) & 0xffU);
    bytes.span[k] = repeated(min(half_span >> (shift[k] - 1), Word<F>(255U)));
  });
  return bytes;
}

template <int Dim>
class SiteIndex {
 public:
  using Position = Point<float, Dim>;
  using ByteWindow = Bounds<float, Dim>;

  SiteIndex(const Params& params, const Buckets& buckets, std::size_t lanes)
      : sites_(params.sites),
        rows_(params.rows.all),
        layout_(buckets),
        blocks_(buckets.used ? 0 : (sites_ + kBlockSites - 1) / kBlockSites),
        // An odd number of cache lines, so that the lanes do not compete for the same cache sets.
        stride_((rows_ + kBlockSites - 1) / kBlockSites * kBlockSites + 8),
        cells_(buckets.used ? buckets.grid.size() : 0),
        positions_(new Position[lanes * stride_]()),
        coarse_(new Block[lanes * blocks_]()),
        buckets_(new Bucket[lanes * cells_ + 1]),
        slots_(new std::uint32_t[buckets.used ? lanes * stride_ : 0]),
        spilled_(new std::uint16_t[buckets.used ? lanes * sites_ : 0]),
        no_slot_(static_cast<std::uint32_t>(lanes * cells_ * kBucketSlots)) {}

  void load(int lane, const std::uint32_t* words) {
    Position* positions = positions_of(lane);
    std::memcpy(positions, words, rows_ * sizeof(Position));
    for (std::uint32_t block = 0; block < blocks_; ++block) {
      Block& coarse = coarse_[lane * blocks_ + block];
      for (std::uint32_t i = 0; i < kBlockSites; ++i) {
        for_index<Dim>(
            [&](int k) { coarse.top[k][i] = positions[block * kBlockSites + i][k] >> 24U; });
      }
    }
    if (!layout_.used) return;
    spills_[lane] = 0;
    for (std::uint32_t cell = 0; cell < cells_; ++cell) {
      Bucket& bucket = buckets_[lane * cells_ + cell];
      bucket.site.fill(kNoSite);
      // An empty slot holds the bytes that are farthest from the cell's own.
      for (std::uint32_t k = Dim, rest = cell; k-- > 0; rest /= layout_.grid.cells[k]) {
        const std::uint64_t middle =
            ((2 * std::uint64_t{rest % layout_.grid.cells[k]} + 1) << 31U) / layout_.grid.cells[k];
        bucket.top[k].fill((middle >> layout_.shift[k]) + 128);
      }
    }
    for (std::uint32_t site = 0; site < sites_; ++site) {
      insert(lane, site, lane * cells_ + cell_of<float>(positions[site]));
      mark(slots_[lane * stride_ + site], positions[site]);
    }
  }

  void save(int lane, std::uint32_t* words) {
    std::memcpy(words, positions_of(lane), rows_ * sizeof(Position));
  }

  // One thread has the whole replica.
  template <class Event>
  static Event earliest(const Event& event) {
    return event;
  }
  template <class W>
  static W total(const W& sum) {
    return sum;
  }
  template <class W>
  static W saturated_total(const W& sum) {
    return sum;
  }
  template <class M>
  static bool anyone(const M& mask) {
    return any(mask);
  }
  static void barrier() {}

 protected:
  struct alignas(64) Block {
    std::array<std::array<std::uint8_t, kBlockSites>, Dim> top;
  };
  struct alignas(Dim == 2 ? 64 : 16) Bucket {
    std::array<std::array<std::uint8_t, kBucketSlots>, Dim> top;
    std::array<std::uint16_t, kBucketSlots> site;
  };

  [[nodiscard]] Position* positions_of(int lane) const {
    return &positions_[std::size_t{stride_} * lane];
  }

  template <class F>
  [[nodiscard]] Word<F> cell_of(const Point<F, Dim>& point) const {
    Word<F> cell = multiply_wide(point[0], layout_.grid.cells[0]).high;
    for_index<Dim - 1>([&](int k) {
      cell = multiply_wide(cell, layout_.grid.cells[k + 1]).low +
             multiply_wide(point[k + 1], layout_.grid.cells[k + 1]).high;
    });
    return cell;
  }

  // One bit for each of the block's sites that lies outside.
  static std::uint64_t outside(const ByteWindow& window, const Block& block) {
    std::uint64_t bits = 0;
    for_index<kBlockSites / kRegisterBytes>([&](int part) {
      SignedByteRegister beyond{};
      for_index<Dim>([&](int k) {
        ByteRegister bytes;
        std::memcpy(&bytes, &block.top[k][std::size_t{kRegisterBytes} * part], sizeof bytes);
        beyond |= as<SignedByteRegister>(bytes - as<ByteRegister>(WordRegister{} + window.low[k])) >
                  as<SignedByteRegister>(WordRegister{} + window.span[k]);
      });
      bits |= byte_signs(beyond) << (part * kRegisterBytes);
    });
    return bits;
  }

  // The same for the slots of two buckets.
  static std::uint32_t outside(const ByteWindow& window, const Bucket& first,
                               const Bucket& second) {
    ByteMarks beyond{};
    for_index<Dim>([&](int k) {
      beyond |=
          bytes_beyond(first.top[k].data(), second.top[k].data(), window.low[k], window.span[k]);
    });
    return bits_of_marks(beyond);
  }

  void move_in_buckets(int lane, std::uint32_t site, std::uint32_t bucket, const Position& to) {
    const std::size_t index = std::size_t{stride_} * lane + site;
    if (slots_[index] / kBucketSlots != bucket) [[unlikely]]
      relocate(lane, site, bucket);
    positions_[index] = to;
    mark(slots_[index], to);
  }

  std::uint32_t sites_;
  std::uint32_t rows_;
  Buckets layout_;
  std::uint32_t blocks_;
  std::uint32_t stride_;
  std::uint32_t cells_;
  std::unique_ptr<Position[]> positions_;   // [lane][stride]
  std::unique_ptr<Block[]> coarse_;         // [lane][block]
  std::unique_ptr<Bucket[]> buckets_;       // [lane][cell], and a last one that is never searched
  std::unique_ptr<std::uint32_t[]> slots_;  // [lane][stride]: bucket * kBucketSlots + slot
  // Sites whose bucket was full are candidates in every search, until they move to one with room.
  std::unique_ptr<std::uint16_t[]> spilled_;  // [lane][site]
  LaneArray spills_{Words(0U)};

 private:
  void mark(std::uint32_t slot, const Position& position) {
    Bucket& bucket = buckets_[slot / kBucketSlots];
    for_index<Dim>(
        [&](int k) { bucket.top[k][slot % kBucketSlots] = position[k] >> layout_.shift[k]; });
  }

  void insert(int lane, std::uint32_t site, std::uint32_t bucket) {
    std::uint32_t& slot = slots_[lane * stride_ + site];
    const std::uint32_t empty = slots_holding(buckets_[bucket].site.data(), kNoSite);
    if (empty == 0) {
      slot = no_slot_;
      spilled_[lane * sites_ + spills_[lane]++] = site;
    } else {
      slot = bucket * kBucketSlots + __builtin_ctz(empty);
      buckets_[bucket].site[slot % kBucketSlots] = site;
    }
  }

  [[gnu::noinline]] CHAINSWARM_FLAT void relocate(int lane, std::uint32_t site,
                                                  std::uint32_t bucket) {
    const std::uint32_t slot = slots_[lane * stride_ + site];
    if (slot == no_slot_) {
      std::uint16_t* entry = &spilled_[std::size_t{sites_} * lane];
      const std::uint16_t last = entry[--spills_[lane]];
      while (*entry != site) ++entry;
      *entry = last;
    } else {
      Bucket& old = buckets_[slot / kBucketSlots];
      old.site[slot % kBucketSlots] = kNoSite;
      for_index<Dim>([&](int k) { old.top[k][slot % kBucketSlots] ^= 0x80U; });
    }
    insert(lane, site, bucket);
  }

  std::uint32_t no_slot_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
