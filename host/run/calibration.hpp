// The part of a pilot that every case needs: Metropolis' steps, and the rate of events. It has its
// own random key and a fixed number of replicas, so every machine finds the same.
#pragma once

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// So few chains would leave a card nearly empty, and each is far slower there. So pilots use the
// cores, unless the system is large.
EngineChoice pilot_engine(const Spec& spec, const EngineChoice& choice);

std::uint32_t pilot_replicas(const Spec& spec);
Swarm starts_of_pilot(const Spec& spec, std::uint32_t replicas, const Key& key,
                      const EngineChoice& choice);

// Pilots that run side by side share the cores, since fuller packs are more efficient than more
// threads.
class PilotCores {
 public:
  PilotCores(const Spec& spec, const EngineChoice& choice) : choice_(pilot_engine(spec, choice)) {
    ++running_;
  }
  PilotCores(const PilotCores&) = delete;
  PilotCores& operator=(const PilotCores&) = delete;
  ~PilotCores() { --running_; }

  [[nodiscard]] EngineChoice share() const;

 private:
  static inline std::atomic<int> running_ = 0;
  EngineChoice choice_;
};

// A start relaxes to a lower rate of events. This follows it over stretches that double.
class RateWatch {
 public:
  RateWatch(const Spec& spec, const Tuning& tuning, Swarm starts);

  // Once it has settled, or after so many sweeps. The answer does not depend on earlier questions.
  double rate_within(double most_sweeps, const PilotCores& cores);
  [[nodiscard]] const Swarm& swarm() const { return swarm_; }

 private:
  struct Stretch {
    double rate;
    double end_sweeps;
  };

  Params params_;
  double longest_sweeps_;
  Swarm swarm_;
  std::vector<Stretch> stretches_;
};

// What it finds depends on the burn-in, but not on whether that was given or chosen. So giving a
// chosen value back as a key repeats the run exactly.
class Calibration {
 public:
  Calibration(const Spec& spec, const PilotCores& cores);

  Tuning after(double burn_in);

 private:
  const PilotCores& cores_;
  Tuning steps_;
  std::optional<RateWatch> watch_;  // of a flow
};

Tuning calibrate(const Spec& spec, const EngineChoice& choice);

}  // namespace chainswarm
