// When a case's numbers are not printed. The program answers for what it chose, so a burn-in of its
// own must have been long enough. One that the user gave only gets a warning.
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

// Z, the energy and the target. Sound runs often leave the others unresolved.
bool must_settle(const Spec& spec, const Observable& observable);

// Of those, the ones whose first samples differ from the rest.
std::vector<std::string> unsteady_observables(const Spec& spec, const Summary& summary);

// Whether the first samples of any other observable, or of anyone's series, differ from the rest.
bool drifts(const Estimate& found);

// Such an observable is withheld, but the case is not run on for it: psi6 may never settle.
bool is_withheld_alone(const CaseState& state, const Result& result);

// Whether the replicas have kept their own pressures or energies for much of the run.
bool is_too_short_to_judge(const Summary& summary);

// The cause and the remedy, or nothing if the numbers may be printed.
std::string why_withheld(const CaseState& state, const Summary& summary);

// Whether a case's entry in the JSON output lacks its means, or some of them.
bool withholds_a_mean(const Json& summary);

// The cause and the remedy for anyone's series.
std::string why_withheld(const Estimate& found);

}  // namespace chainswarm
