#include "kernels/updaters.hpp"

#include "src/measure/listed.hpp"

namespace chainswarm {

void update_between_legs(Engine& engine, Swarm& swarm, Updater& updater) {
  engine.download();
  updater.update(swarm);
  for (ChainRecord& chain : swarm.chains) chain.until_refresh_ticks = {};
  engine.upload();
}

std::vector<double> energies_under(const Params& other, const Swarm& swarm, int threads) {
  const int term = first_term_of("energy");
  std::vector<double> energies;
  for (const TermSums& sums : terms_of_first(other, {}, swarm, swarm.range.count, threads))
    energies.push_back(static_cast<double>(sums[term]) / kEnergyUnits);
  return energies;
}

void gather(Swarm& swarm, std::span<const std::uint32_t> parents) {
  const std::size_t words = swarm.words_per_replica();
  const std::vector<std::uint32_t> rows = swarm.positions;
  const std::vector<ChainRecord> chains = swarm.chains;
  for (std::size_t index = 0; index < swarm.range.count; ++index) {
    // Under Newtonian chains the mover's velocity is out of date, so the copy must know which it
    // is.
    swarm.chains[index].active = chains.at(parents[index]).active;
    std::copy_n(&rows[parents[index] * words], words, swarm.positions_of(index));
  }
}

}  // namespace chainswarm
