// A case and how far it has come: all that a result file holds about it.
#pragma once

#include <set>

#include "host/base/provenance.hpp"
#include "host/model/annealing.hpp"
#include "host/model/params.hpp"

namespace chainswarm {

struct Shard {
  std::uint32_t index = 0;
  std::uint32_t count = 1;
};

// What the self-check has done twice, with equal bits.
struct CheckedWork {
  std::uint64_t replicas = 0;  // different ones; of a run that was resumed, in its best stretch
  std::uint64_t events = 0;
  std::set<std::string> comparisons;  // such as "avx2 against portable"
};

inline void to_json(Json& json, const CheckedWork& work) {
  json = {{"replicas", work.replicas}, {"events", work.events}, {"comparisons", work.comparisons}};
}
inline void from_json(const Json& json, CheckedWork& work) {
  work = {json.at("replicas"), json.at("events"), json.at("comparisons")};
}

struct CaseState {
  Spec spec;                   // what was asked
  std::uint32_t replicas = 0;  // in all shards; 0 until an engine is chosen
  Shard shard;
  Key key{};                 // of production's random numbers; once a case exists, it never changes
  std::optional<Plan> plan;  // what was resolved; empty until the pilot has run

  std::uint64_t burn_legs = 0;  // done
  std::uint64_t legs = 0;       // of production, done
  bool finished = false;
  std::uint64_t astray_samples = 0;  // after which it was last stopped for going astray
  double discarded_sweeps = 0;       // of production, which now count among the plan's burn_in
  std::uint32_t lengthenings = 0;    // of the burn-in, after drift in production
  std::uint64_t extra_legs = 0;      // of the latest of those, still to run
  bool keeps_samples = false;        // it ended once, or its user added to its views
  bool is_dropped = false;           // it runs only if it is named
  double lost_pilot_seconds = 0;     // in pilots that a stop cut short
  Json provenance = Json::array();
  std::string engine;  // that ran last
  double seconds = 0;  // in production
  double worst_overlap = 0;
  CheckedWork checked;

  // The sums. Null before the starts exist, and while the replicas are left on disk.
  std::shared_ptr<const Swarm> swarm;

  CaseState() = default;
  explicit CaseState(Spec asked)
      : spec(std::move(asked)), replicas(spec.replicas.value_or(0)), key(key_of(config_of(spec))) {}

  // What production runs on.
  [[nodiscard]] Params params() const {
    Params all = params_of(spec, plan.value_or(Plan{}));
    all.key = key;
    return all;
  }

  // The case as its replicas now are, which under annealing is the last stage that is done.
  [[nodiscard]] Spec spec_of_replicas() const {
    return spec.anneals() && plan && legs > 0 ? spec_at(spec, plan->rungs.at(legs - 1)) : spec;
  }

  [[nodiscard]] ReplicaRange range() const {
    return ReplicaRange{0, replicas}.part(shard.index, shard.count, spec.replicas_together());
  }
  [[nodiscard]] bool has_begun() const { return burn_legs + legs > 0; }
  [[nodiscard]] bool has_replicas() const { return has_begun() || discarded_sweeps > 0; }
  [[nodiscard]] bool has_ended() const { return finished || stopped_astray(); }
  [[nodiscard]] std::uint64_t samples() const { return plan ? legs / plan->legs_per_sample : 0; }
  [[nodiscard]] std::uint64_t frames() const {
    return plan && plan->frame_stride > 0 ? samples() / plan->frame_stride : 0;
  }
  [[nodiscard]] bool stopped_astray() const {
    return !finished && astray_samples > 0 && astray_samples == samples();
  }
  // Nominal; the summary measures the true figure.
  [[nodiscard]] double sweeps_done() const {
    return plan ? static_cast<double>(samples()) * plan->interval : 0;
  }

  // Empty while the length depends on target_error.
  [[nodiscard]] std::optional<std::uint64_t> samples_wanted() const {
    if (!spec.sweeps || !plan) return std::nullopt;
    return std::max<std::uint64_t>(1, std::llround(*spec.sweeps / plan->interval));
  }

  // What to ask for to repeat this case exactly.
  [[nodiscard]] Spec settled() const {
    Spec all = plan ? tuned(spec, *plan) : spec;
    all.replicas = replicas;
    if (plan) all.interval = plan->interval;
    if (plan) all.burn_in = plan->burn_in;
    if (plan && spec.trajectory > 0)
      all.trajectory_interval = static_cast<double>(plan->frame_stride) * plan->interval;
    if (plan && spec.anneals()) {
      all.stages = plan->rungs.size() - plan->lead_in;
      all.from_temperature = 1 / std::abs(plan->rungs.front().epsilon);
    }
    if (finished && !all.sweeps) all.sweeps = sweeps_done();
    return all;
  }

  [[nodiscard]] const char* status() const {
    if (is_dropped) return "dropped";
    if (finished) return "finished";
    if (stopped_astray()) return "astray";
    if (legs > 0) return "sampling";
    return burn_legs > 0 ? "burn-in" : "pending";
  }
};

// The replicas that the burn-in trace follows.
inline std::uint32_t traced_replicas(const Spec& spec) {
  return spec.site_count() > 512 ? 32 : 256;
}

}  // namespace chainswarm
