#include "kernels/annealing.hpp"

#include <cstring>

namespace chainswarm {
namespace {

class HostAnnealer final : public Annealer {
 public:
  HostAnnealer(const Populations& populations, Swarm& swarm, EngineMaker maker)
      : populations_(populations),
        swarm_(swarm),
        maker_(std::move(maker)),
        running_sums_(swarm.range.count) {
    copies_.range = swarm.range;
  }

  bool weigh(const AnnealingStage& stage) override {
    const std::vector<float> log_weights = copy_and_weigh(stage);
    const std::size_t size = populations_.size;
    tallies_.assign(swarm_.range.count / size, {});
    for (std::size_t population = 0; population < tallies_.size(); ++population) {
      StageTally& tally = tallies_[population];
      const float largest =
          std::ranges::max(std::span(log_weights).subspan(population * size, size));
      tally.largest_log_weight = bits_of(largest);
      for (std::size_t index = population * size; index < (population + 1) * size; ++index) {
        const std::int64_t units = weight_units(log_weights[index], largest);
        running_sums_[index] = tally.weights += units;
        tally.weight_squares += square_of_weight(units);
      }
    }
    return std::ranges::count(tallies_, 0, &StageTally::weights) == 0;
  }

  void resample_and_run(const AnnealingStage& stage) override {
    // An engine's sums take more room than the replicas do.
    constexpr std::uint32_t kAtOnce = 16384;
    const std::vector<ChainRecord> parents = swarm_.chains;
    for (std::uint32_t done = 0; done < swarm_.range.count; done += kAtOnce) {
      Swarm& part = room_for(
          stage, {swarm_.range.first + done, std::min(kAtOnce, swarm_.range.count - done)});
      for (std::uint32_t i = 0; i < part.range.count; ++i) {
        const std::uint32_t parent = parent_of(stage, done + i);
        std::copy_n(copies_.positions_of(parent), part.words_per_replica(), part.positions_of(i));
        part.chains[i] = chain_of_child(parents[done + i], parents[parent]);
      }
      maker_(stage.params, stage.measures, part)->sample({stage.ticks, 1}, 0);
      for (std::size_t i = 0; i < part.range.count; ++i) {
        tally_replica(
            stage.params, stage.measures, stage.energy_channel, part.chains[i],
            tallies_[(done + i) / populations_.size],
            [&](int channel) { return part.sums[i * stage.measures.channel_count + channel]; },
            [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
      }
      std::ranges::copy(part.positions, swarm_.positions_of(done));
      std::ranges::copy(part.chains, &swarm_.chains[done]);
    }
    populations_.set_tallies(swarm_, stage.number, swarm_.range.first, tallies_);
  }

  void download() override {}

 private:
  std::vector<float> copy_and_weigh(const AnnealingStage& stage) {
    copies_.positions = swarm_.positions;
    std::vector<float> log_weights;
    if (!stage.rescaled_from) {
      for (const ChainRecord& chain : swarm_.chains)
        log_weights.push_back(log_weight_of_cooling(chain, stage.cooling));
      return log_weights;
    }
    const Params params = rescaling_params(*stage.rescaled_from);
    copies_.chains.clear();
    for (std::uint32_t replica = swarm_.range.first; replica < swarm_.range.end(); ++replica)
      copies_.chains.push_back(
          chain_for({stage.params.box.length_per_unit, 0}, params, replica, stage.number));
    maker_(params, {}, copies_)->advance(rescaling_leg(params));
    for (const ChainRecord& chain : copies_.chains)
      log_weights.push_back(Rescaling<float>::of(chain).log_weight);
    return log_weights;
  }

  // It is kept from stage to stage, since fresh memory would take a tenth of the time.
  Swarm& room_for(const AnnealingStage& stage, ReplicaRange range) {
    if (children_.range.count != range.count)
      children_ = Swarm(stage.params, stage.measures, range, 0);
    children_.range = range;
    std::ranges::fill(children_.sums, 0);
    return children_;
  }

  [[nodiscard]] std::uint32_t parent_of(const AnnealingStage& stage, std::uint32_t index) const {
    const std::uint32_t size = populations_.size;
    const std::uint32_t first = index - index % size;
    const Resampling resampling(stage.params.key, stage.number, (swarm_.range.first + first) / size,
                                &running_sums_[first], size);
    return first + resampling.parent_of(index - first);
  }

  Populations populations_;
  Swarm& swarm_;
  EngineMaker maker_;
  Swarm copies_;
  Swarm children_;
  std::vector<std::int64_t> running_sums_;  // each population's begin anew
  std::vector<StageTally> tallies_;
};

}  // namespace

StageTally Populations::tally(const Swarm& swarm, std::uint32_t stage,
                              std::uint32_t population) const {
  StageTally found;
  std::memcpy(&found,
              &swarm.stages.at((std::size_t{stage} * count + population) * kStageTallyWords),
              sizeof found);
  return found;
}

void Populations::set_tallies(Swarm& swarm, std::uint32_t stage, std::uint32_t first,
                              std::span<const StageTally> tallies) const {
  std::memcpy(&swarm.stages.at((std::size_t{stage} * count + first / size) * kStageTallyWords),
              tallies.data(), tallies.size_bytes());
}

std::unique_ptr<Annealer> make_host_annealer(const Populations& populations, Swarm& swarm,
                                             EngineMaker maker) {
  return std::make_unique<HostAnnealer>(populations, swarm, std::move(maker));
}

}  // namespace chainswarm
