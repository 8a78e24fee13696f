// One case in a result file. docs/file-format.md describes the layout.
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
