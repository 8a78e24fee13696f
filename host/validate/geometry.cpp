// The fast search against the reference's, one step at a time.
#include <fmt/format.h>

#include "host/model/packing.hpp"
#include "host/run/case_run.hpp"
#include "host/run/starts.hpp"
#include "host/validate/checks.hpp"
#include "src/interactions/pairs.hpp"
#include "src/reference/sampler.hpp"

namespace chainswarm {
namespace {

// Single precision puts a contact within about 1e-6. Only where the path grazes its target, or two
// events all but tie, can that become more: in about one step of 1e5.
constexpr double kLengthTolerance = 1e-4;
constexpr double kShareOfDoubtfulSteps = 3e-5;

// One step of one replica, and the reference as it stood before it.
class StepUnderTest {
 public:
  StepUnderTest(const Params& params, const Swarm& before, const Swarm& after, std::uint32_t index)
      : params_(params),
        index_(index),
        chain_(before.chains[index]),
        next_(after.chains[index]),
        words_after_(after.positions_of(index)),
        system_(params, before.positions_of(index)),
        sampler_(system_, chain_, index),
        time_(static_cast<double>(kEndlessLeg.ticks - value_of(next_.until_leg_end_ticks)) /
              kTicksPerTime),
        // A tether's pull is an event too, but has no target, and no virial.
        had_event_(params.tethers.stiffness > 0
                       ? value_of(next_.virial) != value_of(chain_.virial)
                       : value_of(next_.events) != value_of(chain_.events)) {}

  // The reference cannot foresee a refreshment's or a proposal's random numbers.
  [[nodiscard]] bool can_be_foreseen() const {
    return !chain_.until_refresh_ticks.is_zero() && !sampler_.flow().proposes();
  }

  // Empty if the reference agrees.
  [[nodiscard]] std::string dissent() const {
    // Convex bodies meet once they are within their tolerance, however slowly they close.
    const double slack =
        (kLengthTolerance + 1000 * params_.hull.tolerance) / sampler_.flow().pace();
    // The same energy budgets as the engine drew.
    const auto seed = Stream<float>{params_.key, index_, chain_.steps}.draw(Purpose::kPairEnergy);
    const auto event = sampler_.next_event(
        time_ + (had_event_ ? slack : -slack), [&](const reference::Event& pair) {
          const std::uint32_t sites = system_.sites_per_particle();
          const std::uint32_t label = params_.rows.frames != 0
                                          ? (pair.target << kBodySiteBits) + pair.mover % sites
                                          : pair.target * sites + (pair.mover ^ chain_.active);
          return pair_budget<float>(seed, label + (pair.by_attraction ? kByAttraction : 0));
        });
    if (const auto wall = sampler_.next_wall(time_ - slack))
      return fmt::format("{}: the reference hit a wall after {:.6f}", name(), wall->time);
    if (!had_event_ && !event) return "";
    if (had_event_ && event && event->time > time_ - slack &&
        (next_.active == event->target ||
         (sampler_.flow().may_keep_the_move() && next_.active == event->mover))) {
      return "";
    }
    return fmt::format("{}: the engine {} after {:.6f}; the reference {}", name(),
                       had_event_ ? fmt::format("hit site {}", next_.active) : "had hit nothing",
                       time_,
                       event ? fmt::format("hit site {} after {:.6f}", event->target, event->time)
                             : "hit nothing");
  }

  // What no amount of rounding excuses.
  [[nodiscard]] std::string breach(const Spec& spec) const {
    for (const std::uint32_t site : sampler_.moving_sites()) {
      if (time_ * sampler_.flow().speed_of(site) >
          std::min(system_.params().side[0], system_.params().side[1]) / 2 - params_.pairs.range)
        return "a step went beyond the reach of the nearest image";
    }
    if (worst_bond(params_, words_after_) > largest_overlap(spec))
      return "a particle lost its shape";
    if (worst_overlap(params_, words_after_).depth > largest_overlap(spec))
      return "a site overlaps another, or a wall";
    const auto turning = [](const ChainRecord& chain) {
      return from_bits(chain.move_words[3]);  // the lifting variable's number
    };
    if (spec.move().id == move_id("Bisector") && parameter_of(params_of(spec), "alternates") != 0 &&
        had_event_ == (turning(next_) == turning(chain_)))
      return "the hybrid must switch flows at events, and only then";
    return "";
  }

  [[nodiscard]] std::string name() const {
    return fmt::format("replica {}, step {}", index_, value_of(chain_.steps));
  }

 private:
  const Params& params_;
  std::uint32_t index_;
  const ChainRecord& chain_;
  const ChainRecord& next_;
  const std::uint32_t* words_after_;
  reference::System system_;
  reference::Sampler sampler_;
  double time_;
  bool had_event_;
};

}  // namespace

Verdict check_geometry(const Spec& spec, const EngineMaker& engine, std::uint32_t steps) {
  const Params params = params_of(spec);
  Swarm now(params, {}, {0, 16}, 0);
  generate_starts(spec, params, now, {EngineId::kCpu, available_threads(), {}, ""});
  const auto running = engine(params, {}, now);
  running->step(64);
  running->download();

  Swarm before;
  double compared = 0;
  std::vector<std::string> dissents;
  for (std::uint32_t step = 0; step < steps; ++step) {
    before = now;
    running->step(1);
    running->download();
    for (std::uint32_t index = 0; index < now.range.count; ++index) {
      const StepUnderTest taken(params, before, now, index);
      if (!taken.can_be_foreseen()) continue;
      ++compared;
      if (const std::string fault = taken.breach(spec); !fault.empty())
        return {Verdict::kFail, taken.name() + ": " + fault};
      if (std::string text = taken.dissent(); !text.empty()) dissents.push_back(std::move(text));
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
