// The fast search against the reference's, one step at a time.
#include <fmt/format.h>

#include "host/model/packing.hpp"
#include "host/run/case_run.hpp"
#include "host/run/starts.hpp"
#include "host/validate/checks.hpp"
#include "src/potentials.hpp"
#include "src/reference/sampler.hpp"

namespace chainswarm {
namespace {

// Single precision puts a contact within about 1e-6. Only where the path grazes its target, or two
// events all but tie, can that become more: in about one step of 1e5.
constexpr double kLengthTolerance = 1e-4;
constexpr double kShareOfDoubtfulSteps = 3e-5;

// Empty if the reference agrees with the step from `before` to `after`.
std::string dissent(const Params& params, const Ensemble& before, const Ensemble& after,
                    std::uint32_t index) {
  const ChainRecord& chain = before.chains[index];
  const ChainRecord& next = after.chains[index];
  const double speed = params.flow == FlowId::kTranslation ? chain.modifier : 1;
  const double time =
      static_cast<double>(kEndlessLeg.ticks - value_of(next.until_leg_end)) / kTicksPerTime;
  const double slack = kLengthTolerance / speed;
  const bool had_event = value_of(next.events) != value_of(chain.events);

  reference::System system(params, before.positions_of(index));
  // The same energy budgets as the engine drew.
  const General::Events<float> events({params.key, index, chain.steps}, params);
  const auto event =
      reference::Sampler(system, chain, index)
          .next_event(time + (had_event ? slack : -slack),
                      [&](std::uint32_t mover, std::uint32_t target) {
                        return events.budget(target * system.monomers() + (mover ^ chain.active));
                      });
  if (!had_event && !event) return "";
  if (had_event && event && event->time > time - slack &&
      (next.active == event->target ||
       ((params.flow == FlowId::kAxes || params.flow == FlowId::kRigid) &&
        next.active == event->mover))) {
    return "";
  }
  return fmt::format(
      "replica {}, step {}: the engine {} after {:.6f}; the reference {}", index,
      value_of(chain.steps),
      had_event ? fmt::format("hit site {}", next.active) : "had hit nothing", time,
      event ? fmt::format("hit site {} after {:.6f}", event->target, event->time) : "hit nothing");
}

// What no amount of rounding excuses.
std::string breach(const Spec& spec, const Params& params, const Ensemble& before,
                   const Ensemble& after, std::uint32_t index) {
  const ChainRecord& chain = before.chains[index];
  const ChainRecord& next = after.chains[index];
  const double length = static_cast<double>(kEndlessLeg.ticks - value_of(next.until_leg_end)) /
                        kTicksPerTime * (params.flow == FlowId::kTranslation ? chain.modifier : 1);
  double speed = 1;
  if (params.flow == FlowId::kRigid)
    speed = std::hypot(chain.direction[0], chain.direction[1]) +
            std::abs(chain.modifier) * params.inverse_arm * spec.reach();
  if (length * speed > std::min(params.side[0], params.side[1]) / 2 - params.range) {
    return "a step went beyond the reach of the nearest image";
  }
  if (worst_bond(params, after.positions_of(index)) > largest_overlap(spec))
    return "a particle lost its shape";
  if (spec.has_core() &&
      worst_overlap(params, after.positions_of(index)).depth > largest_overlap(spec))
    return "two sites overlap";
  const bool had_event = value_of(next.events) != value_of(chain.events);
  if (spec.scheme->alternates && had_event == (next.modifier == chain.modifier)) {
    return "the hybrid must switch flows at events, and only then";
  }
  return "";
}

}  // namespace

Verdict check_geometry(const Spec& spec, const EngineMaker& engine, std::uint32_t steps) {
  const Params params = params_of(spec);
  Ensemble now(params, {}, {0, 16}, 0);
  generate_starts(spec, params, now, {EngineId::kCpu, available_threads(), {}, ""});
  const auto running = engine(params, {}, now);
  running->step(64);
  running->download();

  Ensemble before;
  double compared = 0;
  std::vector<std::string> dissents;
  for (std::uint32_t step = 0; step < steps; ++step) {
    before = now;
    running->step(1);
    running->download();
    for (std::uint32_t index = 0; index < now.range.count; ++index) {
      // The reference cannot foresee a refreshment's or a proposal's random numbers.
      const ChainRecord& chain = before.chains[index];
      if (chain.until_refresh.is_zero() || (params.flow == FlowId::kEcmcMet && chain.modifier > 0))
        continue;
      ++compared;
      if (const std::string fault = breach(spec, params, before, now, index); !fault.empty()) {
        return {Verdict::kFail,
                fmt::format("replica {}, step {}: {}", index, value_of(chain.steps), fault)};
      }
      if (std::string text = dissent(params, before, now, index); !text.empty())
        dissents.push_back(std::move(text));
    }
  }
  if (compared == 0) return {Verdict::kNotRun, "every step began with a refreshment"};
  if (static_cast<double>(dissents.size()) > 3 + 2 * kShareOfDoubtfulSteps * compared) {
    return {Verdict::kFail, fmt::format("{} of {} steps differ, first {}", dissents.size(),
                                        compared, dissents.front())};
  }
  return {Verdict::kPass,
          fmt::format("{} steps, {} of them grazing or tied", compared, dissents.size())};
}

}  // namespace chainswarm
