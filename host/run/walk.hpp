// A pilot's replicas from one kind of start, and what its rounds have measured on them.
#pragma once

#include <map>

#include "host/run/head_start.hpp"
#include "host/run/machine.hpp"
#include "host/run/settling.hpp"
#include "host/stats/estimator.hpp"

namespace chainswarm {

// Each round has these samples, at four times the interval of the one before.
inline std::uint64_t samples_of_round(const Spec& spec) {
  return spec.site_count() > 512 ? 128 : 256;
}
inline double first_interval(const Spec& spec) { return spec.site_count() > 512 ? 2 : 0.25; }

struct Walk {
  Swarm swarm;
  std::map<std::string, Settling> settling = {};  // of the observables that must settle
  double target_cost = 0;
  double sweeps_run = 0;         // as planned
  double last_round_sweeps = 0;  // as counted

  // Returns the estimates by their place among the observables. The round may be part of a head
  // start.
  std::map<std::size_t, Estimate> round(const Spec& spec, Plan plan, std::uint64_t samples,
                                        const EngineChoice& choice,
                                        HeadStart* head_start = nullptr);

 private:
  void watch_settling(const Spec& spec, const Plan& plan, const std::vector<std::int64_t>& before,
                      const Swarm& sampled, std::uint64_t samples);
};

}  // namespace chainswarm
