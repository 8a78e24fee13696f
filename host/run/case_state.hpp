// A case and how far it has come: all that a result file holds about it.
#pragma once

#include "host/plan/model.hpp"
#include "host/plan/sweep.hpp"

namespace chainswarm {

struct CaseState {
  Spec spec;
  std::optional<Plan> plan;  // empty until the pilot has run

  std::uint64_t burn_legs = 0;  // done
  std::uint64_t legs = 0;       // of production, done
  bool finished = false;
  std::string engine;  // that ran last
  double seconds = 0;  // in production
  double worst_overlap = 0;

  // Null before the starts exist, and while the replicas are left on disk.
  std::shared_ptr<const Ensemble> ensemble;

  [[nodiscard]] std::uint64_t samples() const { return plan ? legs / plan->legs_per_sample : 0; }
  // Nominal; the summary measures the true figure.
  [[nodiscard]] double sweeps_done() const {
    return static_cast<double>(samples()) * spec.interval.value_or(0);
  }

  // Empty while the length depends on target_error.
  [[nodiscard]] std::optional<std::uint64_t> samples_wanted() const {
    if (!spec.sweeps || !spec.interval) return std::nullopt;
    return std::max<std::uint64_t>(1, std::llround(*spec.sweeps / *spec.interval));
  }

  [[nodiscard]] const char* status() const {
    if (finished) return "finished";
    if (legs > 0) return "sampling";
    return burn_legs > 0 ? "burn-in" : "pending";
  }
};

inline ReplicaRange replicas_of(const Spec& spec, const Shard& shard) {
  return ReplicaRange{0, spec.replicas.value_or(0)}.part(shard.index, shard.count);
}

// The replicas that the burn-in trace follows.
inline std::uint32_t traced_replicas(const Spec& spec) { return spec.sites() > 512 ? 32 : 256; }

}  // namespace chainswarm
