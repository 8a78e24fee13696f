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
  [[gnu::noinline]] CHAINSWARM_FLAT SoloWorld(const Params& params, const Buckets& buckets)
      : Index(params, buckets, 1),
        found_(new std::uint16_t[params.sites + kBucketSlots * (this->cells_ + 1)]) {}

  [[nodiscard]] Position row(std::uint32_t number) const {
    CHAINSWARM_EXPECT(number < this->rows_.all);
    return positions_[number];
  }

  void set_row(bool mask, std::uint32_t number, const Position& to) {
    if (mask) positions_[number] = to;
  }

  void move(bool mask, std::uint32_t site, const Position& to) {
    if (!mask) return;
    const std::uint32_t bytes = this->template marks_of<float>(to);
    positions_[site] = to;
    if (!layout_.used) return this->mark_scanned(place_of_marks(site), bytes);
    const std::uint32_t bucket = this->template cell_of<float>(to);
    const std::uint32_t slot = this->slots_[site];
    Index::mark_slot(buckets_.get(),
                     slot / kBucketSlots == bucket ? slot : this->relocate(0, site, bucket), bytes);
  }

  // Without buckets, there are at most 64 sites.
  template <class Visit>
  void for_each_near(bool wanted, const Window<float, Dim>& window, OwnSites<float> own,
                     Visit visit) {
    if (!wanted) return;
    std::uint64_t bits = 0;
    std::uint32_t count = 0;
    if (layout_.used) {
      count = list_from_buckets(window, own);
    } else {
      const auto ball = this->ball_of(window);
      const std::uint16_t* const marks = this->scanned_marks();
      const std::uint64_t beyond =
          Index::outside_row(ball.words, marks, this->plane_) |
          std::uint64_t{Index::outside_row(ball.words, marks + kRowSites, this->plane_)}
              << kRowSites;
      bits = (ball.holds_all ? ~std::uint64_t{0} : ~beyond) &
             ~(((std::uint64_t{1} << own.count) - 1) << own.first) &
             (~std::uint64_t{0} >> (2 * kRowSites - this->sites_));
    }
    for (; bits != 0 || count != 0; bits &= bits - 1) {
      const std::uint32_t site = layout_.used ? found_[--count] : __builtin_ctzll(bits);
      visit(true, site, positions_[site]);
    }
  }

 private:
  [[gnu::noinline]] CHAINSWARM_FLAT std::uint32_t list_from_buckets(
      const Window<float, Dim>& window, OwnSites<float> own) {
    const CellBlock<float> block = block_of(window, layout_.grid, this->box_);
    const auto ball = this->ball_of(window);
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
          std::uint64_t bits =
              ~(outside<Dim>(ball.words, four[0]->at(), four[1]->at()) |
                std::uint64_t{outside<Dim>(ball.words, four[2]->at(), four[3]->at())} << 32U);
          if (ball.holds_all) bits = ~std::uint64_t{0};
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
