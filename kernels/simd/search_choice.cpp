#include "kernels/simd/search_choice.hpp"

#include <ctime>
#include <span>
#include <utility>

namespace chainswarm {
namespace {

constexpr std::uint32_t kMostScannedAlone = 64;  // which is all that SoloWorld can
constexpr std::uint32_t kMostWorthATrial = 2048;
constexpr double kSecondsOfTrial = 1e-3;

// These two give the way that a run begins with, as measured on a Zen 3.
std::uint32_t most_scanned_of(const Params& params) {
  if (params.dimensions == 2) return 192;
  return has_long_lists(params) ? 900 : 448;
}

Listing likeliest_listing(const Params& params, bool has_cells, std::size_t pack_size, int lanes) {
  const bool has_teams = std::cmp_less_equal(2 * pack_size, lanes);
  if (has_long_lists(params) && (has_cells || has_teams)) return Listing::kByReplica;
  return pack_size <= kMostSolo ? Listing::kSolo : Listing::kAllLanes;
}

// Other programs cannot dilute it.
double seconds_of_thread() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

void SearchWay::run(const SimdKernels& kernels, const Params& params, const PackOfReplicas& pack,
                    const Legs& legs, std::uint32_t most_steps) const {
  if (!is_solo) return kernels.advance(params, buckets, pack, legs, most_steps);
  const std::size_t words = std::size_t{params.rows.all} * params.dimensions;
  for (std::uint32_t i = 0; std::cmp_less(i, pack.count); ++i) {
    const std::size_t slot = pack.snapshots != nullptr ? std::size_t{i} * legs.samples() : 0;
    kernels.advance_one(params, buckets,
                        {pack.first_replica + i, 1, pack.positions + i * words, pack.chains + i,
                         pack.snapshots + slot * words, pack.virials + slot},
                        legs, most_steps);
  }
}

SearchChoice::SearchChoice(const Params& params, const SimdKernels& kernels,
                           const CpuOptions& options, std::size_t pack_size)
    : params_(params), kernels_(kernels), pack_size_(pack_size) {
  const auto add = [&](std::uint32_t most_scanned, double crowding, Listing listing) {
    SearchWay way{{}, listing == Listing::kSolo && kernels.advance_one != nullptr};
    way.buckets = buckets_for_moves(
        params, way.is_solo ? std::min(most_scanned, kMostScannedAlone) : most_scanned, crowding);
    way.buckets.lists_by_replica = listing == Listing::kByReplica;
    if (std::ranges::count(ways_, way) == 0) ways_.push_back(way);
  };
  const std::uint32_t most_scanned = options.search == Search::kAuto
                                         ? most_scanned_of(params)
                                         : (options.search == Search::kScan ? ~0U : 0);
  add(most_scanned, 1,
      options.listing.value_or(
          likeliest_listing(params, params.sites > most_scanned, pack_size, kernels.lanes)));
  // A trial is an endless leg, but a rescaling has only one turn for each particle.
  if (options.search == Search::kAuto && !options.listing && params.move != kRescaleId) {
    for (const Listing listing : {Listing::kAllLanes, Listing::kByReplica, Listing::kSolo}) {
      if (listing == Listing::kSolo && pack_size > 2 * kMostSolo) continue;
      if (params.sites <= kMostWorthATrial) add(~0U, 1, listing);
      for (const double crowding : {1.0, 1.15, 0.7}) {
        if (params.sites > kMostScannedAlone) add(0, crowding, listing);
      }
    }
  }
  // The trials, with the loading of their packs, then take about a fiftieth of the time so far.
  next_choice_seconds_ =
      200 * kSecondsOfTrial * (1 + params.sites / 1000.0) * static_cast<double>(ways_.size());
}

double SearchChoice::seconds_of(const SearchWay& way, const Swarm& swarm,
                                std::uint32_t steps) const {
  const std::size_t count = std::min<std::size_t>(pack_size_, swarm.range.count);
  std::vector<std::uint32_t> positions(swarm.positions.data(),
                                       swarm.positions.data() + count * swarm.words_per_replica());
  std::vector<ChainRecord> chains(swarm.chains.data(), swarm.chains.data() + count);
  const double begun = seconds_of_thread();
  way.run(kernels_, params_,
          {swarm.range.first, static_cast<int>(count), positions.data(), chains.data(), nullptr,
           nullptr},
          kEndlessLeg, steps);
  return seconds_of_thread() - begun;
}

void SearchChoice::reconsider(double seconds, const Swarm& swarm) {
  seconds_worked_ += seconds;
  if (ways_.size() == 1 || seconds_worked_ < next_choice_seconds_) return;
  next_choice_seconds_ = 8 * seconds_worked_;
  // Loading a pack can take longer than a short trial's steps, and must not count.
  const auto net_seconds = [&](const SearchWay& way, std::uint32_t steps) {
    const double loading = std::min(seconds_of(way, swarm, 1), seconds_of(way, swarm, 1));
    return seconds_of(way, swarm, steps) - loading;
  };
  const double length =
      std::min(30 * kSecondsOfTrial, std::max(kSecondsOfTrial, seconds_worked_ / 500));
  std::uint32_t steps = 16;
  while (net_seconds(way(), steps) < length / 2 && steps < 1U << 24U) steps *= 2;
  // Noise should not unseat the way in use, so another must win clearly, and three times running.
  const auto wins = [&](const SearchWay& other) {
    return net_seconds(other, steps) < 0.95 * net_seconds(way(), steps);
  };
  for (SearchWay& other : std::span(ways_).subspan(1)) {
    if (std::ranges::all_of(std::array{1, 2, 3}, [&](int /*round*/) { return wins(other); }))
      std::swap(other, ways_.front());
  }
}

}  // namespace chainswarm
