// Which engine a case runs on, and with how much of the machine.
#pragma once

#include "host/model/spec.hpp"
#include "host/run/activity.hpp"
#include "host/run/cluster.hpp"
#include "kernels/annealing.hpp"

namespace chainswarm {

struct EngineChoice {
  EngineId id = EngineId::kCpu;  // never kAuto
  int threads = 1;
  std::vector<Gpu> gpus;
  std::string path;          // of the cpu engine; empty takes the fastest
  unsigned team = 0;         // of the cuda engine; 0 if not chosen yet
  std::string why_no_gpu{};  // if there is one that auto could not use
  std::shared_ptr<Activity> activity = std::make_shared<Activity>();

  // Of the other cases that will share the cards with this one.
  std::uint32_t company_replicas = 0;
  bool holds_the_cards = false;  // see CardGate
  Shadowing shadowing{};         // see SelfCheck

  // For checks, which must reach every kernel, and have launches of a known length.
  Search search = Search::kAuto;
  std::uint32_t steps_per_launch = 0;

  // Long preparations call this often. See Activity::check_in.
  void report(double share) const {
    activity->share = share;
    activity->check_in();
  }

  // Enough chains to keep the hardware busy, and the replicas that have so many.
  [[nodiscard]] std::uint32_t capacity() const;
  [[nodiscard]] std::uint32_t capacity_for(const Spec& spec) const;
  // What replicas = auto means.
  [[nodiscard]] std::uint32_t replicas_for(const Spec& spec) const;
  // The same case on the cpu engine, which has the same bits.
  [[nodiscard]] EngineChoice on_cores() const;
  [[nodiscard]] std::string cpu_path() const {
    return path.empty() ? cpu_paths().front().name : path;
  }
  [[nodiscard]] std::string description() const;
  [[nodiscard]] std::unique_ptr<Engine> make(const Params& params, const Measures& measures,
                                             Swarm& swarm) const;
  [[nodiscard]] std::unique_ptr<Annealer> make_annealer(const Populations& populations,
                                                        Swarm& swarm) const;

 private:
  [[nodiscard]] CudaOptions cuda_options() const;
};

// As probe_gpu, but it first tells the user if that may take long.
std::string open_gpu(const Gpu& gpu);

// `wanted_gpus` is the key gpus; empty means all.
std::vector<Gpu> gpus_named(const GpuSurvey& survey, const std::vector<int>& wanted_gpus);
EngineChoice choose_engine(const Spec& spec, const std::vector<int>& wanted_gpus);

// A card needs many chains to beat the cores. Of cases with these numbers of them, the cores
// take the smallest, one after another, for as long as they would finish before the card. Returns
// their places.
std::vector<std::size_t> better_on_cores(const std::vector<std::uint32_t>& replicas, int threads);

// GPUs are dealt out to the ranks that see them. Where ranks outnumber them, they share.
std::vector<Gpu> gpus_of_rank(const std::vector<Gpu>& gpus, const cluster::Place& place);

// Of a command that may use these cards.
Json provenance_with(const std::vector<Gpu>& gpus);

int available_threads();
double available_memory_bytes();

}  // namespace chainswarm
