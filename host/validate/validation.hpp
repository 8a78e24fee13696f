// Runs the checks of checks.hpp on some systems, and keeps their verdicts.
#pragma once

#include "host/config/settings.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {

struct CheckedSystem {
  std::string name;
  Json config;
  std::vector<std::pair<std::string, Verdict>> verdicts;  // by the check's name
};

struct ValidationOptions {
  bool own_systems;  // those that the settings name; otherwise the built-in ones, under their flags
  bool thorough;
  bool quiet;
  std::function<void(const CheckedSystem&)> keep;  // is given each system as soon as it is done
};

// Of one of the sets in built_in.hpp.
std::vector<Spec> built_in_cases(const char* toml, const Table& flags = {});

void validate(const Settings& settings, const ValidationOptions& options);

}  // namespace chainswarm
