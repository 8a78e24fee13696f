#include "host/run/timing.hpp"

#include <ctime>

#include "host/model/tiles.hpp"
#include "host/run/starts.hpp"
#include "host/run/stop.hpp"
#include "host/stats/estimator.hpp"
#include "kernels/card_gate.hpp"

namespace chainswarm {

Rates measure_rates(const Spec& spec, const Plan& plan, EngineChoice choice, double seconds,
                    std::optional<std::uint32_t> replicas) {
  const Params params = params_of(spec, plan);
  const Measures measures = measures_of(spec, plan);
  const std::uint32_t count = replicas.value_or(
      std::min(spec.replicas.value_or(~0U),
               choice.id == EngineId::kReference ? choice.threads : choice.capacity_for(spec)));

  // For a timing, replicas may share a few starts: their random streams soon part them.
  Swarm starts(
      params, {},
      {0, std::min(count, !fits_one_chain(spec) ? 1U : (spec.site_count() > 512 ? 2U : 64U))}, 0);
  generate_starts(spec, params, starts, {EngineId::kCpu, available_threads(), {}, ""});
  make_cpu_engine(params, {}, starts, {available_threads(), "", Search::kAuto})
      ->step(std::max(4096U, 32 * spec.particles));
  Swarm swarm(params, measures, {0, count}, spec.series == kAllSeries ? 16 : spec.series);
  for (std::size_t i = 0; i < swarm.positions.size(); ++i) {
    swarm.positions[i] = starts.positions[i % starts.positions.size()];
  }
  if (choice.id == EngineId::kCuda && choice.team == 0)
    choice.team = fastest_team(params, swarm, choice);
  const auto engine = choice.make(params, measures, swarm);

  // Rounds grow until one is long enough. Then some more of that length are timed.
  constexpr int kRepeats = 5;
  const auto rate_of = [&](auto run_legs) {
    std::vector<double> rates;
    double time = 0;
    double events = 0;
    double busy = 0;
    for (double legs = 1; rates.size() < kRepeats;) {
      const std::uint64_t before = swarm.total(&ChainRecord::events);
      const Stopwatch watch;
      const std::clock_t begun = std::clock();
      run_legs(static_cast<std::uint32_t>(legs));
      engine->download_positions(0);  // waits for a card, without the time of a copy
      const double elapsed = watch.seconds();
      engine->download();
      const double wanted = seconds / kRepeats;
      if (rates.empty() && elapsed < 0.6 * wanted) {
        legs = std::ceil(legs * (elapsed < 0.1 * wanted ? 4 : wanted / elapsed));
        continue;
      }
      const auto made = static_cast<double>(swarm.total(&ChainRecord::events) - before);
      rates.push_back(made / elapsed);
      time += elapsed;
      events += made;
      busy += static_cast<double>(std::max<std::clock_t>(1, std::clock() - begun));
    }
    const double error = weighted_mean(rates, std::vector<double>(kRepeats, 1)).error;
    return std::tuple(events / time, error, events * CLOCKS_PER_SEC / busy);
  };
  Rates rates{choice.description()};
  const double events_of_leg = is_tiled(spec) ? kSweepsPerRound * spec.particles : 1024;
  const std::uint64_t ticks =
      whole_ticks(events_of_leg / events_per_tick(spec, plan.collision_rate));
  std::tie(rates.bare, rates.bare_error, rates.bare_on_core) =
      rate_of([&](std::uint32_t legs) { engine->advance({ticks, legs}); });
  if (plan.interval > 0) {
    std::uint64_t done = 0;
    std::tie(rates.sampling, rates.sampling_error, rates.sampling_on_core) =
        rate_of([&](std::uint32_t legs) {
          for (const std::uint64_t end = done + legs; done < end;)
            done += produce(*engine, plan, done, end - done);
        });
  }
  return rates;
}

unsigned fastest_team(const Params& params, const Swarm& swarm, EngineChoice choice) {
  // Copies of the case's own replicas stand in for its company: a full card wants narrower teams.
  constexpr std::size_t kMostWordsOfCompany = std::size_t{1} << 25U;
  const std::uint32_t tiles = params.tiling.tiles();
  const auto company = static_cast<std::uint32_t>(
      std::min<std::size_t>({std::min(choice.company_replicas, choice.capacity()) / tiles,
                             kMostWordsOfCompany / swarm.words_per_replica()}));
  const std::uint32_t most = std::max(1U, 2 * choice.capacity() / tiles);
  Swarm trial(params, {}, {0, std::min(swarm.range.count + company, most)}, 0);
  // In tiles, enough to outweigh the cutting.
  const std::uint32_t steps = params.tiling.is_on() ? 4 * params.particles : 64;
  for (std::size_t i = 0; i < trial.positions.size(); ++i)
    trial.positions[i] = swarm.positions[i % swarm.positions.size()];
  choice.holds_the_cards = true;
  choice.shadowing = {};
  std::uint64_t multiprocessors = 0;
  for (const Gpu& gpu : choice.gpus) multiprocessors += gpu.multiprocessors;
  std::pair<double, unsigned> best{std::numeric_limits<double>::infinity(), 0};
  for (const unsigned team : kTeams) {
    // A team with lanes to spare cannot win, unless the card would stand idle without it.
    if (team > 8 && std::uint64_t{trial.range.count} * tiles * team > 8192 * multiprocessors &&
        params.sites / tiles <= 4 * team)
      continue;
    choice.team = team;
    const auto engine = choice.make(params, {}, trial);
    // Other cases wait meanwhile. Other programs cannot be made to, so the best of a few counts.
    const auto alone = CardGate::take();
    engine->step(1);
    for (int sample = 0; sample < 3; ++sample) {
      const Stopwatch watch;
      engine->step(steps);
      best = std::min(best, {watch.seconds(), team});
    }
  }
  return best.second;
}

}  // namespace chainswarm
