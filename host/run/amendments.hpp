// Changes to what is asked of a stored case.
#pragma once

#include "host/config/settings.hpp"
#include "host/run/ledger.hpp"

namespace chainswarm {

// Of those that a case's state does not depend on.
void take_machine_keys(Spec& spec, const Table& flags);

// Each of these adds the case to `earlier.amended` if the file should now say otherwise.
// Returns false if the case is already longer.
bool ask_for_sweeps(CaseState& state, double sweeps, std::size_t index, Earlier& earlier);
void ask_for_precision(CaseState& state, const ObservableRow* target, double target_error,
                       std::size_t index, Earlier& earlier);

// The error that the case was last asked for, which a finished one's configuration no longer has.
double target_error_of(const Spec& spec);

// Such a case cannot be extended, or sampled afresh.
void refuse_if_annealed(const CaseState& state, std::size_t index);

}  // namespace chainswarm
