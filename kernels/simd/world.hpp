// A pack of replicas, one to a lane (the World of src/state/world.hpp).
//
// A search first lists each lane's few candidates, in rounds of one per lane, so that the exact
// formulas run on full vectors. Here short lists are made for all lanes at once.
#pragma once

#include "kernels/simd/lane_memory.hpp"
#include "kernels/simd/replica_lists.hpp"
#include "kernels/simd/set_bits.hpp"

namespace chainswarm::CHAINSWARM_ISA {

template <int Dim>
class World : public ReplicaLists<Dim> {
  using Index = SiteIndex<Dim>;
  using Index::buckets_, Index::cells_, Index::layout_, Index::positions_, Index::scanned_rows_,
      Index::sites_;
  using ReplicaLists<Dim>::teams_;
  using typename Index::Bucket;
  using typename Index::Position;
  using Round = RoundOfCandidates<Dim>;

 public:
  using Points = Point<Floats, Dim>;

  [[gnu::noinline]] CHAINSWARM_FLAT World(const Params& params, const Buckets& buckets,
                                          int replicas = kLanes)
      : ReplicaLists<Dim>(params, buckets, Teams(buckets.lists_by_replica ? replicas : kLanes)),
        bits_(new LaneArray[scanned_rows_ + cells_ / 2 + 3]()),
        heads_(new LaneArray[cells_ + 1]),
        rounds_(new Round[sites_ + std::size_t{kBucketSlots} * (cells_ + 1)]) {
    const Words team = teams_.team_of_lanes();
    lane_starts_.set(multiply_wide(team, this->stride_).low);
    index_starts_.set(multiply_wide(team, buckets.used ? cells_ : this->marks_stride_).low);
  }

  [[nodiscard]] const Teams& teams() const { return teams_; }
  [[nodiscard]] Event<Floats> earliest(const Event<Floats>& event) const {
    return teams_.earliest(event);
  }
  [[nodiscard]] Words total(const Words& sum) const { return teams_.total(sum); }
  [[nodiscard]] Words saturated_total(const Words& sum) const {
    return teams_.saturated_total(sum);
  }

  [[nodiscard]] Points row(const Words& number) const {
    CHAINSWARM_EXPECT(number < this->rows_.all);
    return gather(positions_.get(), number + lane_starts_.get());
  }

  void set_row(const Masks& mask, const Words& number, const Points& to) {
    // The last row of a lane's stride is spare, and takes what is not wanted.
    const LaneArray index(select(mask, number, Words(this->stride_ - 1)) + lane_starts_.get());
    const LanePoints<Dim> points(to);
    Position* const positions = positions_.get();
    for_index<kLanes>([&](int lane) { points.copy(lane, positions[index[lane]]); });
  }

  // Not inlined: every model shares one copy.
  [[gnu::noinline]] CHAINSWARM_FLAT void move(const Masks& moving, const Words& site,
                                              const Points& to) {
    set_row(moving, site, to);
    const Masks mask = teams_.leaders_of(moving);
    const LaneArray bytes(this->template marks_of<Floats>(to));
    if (layout_.used) return move_marks_in_buckets(mask, site, to, bytes);
    const LaneArray mark(place_of_marks(site) + index_starts_.get());
    std::uint16_t* const xy = this->scanned_marks();
    std::uint16_t* const z_and_size = xy + (Dim == 3 ? this->plane_ : 0);
    for_each_lane(mask, [&](int lane) {
      Index::set_marks(xy + mark[lane], z_and_size + mark[lane], bytes[lane]);
    });
  }

  template <class AnyWindow, class Visitor>
  void for_each_near(const Masks& wanted, const AnyWindow& window, const OwnSites<Floats>& own,
                     Visitor visit) {
    const HalfWindow<Floats, Dim>* half = nullptr;
    if constexpr (std::is_same_v<AnyWindow, HalfWindow<Floats, Dim>>) half = &window;
    const Round* const end = layout_.lists_by_replica
                                 ? this->list_by_replica(wanted, window, half, own, rounds_.get())
                             : layout_.used ? list_from_buckets(wanted, window, half, own)
                                            : list_from_scan(wanted, window, half, own);
    for (const Round* round = rounds_.get(); round != end; ++round)
      visit(round->valid, round->sites, round->positions);
  }

 private:
  void fill(Round& round, const Masks& valid, const Words& site) const {
    round.valid = valid;
    round.sites = kept_where(valid, site);
    round.positions = row(kept_where(valid, site));
  }

  void move_marks_in_buckets(const Masks& mask, const Words& site, const Points& to,
                             const LaneArray& bytes) {
    const Words bucket = this->template cell_of<Floats>(to) + index_starts_.get();
    const Words slot = look_up(this->slots_.get(), site + lane_starts_.get());
    LaneArray slots(slot);
    const LaneArray sites(site);
    const LaneArray buckets(bucket);
    for_each_lane(mask && (slot >> 4U) != bucket, [&](int lane) {
      slots[lane] = this->relocate(lane, sites[lane], buckets[lane]);
    });
    Bucket* const all = buckets_.get();
    for_each_lane(mask, [&](int lane) { Index::mark_slot(all, slots[lane], bytes[lane]); });
  }

  // These two fill rounds_, and return their end. Small systems and the usual blocks of cells have
  // constants, with which the inner loops fall away.
  [[gnu::noinline]] CHAINSWARM_FLAT Round* list_from_scan(const Masks& wanted,
                                                          const Window<Floats, Dim>& window,
                                                          const HalfWindow<Floats, Dim>* half,
                                                          const OwnSites<Floats>& own) {
    Round* next = rounds_.get();
    const auto take = [&](const Masks& valid, const Words& site) { fill(*next++, valid, site); };
    const auto with_rows = [&]<int Rows>() {
      scan(wanted, window, own, Rows);
      for_each_set_bit<Rows>(bits_.get(), take);
      return next;
    };
    if (scanned_rows_ == 2) return with_rows.template operator()<2>();
    if (scanned_rows_ == 3) return with_rows.template operator()<3>();
    if (scanned_rows_ == 1) return with_rows.template operator()<1>();
    if (scanned_rows_ == 4 && half == nullptr) return with_rows.template operator()<4>();
    scan(wanted, window, own, scanned_rows_, half);
    for_each_set_bit(bits_.get(), scanned_rows_, take);
    return next;
  }

  [[gnu::noinline]] CHAINSWARM_FLAT Round* list_from_buckets(const Masks& wanted,
                                                             const Window<Floats, Dim>& window,
                                                             const HalfWindow<Floats, Dim>* half,
                                                             const OwnSites<Floats>& own) {
    const CellBlock<Floats> block = block_of(window, layout_.grid, this->box_);
    const Extent extent = extent_of<Dim>(wanted, block);
    Round* next = rounds_.get();
    const auto take_from = [&](std::uint32_t count) {
      return [&, count](const Masks& valid, const Words& bit) {
        fill(*next++, valid, site_at(valid, bit, count));
      };
    };
    if (constexpr int kUsual = 1 << Dim; extent[0] * extent[1] * extent[2] == kUsual) {
      search_block(wanted, window, own, block, {2, 2, Dim - 1});
      for_each_set_bit<kUsual / 2>(bits_.get(), take_from(kUsual));
    } else {
      const std::uint32_t count = search_block(wanted, window, own, block, extent, half);
      for_each_set_bit(bits_.get(), count / 2, take_from(count));
    }
    for (std::uint32_t i = 0; any(wanted && i < this->spills_.get()); ++i) {
      const Masks listed = i < this->spills_.get();
      const Words site = look_up(this->spilled_.get(),
                                 kept_where(listed, multiply_wide(lane_numbers(), sites_).low + i));
      fill(*next++, wanted && listed && !own.holds(site), site);
    }
    return next;
  }

  // Sets the candidates' bits.
  void scan(const Masks& wanted, const Window<Floats, Dim>& window, const OwnSites<Floats>& own,
            std::uint32_t row_count, const HalfWindow<Floats, Dim>* half = nullptr) {
    const auto ball = this->ball_of(window);
    const Lanes<2> balls(ball.words);
    const std::uint16_t* const marks = this->scanned_marks();
    const std::size_t stride = std::size_t{row_count | 1U} * kRowSites;
    const std::size_t plane = this->plane_;
    LaneArray* const rows = bits_.get();
    if (half == nullptr) {
      for_each_lane(wanted, [&](int lane) {
        const BallWords words = balls[lane];
        for (std::size_t i = 0; i < row_count; ++i)
          rows[i][lane] = Index::outside_row(words, marks + lane * stride + i * kRowSites, plane);
      });
    } else {
      const Lanes<5> halves(this->half_of(*half));
      for_each_lane(wanted, [&](int lane) {
        const BallWords words = balls[lane];
        const HalfWords side = halves[lane];
        for (std::size_t i = 0; i < row_count; ++i) {
          const std::uint16_t* const xy = marks + lane * stride + i * kRowSites;
          rows[i][lane] = outside<Dim>(words, side, xy, xy + (Dim == 3 ? plane : 0));
        }
      });
    }
    // A particle's sites can lie in two rows.
    const Words own_row = own.first >> 5U;
    const Words own_bits = shifted_left((1U << own.count) - 1, own.first & 31U);
    const Words own_bits_after =
        shifted_right(((1U << own.count) - 1) >> 1U, (own.first & 31U) ^ 31U);
    for (std::uint32_t row = 0; row < row_count; ++row) {
      const std::uint32_t sites = sites_ - kRowSites * row;
      const Words present(sites < kRowSites ? (1U << sites) - 1 : ~0U);
      Words excluded =
          kept_where(!ball.holds_all, rows[row].get()) | kept_where(own_row == row, own_bits);
      if (row > 0) excluded = excluded | kept_where(own_row == row - 1, own_bits_after);
      rows[row].set(kept_where(wanted, present & (excluded ^ ~0U)));
    }
  }

  // Sets the candidates' bits, of which two buckets make a row. Returns the number of buckets.
  std::uint32_t search_block(const Masks& wanted, const Window<Floats, Dim>& window,
                             const OwnSites<Floats>& own, const CellBlock<Floats>& block,
                             const Extent& extent, const HalfWindow<Floats, Dim>* half = nullptr) {
    LaneArray* const heads = heads_.get();
    LaneArray* const rows = bits_.get();
    // A lane whose block is smaller looks at the last bucket, which is empty.
    std::uint32_t count = 0;
    for (std::uint32_t x = 0; x < extent[0]; ++x) {
      for (std::uint32_t y = 0; y < extent[1]; ++y) {
        for (std::uint32_t z = 0; z < extent[2]; ++z) {
          const Words cell =
              block.template cell<Dim>({x, y, z}, layout_.grid) + index_starts_.get();
          const Masks inside = x < block.count[0] && y < block.count[1] && z < block.count[2];
          heads[count++].set(select(inside, cell, Words(kLanes * cells_ + 1)));
        }
      }
    }
    if (count % 2 == 1) heads[count++].set(Words(kLanes * cells_ + 1));

    const Bucket* const buckets = buckets_.get();
    const auto for_each_row = [&](const Masks& lanes, auto test_for) {
      for_each_lane(lanes, [&](int lane) {
        const auto test = test_for(lane);
        for (std::size_t i = 0; i < count / 2; ++i)
          rows[i][lane] =
              test(buckets[heads[2 * i][lane]].at(), buckets[heads[2 * i + 1][lane]].at());
      });
    };
    this->test_window(wanted, window, half, for_each_row);
    for (std::uint32_t k = 0; k < own.count; ++k) {
      const Words slot = look_up(this->slots_.get(), own.first + lane_starts_.get() + k);
      const Words bit = shifted_left(1, slot & 15U);
      for (std::size_t i = 0; i < count / 2; ++i)
        rows[i].set(rows[i].get() | kept_where((slot >> 4U) == heads[2 * i].get(), bit) |
                    kept_where((slot >> 4U) == heads[2 * i + 1].get(), bit << 16U));
    }
    for (std::size_t i = 0; i < count / 2; ++i)
      rows[i].set(kept_where(wanted, rows[i].get() ^ ~0U));
    return count;
  }

  // The site in the slot that a bit stands for.
  [[nodiscard]] Words site_at(const Masks& valid, const Words& bit, std::uint32_t count) const {
    Words head(0U);
    for (std::uint32_t i = 0; i < count; ++i)
      head = head | kept_where((bit >> 4U) == i, heads_[i].get());
    const Words place =
        multiply_wide(head, sizeof(Bucket) / 2).low + (bit & 15U) + (Dim - 1) * kBucketSlots;
    return look_up(reinterpret_cast<const std::uint16_t*>(buckets_.get()),
                   kept_where(valid, place));
  }

  LaneArray lane_starts_;
  LaneArray index_starts_;              // of each lane's marks or buckets
  std::unique_ptr<LaneArray[]> bits_;   // one for each of 32 sites or slots, in every lane
  std::unique_ptr<LaneArray[]> heads_;  // the buckets that a search looks at
  std::unique_ptr<Round[]> rounds_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
