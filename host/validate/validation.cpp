#include "host/validate/validation.hpp"

#include "host/base/errors.hpp"
#include "host/config/sweep.hpp"
#include "host/formats/table_text.hpp"
#include "host/model/packing.hpp"
#include "host/model/tiles.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"
#include "host/run/progress.hpp"
#include "host/run/starts.hpp"
#include "host/validate/built_in.hpp"
#include "host/validate/kernel_cases.hpp"

namespace chainswarm {
namespace {

// The description, with whatever else sets the system or the scheme apart from the defaults.
std::string full_name(const Spec& spec) {
  const Json given = config_of(spec);
  Json bare;
  for (const char* key : {"shape", "sites", "corners", "solid", "vertices", "length", "particles",
                          "density", "pressure", "walls", "potential", "scheme", "kernel"}) {
    if (given.contains(key)) bare[key] = given[key];
  }
  const Json defaults = config_of(spec_from(bare));
  std::vector<std::string> others;
  for (const char* key :
       {"aspect",      "core",           "speed",          "radius_spread", "refresh_law", "turn",
        "radii",       "polydispersity", "swaps",          "field",         "gravity",     "trap",
        "field_table", "shift",          "pair_diameters", "bond",          "box_moves",   "tether",
        "tail",        "tensor",         "insertions",     "start",         "rounding"}) {
    if (given.value(key, Json(0)) != defaults.value(key, Json(0))) others.emplace_back(key);
  }
  return describe(spec) + (others.empty() ? "" : fmt::format(" +{}", fmt::join(others, " +")));
}

class Validation {
 public:
  Validation(const ValidationOptions& options, std::vector<int> gpus)
      : own_systems_(options.own_systems),
        gpus_(std::move(gpus)),
        effort_(options.thorough ? 10 : 1),
        progress_(options.quiet),
        keep_(options.keep) {}

  // Runs `checks`, which are calls of the methods below, and hands their verdicts on.
  template <class Checks>
  void check_system(const std::string& name, const Spec& spec, Checks checks) {
    if (spec.engine == EngineId::kReference)
      throw InputError(
          "validate checks the fast engines against the reference. Use engine auto, cpu or cuda.");
    check_packable(spec);
    fast_ = choose_engine(spec, gpus_);
    row_ = {name, config_of(spec), {}};
    progress_.say("checking " + name);
    record("", [&] {
      checks();
      return Verdict{};
    });
    keep_(row_);
  }

  // Under both searches, since each is a kernel of its own.
  void kernel_checks(const KernelCase& kernel) {
    compare_engines(kernel.spec, [&](EngineChoice a, const EngineChoice& b) {
      a.search = Search::kScan;
      const Verdict scanned = kernel.check(a, b);
      a.search = Search::kCells;
      return scanned.outcome == Verdict::kPass ? kernel.check(a, b) : scanned;
    });
  }

  void exact_checks(Spec spec) {
    spec = tuned(spec, calibrate(spec, fast_));
    // Large systems are slow to pack, and slow for the reference.
    const bool large = spec.site_count() > 128;
    const auto same_bits = [&](const EngineChoice& a, const EngineChoice& b) {
      return check_bits(
          spec, maker_of(a), maker_of(b), !fits_one_chain(spec) ? 1 : (large ? 5 : 37),
          std::max(is_tiled(spec) ? 2 * spec.particles : 0, large ? 2000U : 500U) * effort_);
    };
    compare_engines(spec, same_bits);
    EngineChoice stepped = fast_;
    stepped.threads = 1;
    if (is_tiled(spec)) {
      record("geometry", [&] { return check_thawing(spec, maker_of(fast_)); });
    } else if (spec.flows() && reference_has(spec.move().id)) {
      record("geometry", [&] {
        return check_geometry(spec, maker_of(stepped), (large ? 100 : 600) * effort_);
      });
      geometry_failed_ |= row_.verdicts.back().second.outcome == Verdict::kFail;
    }
    if (!fits_one_chain(spec)) return;
    record_long("streams", [&] { return check_streams(spec, maker_of(fast_)); });
  }

  // For the case that exact_checks has just checked. The other runs begin where the fast one ends,
  // so that they need little burn-in: the reference could not afford it in a large system.
  void statistical_checks(Spec spec) {
    const double budget = 2e4 * effort_ / spec.particles;  // sweeps
    if (!spec.sweeps) {
      spec.sweeps = std::max(budget, 4 * spec.interval.value_or(0));
      for (const KnownValue& known : own_systems_ ? known_values(spec) : std::vector<KnownValue>{})
        spec.sweeps = std::max(*spec.sweeps, known.is_tau ? 100 * known.value.value : 0);
    }
    if (!fits_one_chain(spec)) {
      row_.verdicts.emplace_back(
          "reference",
          Verdict{Verdict::kNotRun,
                  "the system is too large for one chain. Give a smaller one, with the same tile"});
      return record_long("", [&] {
        compare_with_known(run(spec, fast_));
        return Verdict{};
      });
    }
    std::optional<CaseState> fast;
    record_long("reference", [&] {
      fast = run(spec, fast_);
      if (!reference_has(spec.move().id))
        return Verdict{Verdict::kNotRun, "the reference does not have this flow"};
      // The reference finds a contact of convex bodies from a hundred or so gaps.
      const double of_hull = spec.hull ? 8.0 * static_cast<double>(spec.hull->edges.size()) : 0;
      const double sweeps = budget / (4 + spec.site_count() / 3.0 + of_hull);
      return check_agreement(
          *fast, run(sequel(*fast, sweeps), {EngineId::kReference, fast_.threads, {}, ""}));
    });
    if (fast && is_tiled(spec)) compare_with_one_chain(*fast);
    if (!spec.flows() || (!fast && !geometry_failed_)) return;
    record_long("metropolis", [&] {
      Spec plain = sequel(*fast, 2 * budget);
      plain.scheme = &metropolis_row();
      plain.interval = std::min(*plain.sweeps / 8, 2 * plain.interval.value_or(1));
      return check_agreement(*fast, run(plain, fast_));
    });
    // A user's own system may be one that is known.
    if (fast && (own_systems_ || spec.pressure)) compare_with_known(*fast);
  }

  void annealing_checks(const Spec& spec) {
    compare_engines(spec, [&](const EngineChoice& a, const EngineChoice& b) {
      return check_annealing_bits(spec, a, b);
    });
    record_long("reference", [&] {
      const CaseState fast = run(spec, fast_);
      compare_with_known(fast);
      if (!reference_has(spec.move().id))
        return Verdict{Verdict::kNotRun, "the reference does not have this flow"};
      Spec plain = spec;
      plain.populations = kGroups;
      plain.replicas = kGroups * 16 * effort_;
      plain.sweeps = 2;
      return check_agreement(fast, run(plain, {EngineId::kReference, fast_.threads, {}, ""}));
    });
  }

  void known_system(Spec spec, bool longer) {
    if (longer) spec.sweeps = spec.sweeps.value_or(1) * effort_;
    record_long("", [&] {
      compare_with_known(run(spec, fast_));
      return Verdict{};
    });
  }

 private:
  // `same_bits(first, second)` gives the verdict on two engines.
  template <class SameBits>
  void compare_engines(const Spec& spec, SameBits same_bits) {
    const EngineChoice cpu{EngineId::kCpu, fast_.threads, {}, ""};
    record("cuda", [&]() -> Verdict {
      const GpuSurvey survey = survey_gpus();
      if (survey.gpus.empty()) return {Verdict::kNotRun, survey.why_none};
      Spec on_gpu = spec;
      on_gpu.engine = EngineId::kCuda;
      EngineChoice card = choose_engine(on_gpu, gpus_);
      if (card.team != 0) return same_bits(card, cpu);
      Verdict verdict;
      for (const unsigned team : kTeams) {
        card.team = team;
        if (verdict.outcome == Verdict::kPass) verdict = same_bits(card, cpu);
      }
      return verdict;
    });
    const std::vector<CpuPath> paths = cpu_paths();
    for (const std::string path : {"avx512", "avx2"}) {
      record(path, [&]() -> Verdict {
        if (std::ranges::count(paths, path, &CpuPath::name) == 0)
          return {Verdict::kNotRun, "this processor or build lacks it"};
        return same_bits({EngineId::kCpu, fast_.threads, {}, path},
                         {EngineId::kCpu, fast_.threads, {}, "portable"});
      });
    }
  }

  // A run that ends in an overlap, or in an error of CUDA, is a failed check, and not the end of
  // the validation. A check with no name is recorded only then.
  template <class Check>
  void record(const std::string& name, Check check) {
    try {
      const Verdict verdict = check();
      if (!name.empty()) row_.verdicts.emplace_back(name, verdict);
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& failure) {
      row_.verdicts.emplace_back(name.empty() ? "truth" : name,
                                 Verdict{Verdict::kFail, failure.what()});
    }
  }

  // An engine that finds the wrong events can stall at every step, and would take hours over these.
  template <class Check>
  void record_long(const std::string& name, Check check) {
    if (!geometry_failed_) return record(name, check);
    row_.verdicts.emplace_back(name.empty() ? "truth" : name,
                               Verdict{Verdict::kNotRun, "a check of the geometry has failed"});
  }

  void compare_with_one_chain(const CaseState& tiled) {
    record("", [&] {
      add_truth(check_agreement(tiled, run(sequel(tiled, tiled.sweeps_done()), fast_)),
                "one chain");
      return Verdict{};
    });
  }

  void compare_with_known(const CaseState& state) {
    const std::vector<KnownValue> values = known_values(state.settled());
    const bool has_laws = state.spec.has_walls() && state.spec.flows();
    const bool has_pressure = state.spec.pressure && state.spec.flows();
    if (has_laws) check_laws_of_walls(state);
    if (has_pressure) add_truth(check_equation_of_state(state), "the pressure");
    if (values.empty() && !has_laws && !has_pressure && (own_systems_ || !state.spec.anneals()))
      row_.verdicts.emplace_back("truth",
                                 Verdict{Verdict::kNotRun, "no value is known for this system"});
    for (const KnownValue& known : values) {
      // The known times were sampled at about a quarter of tau_int.
      Verdict verdict =
          known.is_tau && state.plan->interval > known.value.value / 3
              ? Verdict{Verdict::kNotRun, fmt::format("tau_int({}) needs an interval under {:.2g}",
                                                      known.observable, known.value.value / 3)}
              : check_known_value(state, known);
      add_truth(verdict, known.source);
    }
  }

  void check_laws_of_walls(const CaseState& state) {
    const auto [least, most] = std::ranges::minmax(state.spec.site_radii());
    if (least == most) add_truth(check_contact(state), "density at contact");
    Spec flipped = state.settled();
    flipped.gravity = -flipped.gravity;
    if (flipped.gravity == 0 || flipped.walls == WallsId::kBall || flipped.field != 0 ||
        flipped.tabulated_field)
      return;
    add_truth(check_weight(state, run(flipped, fast_)), "the weight");
  }

  void add_truth(Verdict verdict, const std::string& source) {
    verdict.detail += " (" + source + ")";
    row_.verdicts.emplace_back("truth", verdict);
  }

  // The false-alarm rate holds for 64 groups.
  static CaseState run(Spec spec, const EngineChoice& choice) {
    spec.replicas = std::max(kGroups, spec.replicas.value_or(kGroups));
    if (spec.anneals() && spec.populations < kGroups) {
      spec.replicas = std::max(64U, *spec.replicas / kGroups) * kGroups;
      spec.populations = kGroups;
    }
    spec.series = 0;
    return run_to_end(spec, choice);
  }

  // It runs as one chain.
  static Spec sequel(const CaseState& first, double sweeps) {
    Spec spec = first.settled();
    spec.tile = 0;
    spec.start_frames =
        std::make_shared<const std::vector<std::uint32_t>>(geometry_of(spec, *first.swarm));
    spec.replicas = kGroups;
    spec.seed = ~spec.seed;
    spec.sweeps = sweeps;
    spec.burn_in = 0;
    spec.interval = std::min(sweeps / 2, spec.interval.value_or(1));
    return spec;
  }

  bool own_systems_;
  std::vector<int> gpus_;
  std::uint32_t effort_;
  Progress progress_;
  std::function<void(const CheckedSystem&)> keep_;
  EngineChoice fast_;
  CheckedSystem row_;
  bool geometry_failed_ = false;
};

}  // namespace

std::vector<Spec> built_in_cases(const char* toml, const Table& flags) {
  Settings systems = parse_settings(toml, "validate");
  systems.flags = flags;
  systems.tables = {{"steps", parse_table(kStepsTable, "steps", "r").knots},
                    {"hills", parse_table(kHillsTable, "hills", "y/Ly").knots}};
  return expand_cases(systems);
}

void validate(const Settings& settings, const ValidationOptions& options) {
  Validation validation(options, run_options(settings).gpus);
  const auto check = [&](const Spec& spec, auto checks) {
    validation.check_system(full_name(spec), spec, checks);
  };
  const auto check_in_full = [&](const Spec& spec) {
    check(spec, [&] {
      if (spec.anneals()) return validation.annealing_checks(spec);
      validation.exact_checks(spec);
      validation.statistical_checks(spec);
    });
  };
  if (options.own_systems) {
    std::ranges::for_each(expand_cases(settings), check_in_full);
    return;
  }

  const auto built_in = [&](const char* toml) { return built_in_cases(toml, settings.flags); };
  std::vector sets{kSmallSystems,      kSoftSystems,     kSystemsInSpace, kTiledSystems,
                   kSystemsAtPressure, kSystemsOfPhases, kConvexSystems};
  if (options.thorough)
    sets.insert(sets.end(), {kMoreTiledSystems, kMoreSoftSystems, kMoreSystemsInSpace,
                             kMoreSystemsAtPressure, kMoreConvexSystems});
  for (const char* set : sets) {
    for (Spec spec : built_in(set)) {
      spec.burn_in = spec.burn_in.value_or(400);
      spec.interval = spec.interval.value_or(12);
      check_in_full(spec);
    }
  }
  std::ranges::for_each(built_in(kAnnealedSystems), check_in_full);
  const std::vector<Spec> large = built_in(kLargeSystems);
  for (const Spec& spec : large) check(spec, [&] { validation.exact_checks(spec); });
  for (KernelCase& kernel : cases_of_models()) {
    // The flags that choose the machine hold for these too.
    kernel.spec.engine = large.front().engine;
    kernel.spec.threads = large.front().threads;
    kernel.spec.team = large.front().team;
    validation.check_system(kernel.name(), kernel.spec, [&] { validation.kernel_checks(kernel); });
  }
  for (const Spec& spec : built_in(kKnownSystems))
    check(spec, [&] { validation.known_system(spec, true); });
  for (const Spec& spec : built_in(kKnownConvexSystems))
    check(spec, [&] { validation.known_system(spec, true); });
  if (!options.thorough) return;
  for (const char* set : {kCostlyKnownSystems, kCostlyConvexSystems, kCostlyAnnealedSystems}) {
    for (const Spec& spec : built_in(set))
      check(spec, [&] { validation.known_system(spec, false); });
  }
}

}  // namespace chainswarm
