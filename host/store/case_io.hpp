// One case in a result file. docs/file-format.md describes the groups that users read.
//
// The group `resume` holds the exact state, but for the series. Its attributes:
//   plan, progress      JSON: the Plan; the legs done
//   key                 JSON: the two words that address the case's random numbers. A file without
//                       them has the hash of its config.
//   given               JSON: the keys that the user chose
//   first_format        3, unless the case began in an earlier version
//   items_in_views      how many members and attributes the program put in the other groups
//   build               the version and commit that wrote the summary, and which alone trust it
//   read                JSON, as in the summary
// Its datasets:
//   sites               uint32 (replica, row, axis): the sites in units of 2^-32 of the box, with
//                       the layers behind any walls, and then the columns of columns.hpp. Version 1
//                       has only the sites.
//   frames, start       the trajectory, and the frames of the key `start`, like sites
//   chains              uint32 (replica, word): ChainRecord. Words that a file lacks are 0. In
//                       tiles it holds only the counts, and its steps are rounds.
//   sums, recent        each replica's sum of each channel, and its latest block means
//   trace               the burn-in's sums
//   tallies             int64, by group: Tally in correlator.hpp
//   pair_counts         int64, by group: the counts for g(r)
//   rungs               of annealing, float64 (stage, 5): the density, epsilon, collision rate and
//                       two Metropolis steps
//   stages              of annealing, int64: each population's StageTally in resampling.hpp
//   table, field_table  float64 (row, 2), as they are sampled
#pragma once

#include "host/model/case_state.hpp"
#include "host/store/draft.hpp"

namespace chainswarm {

void write_case(h5::Draft& group, const CaseState& state);

// Everything but the swarm.
CaseState read_case_header(const h5::Node& group);

// As summary_json made it, with Spec::given. Nothing if that was in another build, which may have
// judged otherwise.
std::optional<Json> read_summary(const h5::Node& group, Json& given);

// The last positions of some replicas, or all their frames, one after another.
std::vector<std::uint32_t> read_configurations(const h5::Node& group, const CaseState& state,
                                               ReplicaRange chosen, bool of_trajectory);

// Null if the case has no replicas yet.
std::shared_ptr<const Swarm> read_swarm(const h5::Node& group, const CaseState& state);

}  // namespace chainswarm
