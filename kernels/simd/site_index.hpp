// The rows of some replicas, with an index that finds the sites in a window.
//
// The index holds the sites' marks (marks.hpp). Small systems scan those of all sites. Larger ones
// keep them in a bucket for each cell of a grid, and look only at the cells that the window
// touches.
#pragma once

#include <algorithm>
#include <memory>

#include "kernels/simd/kernels.hpp"
#include "kernels/simd/marks.hpp"
#include "kernels/simd/pack.hpp"
#include "src/state/layout.hpp"

namespace chainswarm::CHAINSWARM_ISA {

inline constexpr std::uint32_t kRowSites = 32;  // whose candidates are the bits of a word

template <int Dim>
class SiteIndex {
 public:
  using Position = Point<float, Dim>;

  SiteIndex(const Params& params, const Buckets& buckets, std::size_t lanes)
      : sites_(params.sites),
        rows_(params.rows),
        box_(params.searched_box),
        layout_(buckets),
        scanned_rows_(buckets.used ? 0 : (sites_ + kRowSites - 1) / kRowSites),
        // An odd number of cache lines, so that the lanes do not compete for the same cache sets.
        stride_((rows_.all + 63) / 64 * 64 + 8),
        marks_stride_((scanned_rows_ | 1U) * kRowSites),
        cells_(buckets.used ? buckets.grid.size() : 0),
        positions_(new Position[lanes * stride_]()),
        marks_(new MarkRow[lanes * (scanned_rows_ | 1U) * (Dim - 1) + 1]()),
        plane_(lanes * marks_stride_),
        buckets_(new Bucket[lanes * cells_ + 2]()),
        slots_(new std::uint32_t[buckets.used ? lanes * stride_ : 0]),
        spilled_(new std::uint16_t[buckets.used ? lanes * sites_ : 0]),
        sizes_(params.sizes),
        no_slot_(static_cast<std::uint32_t>(lanes * cells_ * kBucketSlots)) {
    buckets_[lanes * cells_ + 1].site.fill(kNoSite);
    for_index<Dim>([&](int k) {
      marks_per_length_ =
          max(marks_per_length_, box_.units_per_length[k] * 0x1p-24F * layout_.laps[k]);
    });
  }

  [[gnu::noinline]] CHAINSWARM_FLAT void load(int lane, const std::uint32_t* words) {
    load_rows(lane, words);
    const Position* const positions = positions_of(lane);
    if (layout_.used) {
      spills_[lane] = 0;
      for (std::uint32_t cell = 0; cell < cells_; ++cell)
        buckets_[lane * cells_ + cell].site.fill(kNoSite);
      const std::uint32_t present = sites_present(positions, rows_, sites_);
      for (std::uint32_t site = 0; site < present; ++site) {
        mark_slot(buckets_.get(),
                  insert(lane, site, lane * cells_ + cell_of<float>(positions[site])),
                  marks_of<float>(positions[site]));
      }
      return;
    }
    CHAINSWARM_EXPECT(rows_.tile == 0);  // a scan would find the rows that it does not use
    for (std::uint32_t site = 0; site < sites_; ++site) {
      const std::size_t place = lane * marks_stride_ + place_of_marks(site);
      if (Dim == 3) scanned_marks()[plane_ + place] = size_mark(lane, site);
      mark_scanned(place, marks_of<float>(positions[site]));
    }
  }

  // Enough for work that does not search.
  void load_rows(int lane, const std::uint32_t* words) {
    std::memcpy(positions_of(lane), words, rows_.all * sizeof(Position));
  }

  void save(int lane, std::uint32_t* words) {
    std::memcpy(words, positions_of(lane), rows_.all * sizeof(Position));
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
  struct alignas(64) MarkRow : std::array<std::uint16_t, kRowSites> {};
  struct alignas(Dim == 2 ? 64 : 32) Bucket {
    std::array<std::array<std::uint16_t, kBucketSlots>, Dim - 1> marks;
    std::array<std::uint16_t, kBucketSlots> site;

    [[nodiscard]] MarksAt at() const {
      return {marks[0].data(), marks[Dim - 2].data(), site.data()};
    }
  };

  template <class F>
  struct Ball {
    Vec<Word<F>, 2> words;  // BallWords
    Mask<F> holds_all;      // it is too large for bytes
  };

  [[nodiscard]] Position* positions_of(int lane) const {
    return &positions_[std::size_t{stride_} * lane];
  }
  [[nodiscard]] std::uint16_t* scanned_marks() const {
    return reinterpret_cast<std::uint16_t*>(marks_.get());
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

  // A byte for each axis.
  template <class F>
  [[nodiscard]] Word<F> marks_of(const Point<F, Dim>& point) const {
    Word<F> bytes(0U);
    for_index<Dim>([&](unsigned k) {
      const Word<F> lapped = layout_.used ? multiply_wide(point[k], layout_.laps[k]).low : point[k];
      bytes = bytes | ((lapped >> 24U) << 8U * k);
    });
    return bytes;
  }

  template <class F>
  [[nodiscard]] Ball<F> ball_of(const Window<F, Dim>& window) const {
    // Both ends of a distance are cut to a byte, along each axis. The half rounds the radius up.
    constexpr float kRounding = Dim == 2 ? 1.42F : 1.74F + 0.5F;
    const float unshrunk =
        Dim == 2 ? 0 : sizes_.largest_radius - sizes_.smallest_radius - window.shrinks_by;
    const F radius =
        min(fma(window.radius + unshrunk, F(marks_per_length_), F(kRounding)), F(255.0F));
    const Word<F> centre = marks_of<F>(window.centre);
    const auto twice = [](const Word<F>& pair) { return pair | (pair << 16U); };
    const Word<F> second = Dim == 2
                               ? round_to_word(radius * radius) ^ 0x7fffU
                               : (centre >> 16U) | (((0U - round_to_word(radius)) & 0xffU) << 8U);
    return {{twice(centre & 0xffffU), twice(second)},
            radius > static_cast<float>(kLargestMarkedRadius)};
  }

  // As HalfWords. It holds for the sites of a ball that is small enough for bytes.
  template <class F>
  [[nodiscard]] Vec<Word<F>, 5> half_of(const HalfWindow<F, Dim>& window) const {
    // No sum of products then overflows. Each mark is off by up to 1, and each component by a half.
    constexpr float kLongest = 63;
    constexpr float kRounding = (kLongest + 0.5F * (kLargestMarkedRadius + 1)) * 1.74F;
    std::array<float, Dim> marks{};  // to a length
    for_index<Dim>(
        [&](int k) { marks[k] = box_.units_per_length[k] * 0x1p-24F * layout_.laps[k]; });
    const float scale = kLongest * std::ranges::min(marks);
    Word<F> direction(0U);
    Word<F> most = round_to_word(min(fma(window.most_ahead, F(scale), F(kRounding)), F(16000.0F)));
    for_index<Dim>([&](unsigned k) {
      const Word<F> component = round_to_word(window.direction[k] * (scale / marks[k]));
      direction = direction | ((component & 0xffU) << 8U * k);
      most = most + (component << 7U);
    });
    const Word<F> origin = marks_of<F>(window.centre) ^ 0x808080U;
    const auto twice = [](const Word<F>& pair) { return (pair & 0xffffU) | (pair << 16U); };
    return {twice(origin), twice(origin >> 16U), twice(direction), twice(direction >> 16U),
            twice(most)};
  }

  // One bit for each site of the row that begins at these marks.
  [[nodiscard]] static std::uint32_t outside_row(const BallWords& ball, const std::uint16_t* marks,
                                                 std::size_t plane) {
    return outside<Dim>(ball, marks, marks + (Dim == 3 ? plane : 0));
  }

  void mark_scanned(std::size_t index, std::uint32_t bytes) {
    set_marks(scanned_marks() + index, scanned_marks() + index + (Dim == 3 ? plane_ : 0), bytes);
  }
  // The size stays as it is.
  static void set_marks(std::uint16_t* xy, std::uint16_t* z_and_size, std::uint32_t bytes) {
    *xy = static_cast<std::uint16_t>(bytes);
    if (Dim == 3) *z_and_size = (*z_and_size & 0xff00U) | bytes >> 16U;
  }

  static void mark_slot(Bucket* buckets, std::uint32_t slot, std::uint32_t bytes) {
    auto& marks = buckets[slot / kBucketSlots].marks;
    set_marks(&marks[0][slot % kBucketSlots], &marks[Dim - 2][slot % kBucketSlots], bytes);
  }

  // Returns the site's new slot.
  [[gnu::noinline]] CHAINSWARM_FLAT std::uint32_t relocate(int lane, std::uint32_t site,
                                                           std::uint32_t bucket) {
    const std::uint32_t slot = slots_[lane * stride_ + site];
    if (slot == no_slot_) {
      std::uint16_t* entry = &spilled_[std::size_t{sites_} * lane];
      const std::uint16_t last = entry[--spills_[lane]];
      while (*entry != site) ++entry;
      *entry = last;
    } else {
      buckets_[slot / kBucketSlots].site[slot % kBucketSlots] = kNoSite;
    }
    return insert(lane, site, bucket);
  }

  std::uint32_t sites_;
  Rows rows_;
  Box box_;
  Buckets layout_;
  std::uint32_t scanned_rows_;
  std::uint32_t stride_;
  std::uint32_t marks_stride_;
  std::uint32_t cells_;
  std::unique_ptr<Position[]> positions_;  // [lane][stride]
  std::unique_ptr<MarkRow[]> marks_;       // [pair][lane][marks_stride], if they are scanned
  std::size_t plane_;                      // from a site's first pair to its second
  std::unique_ptr<Bucket[]> buckets_;  // [lane][cell], then one for spilled marks, and an empty one
  std::unique_ptr<std::uint32_t[]> slots_;  // [lane][stride]: bucket * kBucketSlots + slot
  // Sites whose bucket was full are candidates in every search, until they move to one with room.
  std::unique_ptr<std::uint16_t[]> spilled_;  // [lane][site]
  LaneArray spills_{Words(0U)};

 private:
  // In the upper byte of a pair.
  [[nodiscard]] std::uint16_t size_mark(int lane, std::uint32_t site) const {
    if (rows_.radii == 0) return 0;
    const float radius = from_bits(positions_of(lane)[radius_row(rows_, site)][0]);
    const auto less =
        static_cast<std::uint32_t>((sizes_.largest_radius - radius) * marks_per_length_);
    return static_cast<std::uint16_t>((0U - min(less, kLargestMarkedRadius)) << 8U);
  }

  std::uint32_t insert(int lane, std::uint32_t site, std::uint32_t bucket) {
    std::uint32_t& slot = slots_[lane * stride_ + site];
    const std::uint32_t empty = empty_slots(buckets_[bucket].site.data());
    if (empty == 0) {
      slot = no_slot_;
      spilled_[lane * sites_ + spills_[lane]++] = site;
    } else {
      slot = bucket * kBucketSlots + __builtin_ctz(empty);
      buckets_[bucket].site[slot % kBucketSlots] = site;
      if (Dim == 3) buckets_[bucket].marks[Dim - 2][slot % kBucketSlots] = size_mark(lane, site);
    }
    return slot;
  }

  Sizes sizes_;
  float marks_per_length_ = 0;  // along the axis that has the most
  std::uint32_t no_slot_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
