#include "host/run/machine.hpp"

#include <unistd.h>

#include <iostream>
#include <mutex>
#include <numeric>

#include "host/base/errors.hpp"
#include "host/base/provenance.hpp"
#include "host/model/params.hpp"
#include "host/model/tiles.hpp"
#include "host/run/launcher.hpp"

namespace chainswarm {

std::uint32_t EngineChoice::capacity() const {
  std::uint32_t replicas = 0;
  for (const Gpu& gpu : gpus) replicas += gpu.resident_replicas;
  if (id == EngineId::kCpu) replicas = threads * cpu_paths().front().lanes;
  if (id == EngineId::kReference) replicas = threads;
  // On a card, one replica too many would make every launch take a second turn.
  if (id != EngineId::kCuda) replicas += kGroups - 1;
  return std::max(1U, replicas / kGroups) * kGroups;
}

std::uint32_t EngineChoice::capacity_for(const Spec& spec) const {
  return std::max(1U, capacity() / tile_count(spec));
}

// Each replica needs a burn-in and a least length. With more than this many, those would be most of
// the work, and a card that is not full gives its replicas wider teams, or runs other cases too.
std::uint32_t EngineChoice::replicas_for(const Spec& spec) const {
  if (id != EngineId::kCuda) return capacity_for(spec);
  // A card holds more large systems than its host may, which has several copies while it saves.
  constexpr double kShareOfMemory = 1.0 / 32;
  const double bytes = 4.0 * params_of(spec).rows.all * spec.dimensions();
  double most = std::max(1.0, kShareOfMemory * available_memory_bytes() / bytes);
  if (!spec.sweeps) {
    most = std::min(most,
                    kGroups * std::ceil(0.32 / (spec.target_error * spec.target_error) / kGroups));
  }
  return static_cast<std::uint32_t>(std::min<double>(capacity_for(spec), most));
}

EngineChoice EngineChoice::on_cores() const {
  EngineChoice cores = *this;
  cores.id = EngineId::kCpu;
  cores.gpus.clear();
  cores.team = 0;
  return cores;
}

// By a model of an A100, a core advances one chain 12 times as fast as the card does, and a full
// pack of them about 4 times as fast again.
std::vector<std::size_t> better_on_cores(const std::vector<std::uint32_t>& replicas, int threads) {
  constexpr std::uint64_t kChainsOfCore = 48;
  std::vector<std::size_t> order(replicas.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t index) { return std::pair(replicas[index], index); });
  std::uint64_t taken = 0;
  std::erase_if(order, [&](std::size_t index) {
    return (taken += replicas[index]) > kChainsOfCore * threads;
  });
  return order;
}

std::string EngineChoice::description() const {
  std::vector<std::string> parts;
  for (const Gpu& gpu : gpus) parts.push_back(fmt::format("{}: {}", gpu.index, gpu.name));
  if (id == EngineId::kCuda && team != 0)
    parts.push_back(team == kTeams.back() ? "team block" : fmt::format("team {}", team));
  if (id == EngineId::kCpu) parts.push_back(cpu_path());
  if (id != EngineId::kCuda)
    parts.push_back(fmt::format("{} thread{}", threads, threads == 1 ? "" : "s"));
  if (cluster::place().size > 1) parts.push_back(fmt::format("{} ranks", cluster::place().size));
  return fmt::format("{} ({})", name_of(id), fmt::join(parts, ", "));
}

std::unique_ptr<Engine> EngineChoice::make(const Params& params, const Measures& measures,
                                           Swarm& swarm) const {
  if (id == EngineId::kReference) return make_reference_engine(params, measures, swarm, threads);
  if (id == EngineId::kCpu)
    return make_cpu_engine(params, measures, swarm, {threads, path, search});
  return make_cuda_engine(params, measures, swarm, cuda_options());
}

std::unique_ptr<Annealer> EngineChoice::make_annealer(const Populations& populations,
                                                      Swarm& swarm) const {
  if (id == EngineId::kCuda) return make_cuda_annealer(populations, swarm, cuda_options());
  return make_host_annealer(populations, swarm, std::bind_front(&EngineChoice::make, *this));
}

CudaOptions EngineChoice::cuda_options() const {
  CudaOptions options{{}, search, steps_per_launch, team, holds_the_cards, shadowing};
  for (const Gpu& gpu : gpus) options.gpus.push_back(gpu.index);
  return options;
}

std::vector<Gpu> gpus_of_rank(const std::vector<Gpu>& gpus, const cluster::Place& place) {
  std::vector<Gpu> own;
  for (std::size_t i = place.rank_on_cards % gpus.size(); i < gpus.size();
       i += place.ranks_on_cards) {
    own.push_back(gpus[i]);
  }
  return own;
}

std::vector<Gpu> gpus_named(const GpuSurvey& survey, const std::vector<int>& wanted_gpus) {
  std::vector<Gpu> gpus;
  for (const int index : wanted_gpus) {
    const auto found = std::ranges::find(survey.gpus, index, &Gpu::index);
    if (found == survey.gpus.end()) {
      throw InputError("gpus: there is no usable device {}. `chainswarm devices` lists them.",
                       index);
    }
    gpus.push_back(*found);
  }
  return gpus.empty() ? survey.gpus : gpus;
}

std::string open_gpu(const Gpu& gpu) {
  static std::once_flag told;
  if (!gpu.has_machine_code && gpu.compute_capability >= 75) {
    std::call_once(told, [&] {
      std::cerr << fmt::format(
          "note: this build has no machine code for GPU {} ({}). The driver now compiles it, which "
          "takes about a minute unless it has done so before. A build with -DCHAINSWARM_CARDS={} "
          "starts at once.\n",
          gpu.index, gpu.name, gpu.compute_capability);
    });
  }
  return probe_gpu(gpu);
}

EngineChoice choose_engine(const Spec& spec, const std::vector<int>& wanted_gpus) {
  EngineChoice choice;
  choice.id = spec.engine;
  choice.threads = spec.threads ? static_cast<int>(*spec.threads) : available_threads();
  if (spec.engine == EngineId::kCpu || spec.engine == EngineId::kReference) return choice;

  const GpuSurvey survey = survey_gpus();
  if (survey.gpus.empty()) {
    if (spec.engine == EngineId::kCuda || !wanted_gpus.empty()) {
      throw InputError("{} needs a GPU, but {}. Use --engine cpu, which gives the same result.",
                       spec.engine == EngineId::kCuda ? "engine cuda" : "gpus", survey.why_none);
    }
    if (survey.card_is_present)
      choice.why_no_gpu = "the GPU is not used, because " + survey.why_none;
    choice.id = EngineId::kCpu;
    return choice;
  }
  // Only this rank's own cards are opened, since one in exclusive mode admits a single process.
  for (const Gpu& gpu : gpus_of_rank(gpus_named(survey, wanted_gpus), cluster::place())) {
    const std::string problem = open_gpu(gpu);
    if (problem.empty()) choice.gpus.push_back(gpu);
    if (!problem.empty()) choice.why_no_gpu += (choice.why_no_gpu.empty() ? "" : ". ") + problem;
  }
  if (!choice.why_no_gpu.empty() &&
      (!wanted_gpus.empty() || (choice.gpus.empty() && spec.engine == EngineId::kCuda)))
    throw InputError("{}.", choice.why_no_gpu);
  choice.id = choice.gpus.empty() ? EngineId::kCpu : EngineId::kCuda;
  choice.team = spec.team != 0 ? spec.team : CHAINSWARM_TEAM_WIDTH;
  for (Gpu& gpu : choice.gpus)
    gpu.resident_replicas = resident_chains(gpu, params_of(spec), choice.team);
  return choice;
}

Json provenance_with(const std::vector<Gpu>& gpus) {
  std::vector<std::string> names;
  for (const Gpu& gpu : gpus) names.push_back(gpu.name);
  return provenance_here(names);
}

int available_threads() {
  static const double kQuota = processor_quota_of_job();
  return threads_of_task(static_cast<int>(allowed_processors().size()), kQuota,
                         cluster::place().ranks_on_cores);
}

double available_memory_bytes() {
  static const double kBytes = std::min(
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
      memory_limit_of_job());
  return kBytes;
}

}  // namespace chainswarm
