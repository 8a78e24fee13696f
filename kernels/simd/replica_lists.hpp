// Lists a pack's candidates one replica after another. That is quicker than all lanes at once if
// the lists are long, and it lets the lanes of a team share one list.
#pragma once

#include "kernels/simd/lane_lists.hpp"
#include "kernels/simd/lane_memory.hpp"
#include "kernels/simd/site_index.hpp"
#include "kernels/simd/site_lists.hpp"
#include "kernels/simd/teams.hpp"
#include "kernels/simd/touched_cells.hpp"

namespace chainswarm::CHAINSWARM_ISA {

template <int Dim>
class ReplicaLists : public SiteIndex<Dim> {
  using Index = SiteIndex<Dim>;

 protected:
  using typename Index::Bucket;
  using typename Index::Position;
  using Round = RoundOfCandidates<Dim>;

  ReplicaLists(const Params& params, const Buckets& buckets, const Teams& teams)
      : Index(params, buckets, teams.count()),
        teams_(teams),
        touched_(buckets.grid, params.searched_box),
        list_stride_((params.sites + 40) / 64 * 64 + 96) {
    if (!buckets.lists_by_replica) return;
    lists_.reset(new std::uint16_t[teams.count() * list_stride_]);
    numbers_.reset(new std::uint16_t[std::size_t{kRowSites} * this->scanned_rows_]);
    for (std::uint32_t site = 0; site < kRowSites * this->scanned_rows_; ++site)
      numbers_[site] = site;
    for (int lane = 0; lane < kLanes; ++lane)
      entry_offsets_[lane] = entry_of_lane(lane) * sizeof(ListEntry);
  }

  // Calls search(lanes, test_for), and again for lanes whose window is too large for marks. A
  // lane's test takes two places with 16 sites each, or a scanned row, and gives a bit for each
  // site that is no candidate.
  template <class Search>
  void test_window(const Masks& wanted, const Window<Floats, Dim>& window,
                   const HalfWindow<Floats, Dim>* half, Search search) const {
    const auto ball = this->ball_of(window);
    const Lanes<2> balls(ball.words);
    if (half == nullptr) {
      search(wanted, [&](int lane) {
        return [words = balls[lane]](const auto&... at) { return outside<Dim>(words, at...); };
      });
    } else {
      const Lanes<5> halves(this->half_of(*half));
      search(wanted, [&](int lane) {
        return [words = balls[lane], side = halves[lane]](const auto&... at) {
          return outside<Dim>(words, side, at...);
        };
      });
    }
    if (any(wanted && ball.holds_all)) [[unlikely]] {
      search(wanted && ball.holds_all, [](int /*lane*/) {
        return []<class At>(const At& first, const At& second) -> std::uint32_t {
          if constexpr (std::is_same_v<At, MarksAt>)
            return empty_slots(first.sites) | empty_slots(second.sites) << 16U;
          return 0;
        };
      });
    }
  }

  // Returns the end of the rounds.
  [[gnu::noinline]] CHAINSWARM_FLAT Round* list_by_replica(const Masks& wanted,
                                                           const Window<Floats, Dim>& window,
                                                           const HalfWindow<Floats, Dim>* half,
                                                           const OwnSites<Floats>& own,
                                                           Round* rounds) {
    const bool has_cells = this->layout_.used;
    if (has_cells) touched_.find(wanted, window, half);
    LaneArray lengths(Words(0U));
    const auto list = [&](const Masks& lanes, auto test_for) {
      for_each_lane(teams_.leaders_of(lanes), [&](int lane) {
        std::uint16_t* const first = &lists_[list_stride_ * lane];
        lengths[lane] = (has_cells ? with_buckets(first, lane, test_for(lane))
                                   : with_rows(first, lane, test_for(lane))) -
                        first;
      });
    };
    test_window(wanted, window, half, list);
    return rounds_of_lists(lengths, own, rounds);
  }

  Teams teams_;

 private:
  // These two add the sites that `test` does not rule out, and return the list's new end.
  template <class Test>
  std::uint16_t* with_rows(std::uint16_t* end, int lane, Test test) const {
    const std::uint16_t* const marks =
        this->scanned_marks() + std::size_t{this->marks_stride_} * lane;
    const std::size_t plane = Dim == 3 ? this->plane_ : 0;
    const std::uint16_t* const numbers = numbers_.get();
    for (std::size_t first = 0, sites = this->sites_; first < sites; first += kRowSites) {
      std::uint32_t bits = ~test(marks + first, marks + first + plane);
      if (first + kRowSites > sites) bits &= (1U << (sites - first)) - 1;
      end = with_sites(with_sites(end, bits, numbers + first), bits >> 16U, numbers + first + 16);
    }
    return end;
  }

  template <class Test>
  std::uint16_t* with_buckets(std::uint16_t* end, int lane, Test test) const {
    const Bucket* const buckets = &this->buckets_[std::size_t{this->cells_} * lane];
    touched_.for_each(lane, [&](std::uint32_t cell) {
      const Bucket& bucket = buckets[cell];
      end = with_sites(end, ~test(bucket.at(), bucket.at()), bucket.site.data());
    });
    for (std::uint32_t i = 0; i < this->spills_[lane]; ++i)
      *end++ = this->spilled_[std::size_t{this->sites_} * lane + i];
    return end;
  }

  // Each round first holds its lanes' entries, and is then turned into vectors where it lies.
  Round* rounds_of_lists(const LaneArray& lengths, const OwnSites<Floats>& own, Round* rounds) {
    static_assert(sizeof(Round) >= kLanes * sizeof(ListEntry));
    std::uint32_t longest = 0;
    const auto put_all = [&](auto place_of) {
      for (std::uint32_t team = 0; team < teams_.count(); ++team) {
        const Position* const positions = this->positions_of(team);
        const std::uint16_t* const list = &lists_[list_stride_ * team];
        for (std::size_t i = 0, length = lengths[team]; i < length; ++i) {
          ListEntry entry;
          std::memcpy(&entry, positions + list[i], sizeof entry);  // a lane's rows have spare ones
          entry[3] = list[i];
          std::memcpy(reinterpret_cast<char*>(rounds) + place_of(team, i), &entry, sizeof entry);
        }
        longest = std::max(longest, lengths[team]);
      }
    };
    const std::uint32_t width = teams_.width();
    if (width == 1) {
      put_all([](int team, std::size_t i) {
        return i * sizeof(Round) + entry_of_lane(team) * sizeof(ListEntry);
      });
    } else {
      put_all([&, count = teams_.count()](std::size_t team, std::size_t i) {
        const std::size_t slot = i * count + team;
        return slot / kLanes * sizeof(Round) + entry_offsets_[slot % kLanes];
      });
    }
    const Words length = look_up(lengths.data(), teams_.team_of_lanes());
    Round* next = rounds;
    for (std::uint32_t first = 0; first < longest; first += width, ++next) {
      const std::array<Words, 4> words = transposed(next);
      const Masks valid =
          signed_less(teams_.place_in_team() + first, length) && !own.holds(words[3]);
      *next = {valid, kept_where(valid, words[3]),
               make_vec<Words, Dim>([&](int k) { return words[k]; })};
    }
    return next;
  }

  TouchedCells<Dim> touched_;
  LaneArray entry_offsets_;                   // in a round, in bytes
  std::size_t list_stride_;                   // an odd number of cache lines
  std::unique_ptr<std::uint16_t[]> lists_;    // [replica][list_stride], of candidates
  std::unique_ptr<std::uint16_t[]> numbers_;  // 0, 1, 2...
};

}  // namespace chainswarm::CHAINSWARM_ISA
