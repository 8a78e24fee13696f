#include "host/run/self_check.hpp"

#include "host/model/difference.hpp"

namespace chainswarm {

SelfCheck::SelfCheck(const CaseState& state, EngineChoice choice)
    : spec_(state.spec),
      plan_(state.plan.value_or(Plan{})),
      params_(state.params()),
      choice_(std::move(choice)) {}

Shadowing SelfCheck::shadowing() {
  return {[this](int gpu, const Swarm& before, const Swarm& card, const Swarm& cores) {
            compare(comparison_for(gpu), before, card, cores);
          },
          choice_.threads};
}

void SelfCheck::try_vector_path(const Swarm& replicas) {
  constexpr std::uint32_t kEventsOfLeg = 128;
  EngineChoice vectors = choice_.on_cores();
  EngineChoice portable = vectors;
  portable.path = cpu_paths().back().name;
  if (vectors.cpu_path() == portable.path) return;
  // The portable path would take seconds to measure a large system in full.
  const Batch batch = batch_of(replicas, kEventsOfLeg, params_.sites > 512);
  // With as many replicas for each thread as the run has, they take the same loops.
  vectors.threads =
      std::max<int>(1, vectors.threads * batch.start.range.count / replicas.range.count);
  compare({vectors.cpu_path(), portable.path, Mismatch::Suspect::kCores}, batch.start,
          after(batch, vectors), after(batch, portable));
}

void SelfCheck::try_cards(const Swarm& replicas, unsigned team) {
  // A nearly empty card is slow, and the shadow sees to the events.
  constexpr std::uint32_t kEventsOfLeg = 16;
  if (choice_.gpus.empty()) return;
  const Batch batch = batch_of(replicas, kEventsOfLeg, false);
  const Swarm on_cores = after(batch, choice_.on_cores());
  EngineChoice card = choice_;
  card.team = team;
  for (const Gpu& gpu : choice_.gpus) {
    card.gpus = {gpu};
    compare(comparison_for(gpu.index), batch.start, after(batch, card), on_cores);
  }
}

void SelfCheck::try_annealing(const Swarm& replicas, const AnnealingStage& stage) {
  constexpr std::uint32_t kMostReplicas = 16;
  const Populations one{1, std::min(kMostReplicas, replicas.range.count)};
  Swarm start = replicas.slice({replicas.range.first, one.size});
  start.range.first = 0;
  start.stages.assign((stage.number + 1) * kStageTallyWords, 0);
  AnnealingStage brief = stage;
  brief.ticks =
      std::max<std::uint64_t>(1, stage.ticks / static_cast<std::uint64_t>(1 + plan_.interval));
  const auto after_stage = [&](const EngineChoice& engine) {
    Swarm swarm = start;
    const auto annealer = engine.make_annealer(one, swarm);
    if (annealer->weigh(brief)) annealer->resample_and_run(brief);
    annealer->download();
    return swarm;
  };
  EngineChoice other = choice_.on_cores();
  const std::string vectors = other.cpu_path();
  const Swarm on_cores = after_stage(other);
  other.path = cpu_paths().back().name;
  if (vectors != other.path)
    compare({vectors, other.path, Mismatch::Suspect::kCores}, start, on_cores, after_stage(other));
  other = choice_;
  for (const Gpu& gpu : choice_.gpus) {
    other.gpus = {gpu};
    compare(comparison_for(gpu.index), start, after_stage(other), on_cores);
  }
}

CheckedWork SelfCheck::with_earlier(const CheckedWork& earlier) const {
  CheckedWork now = done();
  now.replicas = std::max(earlier.replicas, cluster::total(now.replicas));
  now.events = earlier.events + cluster::total(now.events);
  now.comparisons.insert(earlier.comparisons.begin(), earlier.comparisons.end());
  return now;
}

CheckedWork SelfCheck::done() const {
  const std::scoped_lock lock(lock_);
  return done_;
}

void SelfCheck::compare(const Comparison& comparison, const Swarm& before, const Swarm& tried,
                        const Swarm& trusted) {
  const std::string quantity = first_difference(tried, trusted, observables_of(spec_, plan_));
  if (!quantity.empty()) {
    const bool is_card = comparison.suspect == Mismatch::Suspect::kCard;
    throw Mismatch(
        comparison.suspect,
        fmt::format(
            "{}: the self-check failed. {} and {} disagree on {}, and must have equal bits. "
            "That is a fault in the hardware, its driver or the program. Nothing that {} "
            "made since the last checkpoint was saved. {}",
            describe(spec_), comparison.tried, comparison.trusted, quantity,
            is_card ? "a card" : "this run",
            is_card ? "Use --engine cpu or other --gpus, and run `chainswarm check-gpu`."
                    : "Set CHAINSWARM_CPU_PATH=portable, and run `chainswarm validate`."));
  }
  const std::scoped_lock lock(lock_);
  for (std::uint32_t replica = tried.range.first; replica < tried.range.end(); ++replica)
    replicas_.insert(replica);
  done_.replicas = replicas_.size();
  done_.events += tried.total(&ChainRecord::events) - before.total(&ChainRecord::events);
  done_.comparisons.insert(comparison.tried + " against " + comparison.trusted);
}

// One pack of chains, for two samples; in tiles, for one round of a sweep and one sample.
SelfCheck::Batch SelfCheck::batch_of(const Swarm& replicas, std::uint32_t events_of_leg,
                                     bool measures_less) const {
  const bool in_tiles = params_.tiling.is_on();
  const ReplicaRange range{replicas.range.first, replicas_of_pack(params_, replicas.range.count)};
  Measures measures = measures_of(spec_, plan_);
  measures.pair_stride = 2;
  // If only some replicas find their bonds, both kinds are tried.
  if (measures.bond_replicas > 0 && measures.bond_replicas < replicas.range.end())
    measures.bond_replicas = range.first + (range.count + 1) / 2;
  if (measures_less) {
    constexpr int kNearBins = 4 * kPairBinsPerLength;
    measures.pair_bins = std::min(measures.pair_bins, kNearBins);
    measures.centre_bins = std::min(measures.centre_bins, kNearBins);
    measures.bond_replicas = std::min(measures.bond_replicas, range.first + 1);
  }
  Swarm start(params_, measures, range, range.end());
  std::copy_n(replicas.positions.begin(), start.positions.size(), start.positions.begin());
  std::copy_n(replicas.chains.begin(), range.count, start.chains.begin());
  for (ChainRecord& chain : start.chains)
    chain.box.until_move_ticks = {};  // so that a box moves too
  const double events = in_tiles ? spec_.particles : events_of_leg;
  return {measures,
          std::move(start),
          {whole_ticks(events / events_per_tick(spec_, plan_.collision_rate)), in_tiles ? 1U : 2U}};
}

Swarm SelfCheck::after(const Batch& batch, const EngineChoice& engine) const {
  Swarm replicas = batch.start;
  {
    const auto running = engine.make(params_, batch.measures, replicas);
    sample_in_batches(*running, batch.legs, 0);
    running->download();
  }
  return replicas;
}

SelfCheck::Comparison SelfCheck::comparison_for(int gpu) const {
  return {fmt::format("GPU {} ({})", gpu, std::ranges::find(choice_.gpus, gpu, &Gpu::index)->name),
          "the cores", Mismatch::Suspect::kCard};
}

}  // namespace chainswarm
