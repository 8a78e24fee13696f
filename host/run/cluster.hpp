// MPI, where the program was built with it and started by a launcher. Otherwise, one rank.
#pragma once

#include <memory>
#include <string>

#include "kernels/swarm.hpp"

namespace chainswarm::cluster {

struct Place {
  int rank = 0;
  int size = 1;
  int rank_on_node = 0;
  int size_of_node = 1;
  // Among the node's ranks that see the same cards. A scheduler may give each rank its own.
  int rank_on_cards = 0;
  int ranks_on_cards = 1;
  int ranks_on_cores = 1;  // that have the same affinity mask
};

// Fills in the two about cards, from a digest of the cards that each rank of the node sees.
Place with_sharers(Place place, const std::vector<std::uint64_t>& cards_by_rank);

// A process with a shard of its own never joins MPI.
void start(bool has_shard);
const Place& place();
inline bool is_root() { return place().rank == 0; }

// All ranks call these together.
double maximum(double value);
std::uint64_t total(std::uint64_t value);
// The root gets every rank's replicas, in order. The others get null.
std::shared_ptr<const Swarm> gather(std::shared_ptr<const Swarm> own);
// The reverse, given the root's replicas, or null, and the range that they cover. No run of
// `together` replicas is split.
std::shared_ptr<Swarm> scatter(const std::shared_ptr<const Swarm>& whole, ReplicaRange range,
                               std::uint32_t together);
// The root's text.
std::string broadcast(std::string text);
void finish();

// Ends every rank, after an error that the others may not have met.
void abandon(int status);

}  // namespace chainswarm::cluster
