// Expands what the user wrote into cases.
#pragma once

#include "host/base/case_lists.hpp"
#include "host/config/settings.hpp"
#include "host/model/case_state.hpp"

namespace chainswarm {

// The keys that hold for a whole command.
struct RunOptions {
  std::vector<int> gpus;  // empty: all
  Shard shard;
  std::optional<double> checkpoint;
  std::optional<double> walltime;
  // Those that are to run, unless they have finished. By default, all that are not dropped.
  std::optional<CaseList> chosen;
  bool wants_no_others = false;  // so that the sweep is complete once those have ended
  std::string destination;       // of a new run, for ranks to compare
};

RunOptions run_options(const Settings& settings);

// Lists multiply, and the key written last varies fastest. A key is dropped from the cases that it
// does not apply to, and cases that then coincide are run once.
std::vector<Spec> expand_cases(const Settings& settings);

// The cases of a configuration given as TOML text.
std::vector<Spec> cases_of(const std::string& toml);

}  // namespace chainswarm
