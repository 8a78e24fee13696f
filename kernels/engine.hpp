// The one interface behind which the cuda, cpu and reference engines stand.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernels/swarm.hpp"
#include "src/models/listed.hpp"

namespace chainswarm {

// Works on a Swarm that the caller owns, and that must not be touched until download().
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
  // No box moves meanwhile. Tiles run rounds_for_steps() instead.
  virtual void step(std::uint32_t steps) = 0;

  // Brings the Swarm up to date.
  virtual void download() = 0;
  // Or at least the positions of its first replicas.
  virtual void download_positions(std::size_t /*replicas*/) { download(); }
};

// Engine::sample, for legs that may have more samples than the engine takes at once.
inline void sample_in_batches(Engine& engine, const Legs& legs, std::uint64_t first_sample) {
  for (std::uint32_t done = 0, legs_left = legs.count; legs_left > 0;) {
    const std::uint32_t samples = std::min(engine.largest_batch(), legs.samples() - done);
    const std::uint32_t later_legs = (legs.samples() - done - samples) * legs.per_sample;
    engine.sample({legs.ticks, legs_left - later_legs, legs.per_sample}, first_sample + done);
    done += samples;
    legs_left = later_legs;
  }
}

inline constexpr Legs kEndlessLeg{std::uint64_t{1} << 62U, 1};

// What Engine::step stands for in tiles, where a round must have a fixed time.
inline Legs rounds_for_steps(const Params& params, std::uint32_t steps) {
  const bool counts_steps = !move_of(params).flows;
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

// How a pack lists its candidates. Solo replicas are in no pack, and run in scalar code.
enum class Listing : std::uint8_t { kAllLanes, kByReplica, kSolo };

struct CpuOptions {
  int threads = 1;
  std::string path;  // one of cpu_paths(); empty takes the first
  Search search = Search::kAuto;
  std::optional<Listing> listing = std::nullopt;  // empty chooses
};

struct CpuPath {
  std::string name;
  int lanes;
};

// The instruction sets that this processor can run, fastest first. "portable" is always last.
std::vector<CpuPath> cpu_paths();

// How many of so many replicas it takes for their chains to fill one pack of the fastest path.
inline std::uint32_t replicas_of_pack(const Params& params, std::uint32_t replicas) {
  return std::clamp(cpu_paths().front().lanes / params.tiling.tiles(), 1U, replicas);
}

std::unique_ptr<Engine> make_cpu_engine(const Params& params, const Measures& measures,
                                        Swarm& swarm, const CpuOptions& options);

// Measures the first `count` replicas where they are, on the cores.
std::vector<TermSums> terms_of_first(const Params& params, const Measures& measures,
                                     const Swarm& swarm, std::uint32_t count, int threads);

// A flow need not be written a second time, but then the reference engine lacks it.
bool reference_has(MoveId move);

std::unique_ptr<Engine> make_reference_engine(const Params& params, const Measures& measures,
                                              Swarm& swarm, int threads);

struct Gpu {
  int index;
  std::string name;
  std::string identity;    // the same in every process that sees this card
  int compute_capability;  // 80 for 8.0
  int multiprocessors;
  std::size_t memory_bytes;
  std::uint32_t resident_replicas;  // that it runs at once: small ones, until a case is known
  bool has_machine_code;            // otherwise the driver compiles the kernels when it is opened
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  std::string why_none;          // with the remedy
  bool card_is_present = false;  // even if none can be used
};

// Cores that take a card's orders too, for a few of its replicas.
struct Shadowing {
  // Is given those replicas before an order, and after it on the card and on the cores. They have
  // only what belongs to a replica. It throws if they differ. If it is empty, nothing is shadowed.
  std::function<void(int gpu, const Swarm& before, const Swarm& card, const Swarm& cores)> compare;
  int threads = 1;
};

struct CudaOptions {
  std::vector<int> gpus;
  Search search = Search::kAuto;
  std::uint32_t steps_per_launch = 0;  // 0 aims at 50 ms
  unsigned team = 0;                   // one of kTeams; 0 guesses from the number of replicas
  bool holds_the_cards = false;        // the caller has taken the CardGate
  Shadowing shadowing{};
};

// The lanes that share a replica. The last is a whole thread block.
inline constexpr std::array<unsigned, 6> kTeams{2, 4, 8, 16, 32, 128};

// Sets the driver's variables that the user has not. Call it before there is a second thread.
void prepare_cuda();

// This opens no context, so it cannot lock anyone out of a card.
GpuSurvey survey_gpus();

// Opens the card. Returns why it cannot be used, with the remedy, or nothing.
std::string probe_gpu(const Gpu& gpu);

// The replicas or tiles that fill an open card. A team of 0 stands for the one that is likely best.
std::uint32_t resident_chains(const Gpu& gpu, const Params& params, unsigned team);

std::unique_ptr<Engine> make_cuda_engine(const Params& params, const Measures& measures,
                                         Swarm& swarm, const CudaOptions& options);

}  // namespace chainswarm
