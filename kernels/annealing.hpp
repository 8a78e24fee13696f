// Population annealing, as each engine does it. A stage weighs the replicas for the next density or
// temperature, resamples each population by those weights, and runs the chains there.
#pragma once

#include <span>

#include "kernels/engine.hpp"
#include "kernels/resampling.hpp"

namespace chainswarm {

struct AnnealingStage {
  std::uint32_t number;
  Params params;
  Measures measures;   // without g(r)
  int energy_channel;  // -1 if there is none
  std::uint64_t ticks;

  // The replicas are rescaled from these Params. If there are none, they are cooled.
  std::optional<Params> rescaled_from;
  float cooling;
};

// Works on a Swarm of whole populations, which the caller owns, and which must not be touched until
// download(). Only its tallies of the stages are up to date before that.
class Annealer {
 public:
  Annealer() = default;
  Annealer(const Annealer&) = delete;
  Annealer& operator=(const Annealer&) = delete;
  virtual ~Annealer() = default;

  // Returns false if no replica of some population has any weight. It changes no replica.
  [[nodiscard]] virtual bool weigh(const AnnealingStage& stage) = 0;
  // The rest of the stage that was weighed last.
  virtual void resample_and_run(const AnnealingStage& stage) = 0;
  virtual void download() = 0;
};

// Of all populations, also those that another shard or rank has.
struct Populations {
  std::uint32_t count;
  std::uint32_t size;

  [[nodiscard]] StageTally tally(const Swarm& swarm, std::uint32_t stage,
                                 std::uint32_t population) const;
  // For consecutive populations, from that of the replica `first`.
  void set_tallies(Swarm& swarm, std::uint32_t stage, std::uint32_t first,
                   std::span<const StageTally> tallies) const;
};

using EngineMaker = std::function<std::unique_ptr<Engine>(const Params&, const Measures&, Swarm&)>;

// For the engines that run on the cores.
std::unique_ptr<Annealer> make_host_annealer(const Populations& populations, Swarm& swarm,
                                             EngineMaker maker);
std::unique_ptr<Annealer> make_cuda_annealer(const Populations& populations, Swarm& swarm,
                                             const CudaOptions& options);

}  // namespace chainswarm
