// Exact checks: engines against each other, and replicas against each other.
#include <fmt/format.h>

#include <cstring>
#include <map>

#include "host/model/difference.hpp"
#include "host/model/packing.hpp"
#include "host/run/running_case.hpp"
#include "host/run/starts.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {
namespace {

template <class T>
bool same_bytes(const T* a, const T* b, std::size_t count) {
  return count == 0 || std::memcmp(static_cast<const void*>(a), static_cast<const void*>(b),
                                   count * sizeof(T)) == 0;
}

std::optional<std::size_t> first_to_differ(const Swarm& a, const Swarm& b) {
  for (std::size_t index = 0; index < a.range.count; ++index) {
    if (!same_bytes(a.positions_of(index), b.positions_of(index), a.words_per_replica()) ||
        !same_bytes(&a.chains[index], &b.chains[index], 1)) {
      return index;
    }
  }
  return std::nullopt;
}

class TwinRuns {
 public:
  TwinRuns(const Spec& spec, const EngineMaker& first, const EngineMaker& second,
           std::uint32_t replicas)
      : params_(params_of(spec)), makers_{first, second} {
    plan_ = plan_legs(spec, {rough_collision_rate(spec), {}, {}}, 24.0 / spec.particles);
    plan_.pair_stride = 2;
    plan_.bond_replicas = 64;
    measures_ = measures_of(spec, plan_);
    observables_ = observables_of(spec, plan_);
    // From 61, so that neither the groups nor the series begin where the buffers do.
    starts_ = Swarm(params_, measures_, {61, replicas}, 64);
    generate_starts(spec, params_, starts_, {EngineId::kCpu, available_threads(), {}, ""});
    starts_.reset_counts(params_);
  }

  [[nodiscard]] std::array<Swarm, 2> after(std::uint32_t steps, std::uint32_t samples) const {
    std::array runs{starts_, starts_};
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const auto engine = makers_[i](params_, measures_, runs[i]);
      engine->step(steps);
      // In batches of different sizes, which must make no difference either.
      for (std::uint32_t done = 0; done < samples;) {
        done += produce(*engine, plan_, done, std::min<std::uint64_t>(samples - done, 2 + i));
      }
      engine->download();
    }
    return runs;
  }

  [[nodiscard]] const std::vector<Observable>& observables() const { return observables_; }

 private:
  Params params_;
  Plan plan_;
  Measures measures_{};
  std::vector<Observable> observables_;
  std::array<EngineMaker, 2> makers_;
  Swarm starts_;
};

// From equilibrium, a sampler that never moves along some axis has the right means all the same.
std::optional<int> neglected_axis(const Spec& spec, const Params& params, const Swarm& start,
                                  const Swarm& copies) {
  const Configuration before(params, start.positions_of(0));
  Vector farthest;
  for (std::size_t index = 0; index < copies.range.count; ++index) {
    const Configuration after(params, copies.positions_of(index));
    for (std::size_t i = 0; i < params.particles; ++i) {
      const Vector shift =
          before.nearest_image(after.particles[i].centre - before.particles[i].centre);
      for (int k = 0; k < params.dimensions; ++k)
        farthest[k] = std::max(farthest[k], std::abs(shift[k]));
    }
  }
  for (int k = 0; k < params.dimensions; ++k) {
    if (!spec.is_walled(k) && farthest[k] < 0.1 * std::min(norm(farthest), params.side[k]))
      return k;
  }
  return std::nullopt;
}

Verdict locate_difference(const TwinRuns& twins, std::uint32_t steps) {
  std::uint32_t agreed = 0;
  while (steps - agreed > 1) {
    const std::uint32_t middle = agreed + (steps - agreed) / 2;
    const auto [a, b] = twins.after(middle, 0);
    (first_to_differ(a, b) ? steps : agreed) = middle;
  }
  const auto [a, b] = twins.after(steps, 0);
  const auto index = first_to_differ(a, b);
  if (!index)
    return {Verdict::kFail, "they differ, but not in every run: suspect a race or the hardware"};
  const std::uint64_t events = value_of(twins.after(agreed, 0)[0].chains[*index].events);
  return {Verdict::kFail, fmt::format("replica {} is the first to differ, at event {} (step {})",
                                      a.range.first + *index, events + 1, steps)};
}

}  // namespace

EngineMaker maker_of(const EngineChoice& choice) {
  return [choice](const Params& params, const Measures& measures, Swarm& swarm) {
    return choice.make(params, measures, swarm);
  };
}

Verdict check_bits(const Spec& spec, const EngineMaker& first, const EngineMaker& second,
                   std::uint32_t replicas, std::uint32_t steps) {
  constexpr std::uint32_t kSamples = 5;
  const TwinRuns twins(spec, first, second, replicas);
  const auto [a, b] = twins.after(steps, kSamples);
  if (const auto index = first_to_differ(a, b)) {
    if (const auto [x, y] = twins.after(steps, 0); first_to_differ(x, y))
      return locate_difference(twins, steps);
    return {Verdict::kFail, fmt::format("replica {} differs by event {}, once samples are taken",
                                        a.range.first + *index, value_of(a.chains[*index].events))};
  }
  if (const std::string what = first_difference(a, b, twins.observables()); !what.empty())
    return {Verdict::kFail, "the trajectories agree, but not " + what};
  return {Verdict::kPass, fmt::format("{} events and {} samples", a.total(&ChainRecord::events),
                                      kSamples * replicas)};
}

Verdict check_starts(const Spec& spec, const EngineChoice& first, const EngineChoice& second,
                     std::uint32_t replicas) {
  const Params params = params_of(spec);
  std::array starts{Swarm(params, {}, {0, replicas}, 0), Swarm(params, {}, {0, replicas}, 0)};
  generate_starts(spec, params, starts[0], first);
  generate_starts(spec, params, starts[1], second);
  if (const std::string what = first_difference(starts[0], starts[1], {}); !what.empty())
    return {Verdict::kFail, "the starts differ in " + what};
  return {Verdict::kPass, fmt::format("{} starts", replicas)};
}

Verdict check_annealing_bits(Spec spec, const EngineChoice& first, const EngineChoice& second) {
  spec.populations = 2;
  spec.replicas = 2 * 19;
  spec.sweeps = 1;
  spec.self_check = false;
  const CaseState a = run_to_end(spec, first);
  const CaseState b = run_to_end(spec, second);
  if (const std::string what = first_difference(*a.swarm, *b.swarm, {}); !what.empty())
    return {Verdict::kFail, "they differ in " + what};
  return {Verdict::kPass, fmt::format("{} stages", a.legs)};
}

Verdict check_streams(const Spec& spec, const EngineMaker& engine) {
  const Params params = params_of(spec);
  Swarm one(params, {}, {0, 1}, 0);
  generate_starts(spec, params, one, {});
  Swarm copies(params, {}, {0, 300}, 0);
  for (std::size_t index = 0; index < copies.range.count; ++index)
    std::ranges::copy(one.positions, copies.positions_of(index));
  const auto running = engine(params, {}, copies);
  // Under axes, each refreshment offers only a few choices, so there must be many of them.
  running->advance(
      {std::min(params.chain.refresh_ticks, std::uint64_t{1} << (spec.flows() ? 27U : 3U)), 32});
  running->download();

  std::map<std::vector<std::uint32_t>, std::size_t> seen;
  for (std::size_t index = 0; index < copies.range.count; ++index) {
    const std::uint32_t* words = copies.positions_of(index);
    const auto [other, is_new] =
        seen.try_emplace({words, words + copies.words_per_replica()}, index);
    if (!is_new)
      return {Verdict::kFail,
              fmt::format("replicas {} and {} have one trajectory", other->second, index)};
  }
  if (const auto axis = neglected_axis(spec, params, one, copies))
    return {Verdict::kFail, fmt::format("the particles hardly move along {}", "xyz"[*axis])};
  return {Verdict::kPass, fmt::format("{} replicas from one start", copies.range.count)};
}

Verdict check_thawing(const Spec& spec, const EngineMaker& engine) {
  const Params params = params_of(spec);
  Swarm starts(params, {}, {0, std::clamp(1024 / spec.particles, 1U, 16U)}, 0);
  generate_starts(spec, params, starts, {EngineId::kCpu, available_threads(), {}, ""});
  Swarm later = starts;
  // Each particle is then free some 60 times.
  const auto rounds = static_cast<std::uint32_t>(60 * params.tiling.time_share * spec.particles);
  const auto running = engine(params, {}, later);
  running->advance(
      {whole_ticks(4 * spec.particles / events_per_tick(spec, rough_collision_rate(spec))),
       rounds});
  running->download();

  const std::size_t width = spec.dimensions();
  for (std::size_t index = 0; index < starts.range.count; ++index) {
    for (std::size_t site = 0; site < params.sites; ++site) {
      if (same_bytes(starts.positions_of(index) + site * width,
                     later.positions_of(index) + site * width, width))
        return {Verdict::kFail,
                fmt::format("site {} of replica {} never moved in {} rounds", site, index, rounds)};
    }
  }
  return {Verdict::kPass, fmt::format("every site moved in {} rounds", rounds)};
}

}  // namespace chainswarm
