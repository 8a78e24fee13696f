#include "host/run/timing.hpp"

#include "host/run/starts.hpp"
#include "host/run/stop.hpp"

namespace chainswarm {

Rates measure_rates(const Spec& spec, const Plan& plan, const EngineChoice& choice, double seconds,
                    std::optional<std::uint32_t> replicas) {
  const Params params = params_of(spec, plan);
  const Measures measures = measures_of(spec, plan);
  const std::uint32_t count = replicas.value_or(
      std::min(spec.replicas.value_or(~0U),
               choice.id == EngineId::kReference ? choice.threads : choice.capacity()));

  // For a timing, replicas may share a few starts: their random streams soon part them.
  Ensemble starts(params, {}, {0, std::min(count, spec.sites() > 512 ? 2U : 64U)}, 0);
  generate_starts(spec, params, starts, available_threads());
  make_cpu_engine(params, {}, starts, {available_threads(), "", Search::kAuto})
      ->step(std::max(4096U, 32 * spec.particles));
  Ensemble ensemble(params, measures, {0, count}, spec.series == kAllSeries ? 16 : spec.series);
  for (std::size_t i = 0; i < ensemble.positions.size(); ++i) {
    ensemble.positions[i] = starts.positions[i % starts.positions.size()];
  }
  const auto engine = choice.make(params, measures, ensemble);

  // Each round is longer than the last, and only the last is timed.
  const auto rate_of = [&](auto run_legs) {
    for (double legs = 1;;) {
      const std::uint64_t before = ensemble.total(&ChainRecord::events);
      const Stopwatch watch;
      run_legs(static_cast<std::uint32_t>(legs));
      engine->download();
      const double elapsed = watch.seconds();
      if (elapsed > 0.6 * seconds) {
        return static_cast<double>(ensemble.total(&ChainRecord::events) - before) / elapsed;
      }
      legs = std::ceil(legs * (elapsed < 0.02 * seconds ? 4 : seconds / elapsed));
    }
  };
  Rates rates;
  const std::uint64_t ticks = whole_ticks(1024 / events_per_tick(spec, plan.collision_rate));
  rates.bare = rate_of([&](std::uint32_t legs) { engine->advance({ticks, legs}); });
  if (plan.interval > 0) {
    std::uint64_t done = 0;
    rates.sampling = rate_of([&](std::uint32_t legs) {
      for (const std::uint64_t end = done + legs; done < end;)
        done += produce(*engine, plan, done, end - done);
    });
  }
  return rates;
}

}  // namespace chainswarm
