// A pack of replicas, one to a lane (the World of src/state/world.hpp).
//
// A search first lists each lane's few candidates, in rounds of one per lane, so that the exact
// formulas run on full vectors.
#pragma once

#include "kernels/simd/site_index.hpp"

namespace chainswarm::CHAINSWARM_ISA {

template <int Dim>
class World : public SiteIndex<Dim> {
  using Index = SiteIndex<Dim>;
  using Index::blocks_, Index::buckets_, Index::cells_, Index::layout_, Index::positions_,
      Index::sites_;
  using typename Index::Position;

 public:
  using Points = Point<Floats, Dim>;

  World(const Params& params, const Buckets& buckets)
      : Index(params, buckets, kLanes),
        bits_(new LaneArray[2 * blocks_ + cells_ / 2 + 2]),
        heads_(new LaneArray[cells_ + 1]),
        rounds_(new Round[sites_ + std::size_t{kBucketSlots} * (cells_ + 1)]) {
    lane_starts_.set(multiply_wide(lane_numbers(), this->stride_).low);
    index_starts_.set(multiply_wide(lane_numbers(), blocks_ + cells_).low);
  }

  [[nodiscard]] Points row(const Words& number) const {
    CHAINSWARM_EXPECT(number < this->rows_);
    const LaneArray index(number + lane_starts_.get());
    const auto first = gather(index.data());
    const auto second = gather(index.data() + kRegisterLanes);
    return make_vec<Words, Dim>([&](int k) { return Words(first[k], second[k]); });
  }

  [[gnu::noinline]] CHAINSWARM_FLAT void set_row(const Masks& mask, const Words& number,
                                                 const Points& to) {
    const LaneArray index(number + lane_starts_.get());
    const Lanes<Dim> points(any(!mask) ? select(mask, to, row(number)) : to);
    for (int lane = 0; lane < kLanes; ++lane) positions_[index[lane]] = points[lane];
  }

  // Not inlined: every model shares one copy.
  [[gnu::noinline]] CHAINSWARM_FLAT void move(const Masks& mask, const Words& site,
                                              const Points& to) {
    const Points merged = any(!mask) ? select(mask, to, row(site)) : to;
    const Lanes<Dim> points(merged);
    if (layout_.used) {
      const LaneArray sites(site);
      const LaneArray bucket(this->template cell_of<Floats>(merged) + index_starts_.get());
      for (int lane = 0; lane < kLanes; ++lane)
        this->move_in_buckets(lane, sites[lane], bucket[lane], points[lane]);
      return;
    }
    const LaneArray index(site + lane_starts_.get());
    const Words block = (site >> 6U) + index_starts_.get();
    const LaneArray byte((block << 6U) + (block << (Dim + 4U)) + (site & 63U));
    static_assert(sizeof(typename Index::Block) == (1U << 6U) + (1U << (Dim + 4U)));
    Position* const positions = positions_.get();
    auto* const bytes = reinterpret_cast<std::uint8_t*>(this->coarse_.get());
    for (int lane = 0; lane < kLanes; ++lane) {
      const Position position = points[lane];
      std::uint8_t* const top = bytes + byte[lane];
      positions[index[lane]] = position;
      for_index<Dim>([&](std::size_t k) { top[k * kBlockSites] = position[k] >> 24U; });
    }
  }

  template <class Visitor>
  void for_each_near(const Masks& wanted, const Window<Floats, Dim>& window,
                     const OwnSites<Floats>& own, Visitor visit) {
    const int rounds =
        layout_.used ? list_from_buckets(wanted, window, own) : list_from_scan(wanted, window, own);
    for (int i = 0; i < rounds; ++i) {
      const Round& round = rounds_[i];
      const Words site = round.sites.get();
      visit(site != kNoSite, site, round.positions);
    }
  }

 private:
  struct Round {
    LaneArray sites;  // kNoSite where a lane has run out
    Points positions;
  };

  // Vectors of words in memory, where scalar code can take one lane's.
  template <int Size>
  struct Lanes {
    std::array<LaneArray, Size> parts;

    explicit Lanes(const Vec<Words, Size>& words) {
      for_index<Size>([&](int k) { parts[k].set(words[k]); });
    }
    Vec<std::uint32_t, Size> operator[](int lane) const {
      return make_vec<std::uint32_t, Size>([&](int k) { return parts[k][lane]; });
    }
  };

  // Plain loads beat the gather instruction on most processors. One load brings both x and y, into
  // an order from which a single shuffle within each 128 bits sorts them out.
  [[nodiscard]] std::array<WordRegister, Dim> gather(const std::uint32_t* index) const {
    const Position* const positions = positions_.get();
    const auto pairs = [&]<int... I>(int offset, std::integer_sequence<int, I...>) {
      const auto pair = [&](int lane) {
        double both = 0;  // only a carrier for the bits, that loads straight into a vector
        std::memcpy(&both, &positions[index[lane]], sizeof both);
        return both;
      };
      return as<WordRegister>(DoubleRegister{pair(I / 2 * 4 + I % 2 + offset)...});
    };
    const WordRegister a = pairs(0, std::make_integer_sequence<int, kRegisterLanes / 2>{});
    const WordRegister b = pairs(2, std::make_integer_sequence<int, kRegisterLanes / 2>{});
    constexpr auto kXs = [](int i) { return i / 4 * 4 + i % 2 * 2 + i % 4 / 2 * kRegisterLanes; };
    std::array<WordRegister, Dim> result;
    result[0] = shuffled(a, b, kXs);
    result[1] = shuffled(a, b, [](int i) { return decltype(kXs){}(i) + 1; });
    if constexpr (Dim == 3) {
      result[2] = [&]<int... I>(std::integer_sequence<int, I...>) {
        return WordRegister{positions[index[I]][2]...};
      }(std::make_integer_sequence<int, kRegisterLanes>{});
    }
    return result;
  }

  // table[index], for each lane.
  template <class T>
  static Words look_up(const T* table, const Words& index) {
    const LaneArray places(index);
    return [&]<int... I>(std::integer_sequence<int, I...>) {
      return Words(WordRegister{table[places[I]]...},
                   WordRegister{table[places[kRegisterLanes + I]]...});
    }(std::make_integer_sequence<int, kRegisterLanes>{});
  }

  void fill(Round& round, const Words& site) {
    round.positions = row(min(site, Words(sites_ - 1)));
    round.sites.set(site);
  }

  static Words shifted_left(std::uint32_t bits, const Words& places) {
    return {(WordRegister{} + bits) << places.first, (WordRegister{} + bits) << places.second};
  }

  static Words shifted_right(std::uint32_t bits, const Words& places) {
    return {(WordRegister{} + bits) >> places.first, (WordRegister{} + bits) >> places.second};
  }

  // These two fill rounds_, and return their number.
  [[gnu::noinline]] CHAINSWARM_FLAT int list_from_scan(const Masks& wanted,
                                                       const Window<Floats, Dim>& window,
                                                       const OwnSites<Floats>& own) {
    const auto site_at = [](const Masks& valid, const Words& bit) {
      return select(valid, bit, Words(kNoSite));
    };
    if (blocks_ == 1) {  // the paper's systems: with a constant, the loops over blocks fall away
      scan(wanted, window, own, 1);
      return list_from_two_rows(site_at);
    }
    scan(wanted, window, own, blocks_);
    return list_from_rows(2 * blocks_, site_at);
  }

  [[gnu::noinline]] CHAINSWARM_FLAT int list_from_buckets(const Masks& wanted,
                                                          const Window<Floats, Dim>& window,
                                                          const OwnSites<Floats>& own) {
    const CellBlock<Floats> block = block_of(window, layout_.grid);
    std::array<std::uint32_t, 3> extent{1, 1, 1};
    for_index<Dim>([&](int k) {
      for (extent[k] = 2; any(wanted && extent[k] < block.count[k]);) ++extent[k];
    });
    int rounds = 0;
    if (Dim == 2 && extent[0] == 2 && extent[1] == 2) {  // the usual case, with constants
      rounds = list_from_block(wanted, window, own, block, {2, 2, 1});
    } else {
      rounds = list_from_block(wanted, window, own, block, extent);
    }
    for (std::uint32_t i = 0; any(i < this->spills_.get()); ++i) {
      const Masks listed = i < this->spills_.get();
      const Words site =
          look_up(this->spilled_.get(),
                  select(listed, multiply_wide(lane_numbers(), sites_).low + i, Words(0U)));
      fill(rounds_[rounds++], select(wanted && listed && !own.holds(site), site, Words(kNoSite)));
    }
    return rounds;
  }

  // Sets the candidates' bits.
  void scan(const Masks& wanted, const Window<Floats, Dim>& window, const OwnSites<Floats>& own,
            std::uint32_t blocks) {
    const Bounds<Floats, Dim> bytes = in_bytes(window, {24, 24, 24});
    const Lanes<Dim> low(bytes.low);
    const Lanes<Dim> span(bytes.span);
    const auto* block = this->coarse_.get();
    LaneArray* const rows = bits_.get();
    for (int lane = 0; lane < kLanes; ++lane) {
      for (std::size_t i = 0; i < blocks; ++i) {
        const std::uint64_t bits = Index::outside({low[lane], span[lane]}, *block++);
        rows[2 * i][lane] = static_cast<std::uint32_t>(bits);
        rows[2 * i + 1][lane] = static_cast<std::uint32_t>(bits >> 32U);
      }
    }
    // A particle's sites can lie in two rows.
    const Words own_bits = shifted_left((1U << own.count) - 1, own.first & 31U);
    const Words own_bits_after =
        shifted_right(((1U << own.count) - 1) >> 1U, (own.first & 31U) ^ 31U);
    for (std::uint32_t row = 0; row < 2 * blocks; ++row) {
      const std::uint32_t sites = sites_ - min(sites_, 32 * row);
      const Words present(sites < 32 ? (1U << sites) - 1 : ~0U);
      const Words excluded = rows[row].get() | select((own.first >> 5U) == row, own_bits,
                                                      select((own.first >> 5U) + 1U == row,
                                                             own_bits_after, Words(0U)));
      rows[row].set(select(wanted, present & (excluded ^ ~0U), Words(0U)));
    }
  }

  // Two buckets make a row of bits.
  int list_from_block(const Masks& wanted, const Window<Floats, Dim>& window,
                      const OwnSites<Floats>& own, const CellBlock<Floats>& block,
                      const std::array<std::uint32_t, 3>& extent) {
    std::array<Words, kMostBodySites> own_slots;
    for (std::uint32_t k = 0; k < own.count; ++k)
      own_slots[k] = look_up(this->slots_.get(), own.first + lane_starts_.get() + k);
    LaneArray* const heads = heads_.get();
    LaneArray* const rows = bits_.get();
    std::uint32_t count = 0;
    for (std::uint32_t x = 0; x < extent[0]; ++x) {
      for (std::uint32_t y = 0; y < extent[1]; ++y) {
        for (std::uint32_t z = 0; z < extent[2]; ++z, ++count) {
          const Words head =
              block.template cell<Dim>({x, y, z}, layout_.grid) + index_starts_.get();
          Words slots =
              select(wanted && x < block.count[0] && y < block.count[1] && z < block.count[2],
                     Words(0xffffU), Words(0U));
          for (std::uint32_t k = 0; k < own.count; ++k)
            slots = slots & select((own_slots[k] >> 4U) == head,
                                   shifted_left(1, own_slots[k] & 15U) ^ ~0U, Words(~0U));
          heads[count].set(head);
          rows[count / 2].set(count % 2 == 0 ? slots : rows[count / 2].get() | (slots << 16U));
        }
      }
    }
    if (count % 2 == 1) heads[count++] = heads[0];

    const Bounds<Floats, Dim> bytes = in_bytes(window, layout_.shift);
    const Lanes<Dim> low(bytes.low);
    const Lanes<Dim> span(bytes.span);
    const auto* const buckets = buckets_.get();
    for (int lane = 0; lane < kLanes; ++lane) {
      const Bounds<float, Dim> ours{low[lane], span[lane]};
      for (std::size_t i = 0; i < count / 2; ++i)
        rows[i][lane] &=
            ~Index::outside(ours, buckets[heads[2 * i][lane]], buckets[heads[2 * i + 1][lane]]);
    }
    const auto site_at = [&](const Masks& valid, const Words& bit) {
      Words head = heads[0].get();
      for (std::uint32_t i = 1; i < count; ++i)
        head = select((bit >> 4U) == i, heads[i].get(), head);
      const Words place =
          multiply_wide(head, sizeof(*buckets) / 2).low + (bit & 15U) + Dim * kBucketSlots / 2;
      return select(valid, look_up(reinterpret_cast<const std::uint16_t*>(buckets), place),
                    Words(kNoSite));
    };
    return count == 4 ? list_from_two_rows(site_at) : list_from_rows(count / 2, site_at);
  }

  // The lowest set bit is a power of two, whose float exponent is its index. 0 gives -127.
  static Words lowest_bit(const Words& bits) {
    return ((bits_of(signed_to_float(bits & (0U - bits))) << 1U) >> 24U) - 127U;
  }

  template <class SiteAt>
  int list_from_two_rows(SiteAt site_at) {
    Words lower = bits_[0].get();
    Words upper = bits_[1].get();
    int rounds = 0;
    for (Masks valid = (lower | upper) != 0U; any(valid); valid = (lower | upper) != 0U) {
      const Masks in_upper = lower == 0U;
      fill(rounds_[rounds++], site_at(valid, lowest_bit(select(in_upper, upper, lower)) +
                                                 select(in_upper, Words(32U), Words(0U))));
      upper = select(in_upper, upper & (upper - 1U), upper);
      lower = lower & (lower - 1U);
    }
    return rounds;
  }

  // Each lane skips its empty rows, by a word with a bit for each of 32 of them.
  template <class SiteAt>
  int list_from_rows(std::uint32_t row_count, SiteAt site_at) {
    int rounds = 0;
    for (std::uint32_t first = 0; first < row_count; first += 32) {
      const LaneArray* const rows = &bits_[first];
      const std::uint32_t count = min(32U, row_count - first);
      Words rows_left(0U);
      for (std::uint32_t i = 0; i < count; ++i)
        rows_left = rows_left | select(rows[i].get() == 0U, Words(0U), Words(1U << i));
      Words row(0U);
      Words bits(0U);
      for (Masks valid = rows_left != 0U; any(valid); valid = (rows_left | bits) != 0U) {
        const Masks spent = bits == 0U;
        const Words next = select(spent, lowest_bit(rows_left), Words(kNoSite));
        for (std::uint32_t i = 0; i < count; ++i) bits = select(next == i, rows[i].get(), bits);
        row = select(spent, next + first, row);
        rows_left = select(spent, rows_left & (rows_left - 1U), rows_left);
        fill(rounds_[rounds++], site_at(valid, (row << 5U) + lowest_bit(bits)));
        bits = bits & (bits - 1U);
      }
    }
    return rounds;
  }

  LaneArray lane_starts_;
  LaneArray index_starts_;              // of each lane's blocks or buckets
  std::unique_ptr<LaneArray[]> bits_;   // one for each of 32 sites or slots, in every lane
  std::unique_ptr<LaneArray[]> heads_;  // the buckets that a search looks at
  std::unique_ptr<Round[]> rounds_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
