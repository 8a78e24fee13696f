#include "host/config/sweep.hpp"

#include <map>
#include <set>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/config/convex_starts.hpp"
#include "host/config/crystal.hpp"
#include "host/config/start_file.hpp"
#include "host/config/start_sizes.hpp"
#include "host/config/table_files.hpp"
#include "host/model/convex.hpp"
#include "host/model/lattices.hpp"
#include "host/model/limits.hpp"
#include "host/model/potentials.hpp"
#include "host/model/pressure.hpp"
#include "host/model/slab.hpp"
#include "host/model/tethers.hpp"

namespace chainswarm {
namespace {

bool are_rivals(const std::string& a, const std::string& b) {
  return find_key(a, "").rival == b || find_key(b, "").rival == a;
}

// A result brings its system, and with `in_full` its scheme and sampling too. Its positions give
// the box, and the sizes but for their unit.
Json with_inherited(Json values, const Frames& earlier, bool in_full) {
  const Json named = values;
  const bool resized = named.contains("radii") || named.contains("polydispersity");
  for (const auto& [name, value] : earlier.given.items()) {
    const KeyInfo& key = find_key(name, earlier.name);
    const bool is_size = key.is(KeyInfo::kSize);
    bool yields =
        named.contains(name) || key.is(KeyInfo::kAboutReading) ||
        (key.is(KeyInfo::kInPositions) && (!is_size || resized)) ||
        (key.group != KeyInfo::Group::kSystem && !in_full) ||
        (key.group == KeyInfo::Group::kSampling && earlier.config.contains("populations")) ||
        (name == "pressure" && (named.contains("density") || named.contains("number_density")));
    for (const auto& item : named.items()) yields = yields || are_rivals(name, item.key());
    if (!yields) values[name] = value;
  }
  // Under another kind of move, each replica would keep the strain that it happens to have.
  if (!values.contains("box_moves") && earlier.config.contains("box_moves"))
    values["box_moves"] = earlier.config["box_moves"];
  // A range that the program chose is part of the system too, for as long as the curve stays.
  const bool has_same_curve = std::ranges::all_of(
      std::array{"potential", "exponent", "screening", "epsilon", "temperature", "table"},
      [&](const char* name) {
        return !named.contains(name) || named[name] == earlier.config.value(name, Json());
      });
  if (has_same_curve && !values.contains("cutoff") && earlier.config.contains("cutoff") &&
      (earlier.config.contains("exponent") || earlier.config.contains("screening")))
    values["cutoff"] = earlier.config["cutoff"];
  return values;
}

// A result has its table as it was sampled, which has lost the rows within its core, and its level.
void refuse_to_undo_the_cut(const Json& named, const Frames& earlier) {
  for (const char* key : {"core", "shift"}) {
    if (named.value(key, true) || !earlier.config.value(key, false)) continue;
    throw InputError("{} has its table only as {} = true made it. Give the table again.",
                     earlier.name, key);
  }
}

Table overridden(Table table, const Table& overrides) {
  for (const Setting& setting : overrides) {
    const auto rivals = [&](const Setting& earlier) {
      return are_rivals(earlier.key, setting.key) &&
             std::ranges::count(overrides, earlier.key, &Setting::key) == 0;
    };
    std::erase_if(table, rivals);
    const auto same = std::ranges::find(table, setting.key, &Setting::key);
    if (same == table.end()) {
      table.push_back(setting);
    } else {
      *same = setting;
    }
  }
  return table;
}

double combinations(const Table& table) {
  double count = 1;
  for (const Setting& setting : table) count *= static_cast<double>(setting.values.size());
  return count;
}

Json combination(const Table& table, std::size_t number) {
  Json values = Json::object();
  for (auto setting = table.rbegin(); setting != table.rend(); ++setting) {
    values[setting->key] = setting->values[number % setting->values.size()];
    number /= setting->values.size();
  }
  return values;
}

// Returns whether the start is a file. One that is named like a lattice wins, and gets a path, so
// that from here on such a word means the lattice.
bool take_start(Json& values) {
  const std::string start = values.value("start", "");
  if (!is_word_for_a_start(start)) return values.contains("start");
  std::error_code ignored;
  const bool is_file = std::filesystem::is_regular_file(start, ignored);
  values["start"] = is_file ? "./" + start : lower_case(start);
  return is_file;
}

class Expansion {
 public:
  explicit Expansion(const Settings& settings)
      : inherits_(settings.inherits), starts_(settings.start_name), tables_(settings.table_names) {
    for (const auto& [name, knots] : settings.tables) tables_.add(name, knots);
  }

  void add(const Table& table, Json values) {
    const bool has_file = take_start(values);
    const bool has_result = has_file && starts_.file(values["start"]).is_ours();
    if (inherits_ && !has_result)
      throw InputError("--inherit needs a result as start. Name one with --start, or remove it.");
    if (values.contains("table") && !values.contains("potential")) values["potential"] = "table";
    if (has_result) inherit(values);
    for (const std::string key : {"shape", "particles", "density"}) {
      if (key == "density" &&
          (values.contains("number_density") || values.value("pressure", Json()).is_number() ||
           values.value("start", "") == kSlabStart))
        continue;
      if (!values.contains(key) && (key == "shape" || !has_file)) {
        throw InputError("{0} is required. Give --{0}, or put it in a configuration file.", key);
      }
    }
    if (has_file) take_body_of_start(values);
    const Spec draft = spec_from(values);
    if (draft.body().empty() && draft.shape->hull != 0)
      throw InputError("shape {} needs {}.", draft.shape->name, missing_keys_of_hull(*draft.shape));
    if (draft.body().empty())
      throw InputError(
          R"(shape {} needs sites. Give its disks, as --sites "-1,0,1;1,0,1", or its spheres, as "-1,0,0,1;1,0,0,1".)",
          draft.shape->name);
    for (const Setting& setting : table) {
      std::string scope = draft.takes(setting.key) ? "" : find_key(setting.key, "").scope;
      if (draft.anneals() && find_key(setting.key, "").is(KeyInfo::kNotAnnealed))
        throw InputError(
            "{}: annealing takes no {}. Its length is that of its stages, and its precision that "
            "of its replicas.",
            setting.where, setting.key);
      if (setting.key == "kernel" && scope.empty() && values["kernel"] != name_of(draft.kernel)) {
        scope = "schemes whose name does not already set the kernel";
      }
      // With both given, sweeps wins, as the key's description says.
      if (scope.empty() || setting.key == "target_error") {
        used_.insert(setting.where);
      } else {
        unused_.emplace(setting.where, fmt::format("{} applies only to {}", setting.key, scope));
        values.erase(setting.key);
      }
    }

    // What is inherited has no place in the table, and goes without a word where it does not apply.
    for (const KeyInfo& key : all_keys()) {
      if (!draft.takes(key.name)) values.erase(key.name);
    }
    Spec spec = spec_from(values);
    for (const KeyInfo& key : all_keys()) {
      const bool is_machine = key.group == KeyInfo::Group::kMachine;
      if (values.contains(key.name) && (!is_machine || values[key.name] == "reference"))
        spec.given[key.name] = values[key.name];
    }
    spec.given.erase("start");
    if (!values.contains("cutoff")) spec.cutoff = default_cutoff(spec);
    tables_.apply(spec);
    if (has_file) starts_.apply(spec, values);
    if (!has_file) apply_number_density(spec);
    if (spec.density == 0) {
      check_sizes(spec);
      check_potential(spec);
      spec.density = spec.asks_for_slab ? usual_density_of_slab(spec) : guessed_density(spec);
    }
    if (!values.contains("refresh")) shorten_chains_that_retrace(spec);
    try {
      if (!has_file && spec.starts_as_crystal()) start_on_lattice(spec);
      if (!values.contains("refresh")) shorten_chains_on_tethers(spec);
      check_limits(spec);
    } catch (const InputError& error) {
      throw InputError("{}: {}", describe(spec), error.what());
    }
    const std::string identity =
        fmt::format("{} {} {} {} {}", spec.team, to_text(config_of(spec)), name_of(spec.engine),
                    spec.threads.value_or(0), spec.self_check);
    if (seen_.insert(identity).second) cases_.push_back(spec);
  }

  std::vector<Spec> finish() {
    for (const auto& [where, reason] : unused_) {
      if (!used_.contains(where)) {
        throw InputError("{}: {}, and there is no such case. Remove it, or change the case.", where,
                         reason);
      }
    }
    return std::move(cases_);
  }

 private:
  // Unless the keys say what it is.
  void take_body_of_start(Json& values) {
    const Spec draft = spec_from(values);
    if (!draft.body().empty()) return;
    const Frames& file = starts_.file(values["start"]);
    take_hull_keys(*draft.shape, file, values);
    if (const auto body = body_in(file); !body.empty() && draft.shape->hull == 0)
      values["sites"] = text_of(parse_sites(text_of(body), values["start"]));
  }

  // A table that is not named anew comes from the result, wherever its file has gone.
  void inherit(Json& values) {
    const Frames& earlier = starts_.file(values["start"]);
    const Json named = std::exchange(values, with_inherited(values, earlier, inherits_));
    for (const auto& [key, knots] : earlier.tables) {
      if (named.contains(key) || !values.contains(key)) continue;
      if (key == "table") refuse_to_undo_the_cut(named, earlier);
      values[key] = tables_.add(fmt::format("the {} of {}", key, earlier.name), knots);
    }
  }

  std::vector<Spec> cases_;
  std::set<std::string> seen_;
  std::set<std::string> used_;
  std::map<std::string, std::string> unused_;
  bool inherits_;
  StartFiles starts_;
  TableFiles tables_;
};

Shard parse_shard(const std::string& text, const std::string& where) {
  const auto parts = split(text, '/');
  const auto index = parse_count(parts.front());
  const auto count = parse_count(parts.back());
  if (parts.size() != 2 || !index || !count || *index >= *count || *count > 1U << 20U) {
    throw InputError("{}: shard cannot be '{}'. Write K/M with K from 0 to M - 1, such as 0/4.",
                     where, excerpt(text));
  }
  return {static_cast<std::uint32_t>(*index), static_cast<std::uint32_t>(*count)};
}

std::vector<int> parse_gpus(const std::string& text, const std::string& where) {
  std::vector<int> gpus;
  if (lower_case(trimmed(text)) == "all") return gpus;
  for (const std::string_view part : split(text, ',')) {
    const auto index = parse_count(part);
    if (!index || *index > 1023 || std::ranges::count(gpus, static_cast<int>(*index)) > 0) {
      throw InputError("{}: gpus cannot be '{}'. List each device once, such as 0,2, or write all.",
                       where, excerpt(text));
    }
    gpus.push_back(static_cast<int>(*index));
  }
  return gpus;
}

}  // namespace

RunOptions run_options(const Settings& settings) {
  RunOptions options;
  for (const Setting& setting : overridden(settings.top, settings.flags)) {
    const Json& value = setting.values.front();
    if (setting.key == "gpus") options.gpus = parse_gpus(value.get<std::string>(), setting.where);
    if (setting.key == "shard")
      options.shard = parse_shard(value.get<std::string>(), setting.where);
    if (setting.key == "checkpoint") options.checkpoint = value.get<double>();
    if (setting.key == "walltime") options.walltime = value.get<double>();
  }
  return options;
}

std::vector<Spec> expand_cases(const Settings& settings) {
  std::vector<Table> tables;
  double total = 0;
  for (const Table& own : settings.cases.empty() ? std::vector<Table>(1) : settings.cases) {
    tables.push_back(overridden(overridden(settings.top, own), settings.flags));
    total += combinations(tables.back());
    if (total <= kMostCases) continue;
    std::vector<std::string> swept;
    for (const Setting& setting : tables.back()) {
      if (setting.values.size() > 1)
        swept.push_back(fmt::format("{} ({})", setting.key, setting.values.size()));
    }
    throw InputError(
        "the sweep has at least {:.0f} cases, and the limit is {}. Split it, or shorten the lists: "
        "{}.",
        total, kMostCases, fmt::join(swept, ", "));
  }
  Expansion expansion(settings);
  for (const Table& table : tables) {
    const auto count = static_cast<std::size_t>(combinations(table));
    for (std::size_t number = 0; number < count; ++number)
      expansion.add(table, combination(table, number));
  }
  return expansion.finish();
}

std::vector<Spec> cases_of(const std::string& toml) {
  return expand_cases(parse_settings(toml, "configuration"));
}

}  // namespace chainswarm
