// The one interface behind which the cuda, cpu and reference engines stand.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernels/ensemble.hpp"

namespace chainswarm {

// Works on an Ensemble that the caller owns, and that must not be touched until download().
// Results do not depend on how a run is cut into calls.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  virtual void advance(const Legs& legs) = 0;

  // Advances, and measures. The legs may have at most largest_batch() samples.
  virtual void sample(const Legs& legs, std::uint64_t first_sample) = 0;
  [[nodiscard]] virtual std::uint32_t largest_batch() const = 0;

  // Takes single steps, without regard to the clock: for timing, tuning and comparing engines.
  // Tiles run rounds_for_steps() instead.
  virtual void step(std::uint32_t steps) = 0;

  // Brings the Ensemble up to date.
  virtual void download() = 0;
  // Or at least the positions of its first replicas.
  virtual void download_positions(std::size_t /*replicas*/) { download(); }
};

inline constexpr Legs kEndlessLeg{std::uint64_t{1} << 62U, 1};

// What Engine::step stands for in tiles, where a round must have a fixed time.
inline Legs rounds_for_steps(const Params& params, std::uint32_t steps) {
  const bool counts_steps = params.move == MoveId::kMetropolis || params.move == MoveId::kRelax;
  const std::uint32_t rounds =
      (steps - one_if(steps > 0)) / (kSweepsPerRound * params.particles) + 1;
  return {std::uint64_t{steps / rounds} * (counts_steps ? 1 : params.chain.horizon_ticks / 4),
          rounds};
}

// The flow time that a replica's last call of Engine::step took.
inline std::uint64_t ticks_of_steps(const Params& params, std::uint32_t steps,
                                    const ChainRecord& chain) {
  if (!params.tiling.is_on()) return kEndlessLeg.ticks - value_of(chain.until_leg_end_ticks);
  const Legs rounds = rounds_for_steps(params, steps);
  return rounds.count * rounds.ticks;
}

// Every strategy gives the same bits. Tests force each one.
enum class Search : std::uint8_t { kAuto, kScan, kCells };

struct CpuOptions {
  int threads = 1;
  std::string path;  // one of cpu_paths(); empty takes the first
  Search search = Search::kAuto;
  std::optional<bool> solo = std::nullopt;  // each replica in scalar code; empty chooses
};

struct CpuPath {
  std::string name;
  int lanes;
};

// The instruction sets that this processor can run, fastest first. "portable" is always last.
std::vector<CpuPath> cpu_paths();

std::unique_ptr<Engine> make_cpu_engine(const Params& params, const Measures& measures,
                                        Ensemble& ensemble, const CpuOptions& options);

// Measures the first `count` replicas where they are, on the cores.
std::vector<TermSums> terms_of_first(const Params& params, const Measures& measures,
                                     const Ensemble& ensemble, std::uint32_t count, int threads);

std::unique_ptr<Engine> make_reference_engine(const Params& params, const Measures& measures,
                                              Ensemble& ensemble, int threads);

struct Gpu {
  int index;
  std::string name;
  std::string identity;    // the same in every process that sees this card
  int compute_capability;  // 80 for 8.0
  int multiprocessors;
  std::size_t memory_bytes;
  std::uint32_t resident_replicas;  // small systems that it can run at once
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  std::string why_none;          // with the remedy
  bool card_is_present = false;  // even if none can be used
};

struct CudaOptions {
  std::vector<int> gpus;
  Search search = Search::kAuto;
  std::uint32_t steps_per_launch = 0;  // 0 aims at 50 ms
  unsigned team = 0;                   // one of kTeams; 0 guesses from the number of replicas
  bool holds_the_cards = false;        // the caller has taken the CardGate
};

// The lanes that share a replica. The last is a whole thread block.
inline constexpr std::array<unsigned, 6> kTeams{2, 4, 8, 16, 32, 128};

// Sets the driver's variables that the user has not. Call it before there is a second thread.
void prepare_cuda();

// This opens no context, so it cannot lock anyone out of a card.
GpuSurvey survey_gpus();

// Opens the card. Returns why it cannot be used, with the remedy, or nothing.
std::string probe_gpu(const Gpu& gpu);

std::unique_ptr<Engine> make_cuda_engine(const Params& params, const Measures& measures,
                                         Ensemble& ensemble, const CudaOptions& options);

}  // namespace chainswarm
