// The positions of a pack of replicas, and the search among them (the World of src/step.hpp).
//
// A search first lists each lane's few candidates, in rounds of one per lane, so that the exact
// formulas run on full vectors. Small systems find them by comparing the top byte of every
// coordinate with the window, a register of sites at a time. Large ones use cells.
#pragma once

#include <memory>

#include "kernels/cell_list.hpp"
#include "kernels/simd/pack.hpp"

namespace chainswarm::CHAINSWARM_ISA {

template <int Dim>
class World {
 public:
  using Points = Point<Floats, Dim>;
  using Position = Point<float, Dim>;

  World(const Params& params, const Grid* grid)
      : params_(params),
        grid_(grid),
        blocks_((params.sites + kBlockSites - 1) / kBlockSites),
        // An odd number of cache lines, so that the lanes do not compete for the same cache sets.
        stride_(blocks_ * kBlockSites + 8),
        links_per_lane_(grid != nullptr ? CellList<Dim>::links_needed(*grid, params.sites) : 0),
        positions_(new Position[std::size_t{kLanes} * stride_]()),
        coarse_(new Block[std::size_t{kLanes} * blocks_]()),
        links_(new std::uint16_t[std::size_t{kLanes} * links_per_lane_ + 1]),
        visits_(new Visit[std::size_t{kLanes} * params.sites + 1]),
        rows_(new LaneArray[std::size_t{2} * blocks_]),
        rounds_(new Round[params.sites + 1]) {
    lane_starts_.set(multiply_wide(lane_numbers(), stride_).low);
    block_starts_.set(multiply_wide(lane_numbers(), blocks_).low);
    links_[std::size_t{kLanes} * links_per_lane_] = kNoLink;  // a cell that is always empty
  }

  void load(int lane, const std::uint32_t* words) {
    Position* positions = positions_of(lane);
    std::memcpy(positions, words, params_.sites * sizeof(Position));
    if (grid_ != nullptr) {
      cells_of(lane).build(positions);
      return;
    }
    for (std::uint32_t block = 0; block < blocks_; ++block) {
      Block& coarse = coarse_[lane * blocks_ + block];
      for (std::uint32_t i = 0; i < kBlockSites; ++i) {
        for_index<Dim>(
            [&](int k) { coarse.top[k][i] = positions[block * kBlockSites + i][k] >> 24U; });
      }
    }
  }

  void save(int lane, std::uint32_t* words) {
    std::memcpy(words, positions_of(lane), params_.sites * sizeof(Position));
  }

  [[nodiscard]] Points position(const Words& site) const {
    const LaneArray index(site + lane_starts_.get());
    const auto first = gather(index.data());
    const auto second = gather(index.data() + kRegisterLanes);
    return make_vec<Words, Dim>([&](int k) { return Words(first[k], second[k]); });
  }

  // Not inlined: every model shares one copy.
  [[gnu::noinline]] CHAINSWARM_FLAT void move(const Masks& mask, const Words& site,
                                              const Points& to) {
    const Points points = any(!mask) ? select(mask, to, position(site)) : to;
    const LaneArray sites(site);
    std::array<LaneArray, Dim> coordinates;
    for_index<Dim>([&](int k) { coordinates[k].set(points[k]); });
    const auto target = [&](int lane) {
      return make_vec<std::uint32_t, Dim>([&](int k) { return coordinates[k][lane]; });
    };
    if (grid_ != nullptr) {
      for (int lane = 0; lane < kLanes; ++lane) {
        Position& position = positions_of(lane)[sites[lane]];
        cells_of(lane).relocate(sites[lane], position, target(lane));
        position = target(lane);
      }
      return;
    }
    const LaneArray index(site + lane_starts_.get());
    const Words block = (site >> 6U) + block_starts_.get();
    const LaneArray byte((block << 6U) + (block << (Dim + 4U)) + (site & 63U));
    static_assert(sizeof(Block) == (1U << 6U) + (1U << (Dim + 4U)));
    Position* const positions = positions_.get();
    auto* const bytes = reinterpret_cast<std::uint8_t*>(coarse_.get());
    for (int lane = 0; lane < kLanes; ++lane) {
      const Position position = target(lane);
      std::uint8_t* const top = bytes + byte[lane];
      positions[index[lane]] = position;
      for_index<Dim>([&](std::size_t k) { top[k * kBlockSites] = position[k] >> 24U; });
    }
  }

  template <int OwnSites, class Visitor>
  void for_each_near(const Masks& wanted, const Window<Floats, Dim>& window, const Words& own,
                     Visitor visit) {
    const int rounds = list_candidates<OwnSites>(wanted, window, own);
    for (int i = 0; i < rounds; ++i) {
      const Round& round = rounds_[i];
      const Words site = round.sites.get();
      visit(site != kNone, site, round.positions);
    }
  }

  template <class Hit>
  static Hit earliest(const Hit& hit) {
    return hit;
  }
  static Words total_energy(const Words& sum) { return sum; }
  static bool anyone(const Masks& mask) { return any(mask); }
  static void barrier() {}

 private:
  static constexpr std::uint32_t kBlockSites = 64;
  static constexpr std::uint32_t kNone = ~0U;

  struct alignas(64) Block {
    std::array<std::array<std::uint8_t, kBlockSites>, Dim> top;
  };
  struct Round {
    LaneArray sites;  // kNone where a lane has run out
    Points positions;
  };
  struct Visit {
    std::uint16_t lane;
    std::uint16_t site;
  };

  // A window in top bytes, each repeated four times. They are offset by 128, because x86 compares
  // only signed bytes.
  struct CoarseWindow {
    std::array<LaneArray, Dim> low;
    std::array<LaneArray, Dim> span;

    explicit CoarseWindow(const Window<Floats, Dim>& window) {
      const auto repeated = [](const Words& byte) {
        return multiply_wide(byte ^ 0x80U, 0x01010101U).low;
      };
      for_index<Dim>([&](int k) {
        const Words half_span = ((window.low[k] & 0xffffffU) >> 1U) + (window.span[k] >> 1U) + 1U;
        low[k].set(repeated(window.low[k] >> 24U));
        span[k].set(repeated(min(half_span >> 23U, Words(255U))));
      });
    }

    // One bit for each of the block's sites that lies outside.
    [[nodiscard]] std::uint64_t outside(int lane, const Block& block) const {
      std::uint64_t bits = 0;
      for_index<kBlockSites / kRegisterBytes>([&](int part) {
        SignedByteRegister beyond{};
        for_index<Dim>([&](int k) {
          ByteRegister bytes;
          std::memcpy(&bytes, &block.top[k][std::size_t{kRegisterBytes} * part], sizeof bytes);
          beyond |=
              as<SignedByteRegister>(bytes - as<ByteRegister>(WordRegister{} + low[k][lane])) >
              as<SignedByteRegister>(WordRegister{} + span[k][lane]);
        });
        bits |= byte_signs(beyond) << (part * kRegisterBytes);
      });
      return bits;
    }
  };

  [[nodiscard]] Position* positions_of(int lane) const { return &positions_[lane_starts_[lane]]; }
  [[nodiscard]] CellList<Dim> cells_of(int lane) const {
    return {&links_[std::size_t{links_per_lane_} * lane], *grid_, params_.sites};
  }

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

  void fill(Round& round, const Masks& valid, const Words& site) {
    round.positions = position(select(valid, site, Words(0U)));
    round.sites.set(select(valid, site, Words(kNone)));
  }

  // Fills rounds_, and returns their number. Without cells, sites come in order of index.
  template <int OwnSites>
  [[gnu::noinline]] CHAINSWARM_FLAT int list_candidates(const Masks& wanted,
                                                        const Window<Floats, Dim>& window,
                                                        const Words& own) {
    const Words first_own = own & (0U - OwnSites);
    if (grid_ != nullptr) return list_from_cells(wanted, window, first_own, OwnSites);
    if (blocks_ == 1) {  // the paper's systems: with a constant, the loops over blocks fall away
      scan(wanted, window, first_own, OwnSites, 1);
      return list_from_two_rows();
    }
    scan(wanted, window, first_own, OwnSites, blocks_);
    return list_from_rows();
  }

  // Sets the candidates' bits in rows_.
  void scan(const Masks& wanted, const Window<Floats, Dim>& window, const Words& first_own,
            std::uint32_t own_sites, std::uint32_t blocks) {
    const CoarseWindow coarse(window);
    const Block* block = coarse_.get();
    LaneArray* const rows = rows_.get();
    for (int lane = 0; lane < kLanes; ++lane) {
      for (std::size_t i = 0; i < blocks; ++i) {
        const std::uint64_t bits = coarse.outside(lane, *block++);
        rows[2 * i][lane] = static_cast<std::uint32_t>(bits);
        rows[2 * i + 1][lane] = static_cast<std::uint32_t>(bits >> 32U);
      }
    }
    const WordRegister body = WordRegister{} + ((1U << own_sites) - 1);
    const Words own_bits(body << (first_own.first & 31U), body << (first_own.second & 31U));
    for (std::uint32_t row = 0; row < 2 * blocks; ++row) {
      const std::uint32_t sites = params_.sites - chainswarm::min(params_.sites, 32 * row);
      const Words present(sites < 32 ? (1U << sites) - 1 : ~0U);
      const Words excluded =
          rows[row].get() | select((first_own >> 5U) == row, own_bits, Words(0U));
      rows[row].set(select(wanted, present & (excluded ^ ~0U), Words(0U)));
    }
  }

  // The lowest set bit is a power of two, whose float exponent is its index. 0 gives -127.
  static Words lowest_bit(const Words& bits) {
    return ((bits_of(signed_to_float(bits & (0U - bits))) << 1U) >> 24U) - 127U;
  }

  int list_from_two_rows() {
    Words lower = rows_[0].get();
    Words upper = rows_[1].get();
    int rounds = 0;
    for (Masks valid = (lower | upper) != 0U; any(valid); valid = (lower | upper) != 0U) {
      const Masks in_upper = lower == 0U;
      fill(rounds_[rounds++], valid,
           lowest_bit(select(in_upper, upper, lower)) + select(in_upper, Words(32U), Words(0U)));
      upper = select(in_upper, upper & (upper - 1U), upper);
      lower = lower & (lower - 1U);
    }
    return rounds;
  }

  // Each lane skips its empty rows, by a word with a bit for each of 32 of them.
  int list_from_rows() {
    int rounds = 0;
    for (std::uint32_t first = 0; first < 2 * blocks_; first += 32) {
      const LaneArray* const rows = &rows_[first];
      const std::uint32_t count = chainswarm::min(32U, 2 * blocks_ - first);
      Words rows_left(0U);
      for (std::uint32_t i = 0; i < count; ++i)
        rows_left = rows_left | select(rows[i].get() == 0U, Words(0U), Words(1U << i));
      Words row(0U);
      Words bits(0U);
      for (Masks valid = rows_left != 0U; any(valid); valid = (rows_left | bits) != 0U) {
        const Masks spent = bits == 0U;
        const Words next = select(spent, lowest_bit(rows_left), Words(kNone));
        for (std::uint32_t i = 0; i < count; ++i) bits = select(next == i, rows[i].get(), bits);
        row = select(spent, next + first, row);
        rows_left = select(spent, rows_left & (rows_left - 1U), rows_left);
        fill(rounds_[rounds++], valid, (row << 5U) + lowest_bit(bits));
        bits = bits & (bits - 1U);
      }
    }
    return rounds;
  }

  // Walking each cell's list in turn would mispredict a branch in almost every cell. Instead, the
  // heads of all lanes' cells go into one queue, and each site that is taken adds its successor.
  int list_from_cells(const Masks& wanted, const Window<Floats, Dim>& window,
                      const Words& first_own, std::uint32_t own_sites) {
    const CellBlock<Floats> block = block_of(window, *grid_);
    const std::uint16_t* const links = links_.get();
    const LaneArray link_starts(multiply_wide(lane_numbers(), links_per_lane_).low);
    Visit* tail = visits_.get();
    const auto enqueue = [&](int lane, std::uint32_t link) {
      *tail = {static_cast<std::uint16_t>(lane), links[link]};
      tail += links[link] != kNoLink;
    };
    const auto reaches = [&](int axis, std::uint32_t offset) { return offset < block.count[axis]; };
    for (std::uint32_t x = 0; any(reaches(0, x)); ++x) {
      for (std::uint32_t y = 0; any(reaches(0, x) && reaches(1, y)); ++y) {
        for (std::uint32_t z = 0; any(reaches(2, z)); ++z) {
          const Words head =
              link_starts.get() + params_.sites + block.template cell<Dim>({x, y, z}, *grid_);
          const LaneArray heads(select(wanted && reaches(0, x) && reaches(1, y) && reaches(2, z),
                                       head, Words(kLanes * links_per_lane_)));
          for (int lane = 0; lane < kLanes; ++lane) enqueue(lane, heads[lane]);
        }
      }
    }

    std::array<LaneArray, Dim> low;
    std::array<LaneArray, Dim> span;
    for_index<Dim>([&](int k) {
      low[k].set(window.low[k]);
      span[k].set(window.span[k]);
    });
    const LaneArray own(first_own);
    const Position* const positions = positions_.get();
    Round* const rounds = rounds_.get();
    LaneArray counts(0U);
    for (const Visit* next = visits_.get(); next != tail; ++next) {
      const auto [lane, site] = *next;
      enqueue(lane, link_starts[lane] + site);
      const Position& position = positions[lane_starts_[lane] + site];
      std::uint32_t inside = site - own[lane] >= own_sites;
      for_index<Dim>([&](int k) { inside &= position[k] - low[k][lane] <= span[k][lane]; });
      rounds[counts[lane]].sites[lane] = site;
      counts[lane] += inside;
    }
    for (std::uint32_t i = 0;; ++i) {
      const Masks valid = i < counts.get();
      if (!any(valid)) return static_cast<int>(i);
      fill(rounds[i], valid, rounds[i].sites.get());
    }
  }

  const Params& params_;
  const Grid* grid_;  // null: no cells
  std::uint32_t blocks_;
  std::uint32_t stride_;
  std::uint32_t links_per_lane_;
  LaneArray lane_starts_;
  LaneArray block_starts_;
  std::unique_ptr<Position[]> positions_;  // [lane][stride]
  std::unique_ptr<Block[]> coarse_;        // [lane][block]
  std::unique_ptr<std::uint16_t[]> links_;
  std::unique_ptr<Visit[]> visits_;
  std::unique_ptr<LaneArray[]> rows_;  // a bit for each of 32 sites, in every lane
  std::unique_ptr<Round[]> rounds_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
