#include "host/run/amendments.hpp"

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/run/precision.hpp"

namespace chainswarm {
namespace {

void amend(CaseState& state, std::size_t index, Earlier& earlier,
           const std::function<void()>& change) {
  const auto outline = [&] { return std::pair(state.finished, config_of(state.settled())); };
  const auto before = outline();
  state.keeps_samples = state.keeps_samples || state.has_ended();
  change();
  if (outline() != before) earlier.amended.insert(index);
}

}  // namespace

void take_machine_keys(Spec& spec, const Table& flags) {
  for (const Setting& flag : flags) {
    const KeyInfo& key = find_key(flag.key, flag.where);
    if (key.group == KeyInfo::Group::kMachine && !key.is_for_whole_run())
      key.set(spec, flag.values.front());
  }
}

void refuse_if_annealed(const CaseState& state, std::size_t index) {
  if (state.spec.anneals())
    throw InputError(
        "case {} is annealed, and so can only be finished as it began. For more precision, anneal "
        "again "
        "with more replicas.",
        index);
}

bool ask_for_sweeps(CaseState& state, double sweeps, std::size_t index, Earlier& earlier) {
  refuse_if_annealed(state, index);
  CaseState asked = state;
  asked.spec.sweeps = sweeps;
  const std::uint64_t legs =
      asked.samples_wanted().value_or(1) * state.plan.value_or(Plan{}).legs_per_sample;
  if (legs < state.legs) return false;
  amend(state, index, earlier, [&] {
    state.spec.sweeps = sweeps;
    state.finished = legs == state.legs;
  });
  return true;
}

void ask_for_precision(CaseState& state, const ObservableRow* target, double target_error,
                       std::size_t index, Earlier& earlier) {
  refuse_if_annealed(state, index);
  amend(state, index, earlier, [&] {
    Spec& spec = state.spec;
    if (std::exchange(spec.target, target) != target && state.plan) state.plan->pilot_cost = 0;
    spec.target_error = target_error;
    spec.sweeps.reset();
    check_target(spec);
    state.finished = state.finished && samples_needed(state, *earlier.file.swarm(index, state)) <=
                                           static_cast<double>(state.samples());
  });
}

double target_error_of(const Spec& spec) {
  return spec.sweeps ? spec.given.value("target_error", spec.target_error) : spec.target_error;
}

}  // namespace chainswarm
