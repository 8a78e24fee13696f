// What `run --update` has to do: the cases of a configuration that a file lacks, or has too little
// of.
#pragma once

#include "host/run/ledger.hpp"

namespace chainswarm {

struct Update {
  std::vector<CaseState> cases;  // the file's, and then the new ones
  CaseList chosen;               // to run, unless they have finished
  CaseList added;
  CaseList not_asked;  // for by the configuration
  CaseList dropped;    // though they are asked for
};

Update plan_update(const std::vector<Spec>& asked, Earlier& earlier);

}  // namespace chainswarm
