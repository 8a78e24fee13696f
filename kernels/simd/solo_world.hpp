// One replica in scalar code, for when there are too few to fill a pack (the World of
// src/state/world.hpp).
#pragma once

#include "kernels/simd/site_index.hpp"

namespace chainswarm::CHAINSWARM_ISA {

template <int Dim>
class SoloWorld : public SiteIndex<Dim> {
  using Index = SiteIndex<Dim>;
  using Index::buckets_, Index::layout_, Index::positions_;
  using typename Index::Position;

 public:
  SoloWorld(const Params& params, const Buckets& buckets)
      : Index(params, buckets, 1),
        found_(new std::uint16_t[params.sites + kBucketSlots * (this->cells_ + 1)]) {}

  [[nodiscard]] Position row(std::uint32_t number) const {
    CHAINSWARM_EXPECT(number < this->rows_);
    return positions_[number];
  }

  void set_row(bool mask, std::uint32_t number, const Position& to) {
    if (mask) positions_[number] = to;
  }

  void move(bool mask, std::uint32_t site, const Position& to) {
    if (!mask) return;
    if (layout_.used) return this->move_in_buckets(0, site, this->template cell_of<float>(to), to);
    positions_[site] = to;
    for_index<Dim>([&](int k) { this->coarse_[0].top[k][site] = to[k] >> 24U; });
  }

  // Without buckets, there is just one block.
  template <class Visit>
  void for_each_near(bool wanted, const Window<float, Dim>& window, OwnSites<float> own,
                     Visit visit) {
    if (!wanted) return;
    std::uint64_t bits = 0;
    std::uint32_t count = 0;
    if (layout_.used) {
      count = list_from_buckets(window, own);
    } else {
      bits = ~Index::outside(in_bytes(window, {24, 24, 24}), this->coarse_[0]) &
             ~(((std::uint64_t{1} << own.count) - 1) << own.first) &
             (~std::uint64_t{0} >> (kBlockSites - this->sites_));
    }
    for (; bits != 0 || count != 0; bits &= bits - 1) {
      const std::uint32_t site = layout_.used ? found_[--count] : __builtin_ctzll(bits);
      visit(true, site, positions_[site]);
    }
  }

 private:
  [[gnu::noinline]] CHAINSWARM_FLAT std::uint32_t list_from_buckets(
      const Window<float, Dim>& window, OwnSites<float> own) {
    const CellBlock<float> block = block_of(window, layout_.grid);
    const Bounds<float, Dim> bytes = in_bytes(window, layout_.shift);
    std::uint32_t count = 0;
    const auto note = [&](std::uint32_t site) {
      found_[count] = site;
      count += one_if(!own.holds(site)) & one_if(site != kNoSite);
    };
    // Two by two cells at a time, so that the usual search is one pass with no branches.
    for (std::uint32_t z = 0; z < block.count[2]; ++z) {
      for (std::uint32_t x = 0; x < block.count[0]; x += 2) {
        for (std::uint32_t y = 0; y < block.count[1]; y += 2) {
          std::array<const typename Index::Bucket*, 4> four;
          for_index<4>([&](std::uint32_t i) {
            four[i] = &buckets_[block.template cell<Dim>({x + i / 2, y + i % 2, z}, layout_.grid)];
          });
          std::uint64_t bits = ~(Index::outside(bytes, *four[0], *four[1]) |
                                 std::uint64_t{Index::outside(bytes, *four[2], *four[3])} << 32U);
          bits &= (x + 1 < block.count[0] ? ~std::uint64_t{0} : 0xffffffffU) &
                  (y + 1 < block.count[1] ? ~std::uint64_t{0} : 0xffff0000ffffU);
          for (; bits != 0; bits &= bits - 1)
            note(four[__builtin_ctzll(bits) / kBucketSlots]
                     ->site[__builtin_ctzll(bits) % kBucketSlots]);
        }
      }
    }
    for (std::uint32_t i = 0; i < this->spills_[0]; ++i) note(this->spilled_[i]);
    return count;
  }

  std::unique_ptr<std::uint16_t[]> found_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
