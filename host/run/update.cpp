#include "host/run/update.hpp"

#include "host/base/errors.hpp"
#include "host/model/keys.hpp"
#include "host/model/limits.hpp"
#include "host/run/amendments.hpp"

namespace chainswarm {
namespace {

// These say only when a case ends.
constexpr std::array kKeysOfLength{"sweeps", "target", "target_error"};

bool is_about_sampling(const KeyInfo& key) {
  return key.group == KeyInfo::Group::kSampling || key.is(KeyInfo::kLeftOpen);
}

// A case, in the forms that are compared.
struct Outline {
  explicit Outline(const Spec& of) : spec(&of), config(config_of(of)) {
    for (const KeyInfo& key : all_keys()) {
      // A file is known by its contents.
      if (!is_about_sampling(key) && !key.is(KeyInfo::kPath) && !key.is(KeyInfo::kAboutReading))
        system += to_text(config.value(key.name, Json())) + ' ';
    }
    system +=
        fmt::format("{} {} {}", of.seed, of.asks_for_fluid, of.starts_as_crystal() ? of.start : "");
    if (of.anneals()) system += to_text(config["sweeps"]);  // other stages make another case
  }

  [[nodiscard]] Json given(const std::string& key) const {
    const Json value = spec->given.value(key, Json());
    return value == "auto" ? Json() : value;
  }

  const Spec* spec;
  Json config;
  std::string system;  // with the scheme and the seed
};

bool has_same_length(const Outline& asked, const Outline& stored) {
  return asked.spec->anneals() || std::ranges::all_of(kKeysOfLength, [&](const char* key) {
           return asked.given(key) == stored.given(key);
         });
}

// For two of one system. To give the value that the program had chosen changes nothing.
bool is_same_case(const Outline& asked, const Outline& stored) {
  for (const KeyInfo& key : all_keys()) {
    if (!is_about_sampling(key) || std::ranges::count(kKeysOfLength, key.name) > 0) continue;
    const Json value = asked.config.value(key.name, Json());
    if (asked.given(key.name) != stored.given(key.name) &&
        (value.is_null() || value != stored.config.value(key.name, Json())))
      return false;
  }
  const auto& one = asked.spec->start_frames;
  const auto& other = stored.spec->start_frames;
  return asked.spec->tables() == stored.spec->tables() &&
         (asked.spec->starts_as_crystal() || (one && other ? *one == *other : one == other));
}

// For each case that is asked for, the stored one that it is. A sweep of the length has several
// that could be, so those of the very length go first.
std::vector<std::optional<std::size_t>> matches(const std::vector<Spec>& asked,
                                                const std::vector<CaseState>& stored) {
  std::multimap<std::string, std::pair<std::size_t, Outline>> free;
  for (std::size_t index = 0; index < stored.size(); ++index) {
    const Outline outline(stored[index].spec);
    free.emplace(outline.system, std::pair(index, outline));
  }
  std::vector<std::optional<std::size_t>> found(asked.size());
  for (const bool needs_same_length : {true, false}) {
    for (std::size_t place = 0; place < asked.size(); ++place) {
      if (found[place]) continue;
      const Outline own(asked[place]);
      const auto [first, end] = free.equal_range(own.system);
      const auto match = std::find_if(first, end, [&](const auto& item) {
        const Outline& other = item.second.second;
        return is_same_case(own, other) && (!needs_same_length || has_same_length(own, other));
      });
      if (match == end) continue;
      found[place] = match->second.first;
      free.erase(match);
    }
  }
  return found;
}

void take_length(CaseState& state, const Spec& asked, std::size_t index, Earlier& earlier) {
  if (!state.has_replicas()) {
    state = CaseState(asked);
    earlier.amended.insert(index);
    return;
  }
  if (!asked.sweeps) {
    ask_for_precision(state, asked.target, asked.target_error, index, earlier);
  } else if (!ask_for_sweeps(state, *asked.sweeps, index, earlier) && !state.has_ended()) {
    // It has more than is wanted now, and ends with its next sample.
    ask_for_sweeps(state, state.sweeps_done() + state.plan.value_or(Plan{}).interval, index,
                   earlier);
  }
  if (earlier.amended.contains(index)) state.spec.given = asked.given;
}

}  // namespace

Update plan_update(const std::vector<Spec>& asked, Earlier& earlier) {
  Update update;
  for (std::size_t index = 0; index < earlier.file.header().cases; ++index) {
    update.cases.push_back(earlier.file.case_header(index));
    update.not_asked.insert(index);
  }
  const auto found = matches(asked, update.cases);
  for (std::size_t place = 0; place < asked.size(); ++place) {
    const Spec& spec = asked[place];
    const std::size_t index = found[place].value_or(update.cases.size());
    if (!found[place]) {
      update.cases.emplace_back(spec);
      update.added.insert(index);
    }
    update.not_asked.erase(index);
    CaseState& state = update.cases[index];
    if (state.is_dropped) {
      update.dropped.insert(index);
      continue;
    }
    if (!has_same_length(Outline(spec), Outline(state.spec)))
      take_length(state, spec, index, earlier);
    std::tie(state.spec.engine, state.spec.threads, state.spec.team, state.spec.self_check) =
        std::tie(spec.engine, spec.threads, spec.team, spec.self_check);
    // An unbroken run would have left one that went astray.
    if (!state.stopped_astray() || earlier.amended.contains(index)) update.chosen.insert(index);
  }
  if (update.cases.size() > kMostCases) {
    throw InputError("{} would have {} cases, and the limit is {}. Choose another name for -o.",
                     earlier.file.path().string(), update.cases.size(), kMostCases);
  }
  return update;
}

}  // namespace chainswarm
