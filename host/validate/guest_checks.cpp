#include "host/validate/guest_checks.hpp"

#include <set>

#include "host/base/errors.hpp"
#include "host/model/keys.hpp"
#include "host/model/limits.hpp"
#include "host/run/case_run.hpp"
#include "host/run/progress.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {
namespace {

// The case's shape, scheme and interactions, in a warm fluid that any sound flow mixes well.
Spec as_easy_fluid(Spec spec, std::uint32_t particles) {
  const Spec usual;
  spec.particles = particles;
  spec.density = (spec.dimensions() == 2 ? 0.45 : 0.3) * (spec.has_angle() ? 0.75 : 1);
  spec.number_density.reset();
  spec.pressure.reset();
  spec.populations.reset();
  spec.aspect = 1;
  spec.epsilon = std::min(spec.epsilon, 1.0);
  spec.temperature.reset();
  spec.tether = 0;
  spec.tail = false;
  spec.start.clear();
  spec.start_frames = nullptr;
  spec.asks_for_fluid = spec.voronoi = spec.q6 = false;
  spec.tile = spec.series = spec.trajectory = 0;
  spec.trajectory_interval.reset();
  spec.target = nullptr;
  spec.seed = usual.seed;
  spec.replicas = kGroups;  // as the false-alarm rate assumes
  spec.sweeps = std::max(400.0, std::round((spec.soft() ? 6e4 : 3e5) / spec.site_count()));
  spec.burn_in = std::max(400.0, *spec.sweeps / 8);
  spec.interval = std::max(4.0, 128.0 / particles);
  return spec;
}

// The fewest particles whose box is large enough for their range.
Spec as_few(const Spec& spec) {
  for (std::uint32_t particles = 12;; particles *= 2) {
    Spec few = as_easy_fluid(spec, particles);
    try {
      check_limits(few);
      return few;
    } catch (const InputError&) {
      if (particles > 1024) throw;
    }
  }
}

Spec as_pair(const Spec& spec) {
  Spec pair = as_easy_fluid(spec, 2);
  pair.walls = WallsId::kNone;
  pair.field = pair.gravity = pair.trap = pair.polydispersity = pair.swaps = 0;
  pair.field_table.clear();
  pair.tabulated_field = nullptr;
  pair.radii = pair.shares = pair.pair_diameters = pair.pair_epsilons = {};
  pair.refresh = std::min(pair.refresh, 10.0);  // two particles are not ergodic without
  // Only for hard bodies is the value always known.
  if (pair.has_angle()) {
    pair.potential = Spec{}.potential;
    pair.table.clear();
    pair.tabulated = nullptr;
  }
  const double side = 2.6 * (pair.range() + 2 * pair.reach());
  pair.density = pair.content() / std::pow(side, pair.dimensions());
  // Events are rare for bodies that have so much room.
  if (pair.has_angle()) pair.sweeps = pair.sweeps.value_or(1) / 4;
  return pair;
}

Verdict against_exact_values(const Spec& pair, const EngineChoice& choice) {
  const CaseState run = run_to_end(pair, choice);
  Verdict verdict{Verdict::kFail, "no exact value is known"};
  for (const KnownValue& known : known_values(pair)) {
    verdict = check_known_value(run, known);
    if (verdict.outcome == Verdict::kFail) break;
  }
  return verdict;
}

Verdict against_metropolis(const Spec& few, const EngineChoice& choice) {
  Spec plain = few;
  plain.scheme = &metropolis_row();
  return check_agreement(run_to_end(few, choice), run_to_end(plain, choice));
}

std::string with_own_keys(const Spec& spec) {
  std::string text = spec.scheme->name;
  const Json config = config_of(spec);
  for (const Parameter& parameter : spec.move().parameters) {
    if (parameter.derived == nullptr && spec.given.contains(parameter.name))
      text += fmt::format(", {} = {}", parameter.name, as_typed(config[parameter.name]));
  }
  return text;
}

}  // namespace

void check_names_of_guest() {
  for (const ListedModel& guest : guest_models()) {
    for (const ListedModel& own : built_in_models()) {
      if (guest.move->id == own.move->id)
        throw InputError("the flow's move_id is that of a built-in one. Give it another name.");
    }
    for (const SchemeInfo& scheme : guest.move->schemes) {
      const SchemeRow* const row = named<const SchemeRow*>(scheme.name);
      if (row == nullptr || !row->move->is_guest)
        throw InputError("there is a scheme {} already. Rename yours in info().", scheme.name);
    }
    for (const Parameter& parameter : guest.move->parameters) {
      if (std::ranges::count(all_keys(), std::string(parameter.name), &KeyInfo::name) > 1)
        throw InputError("there is a key {} already. Rename yours in info().", parameter.name);
    }
  }
}

void check_balance_of_guest(const std::vector<Spec>& cases, bool quiet) {
  Progress progress(quiet);
  std::set<std::string> passed;
  for (const Spec& spec : cases) {
    if (!spec.move().is_guest) continue;
    if (cluster::place().size > 1)
      throw InputError("scheme {} is only being tried, and cannot run under MPI. Use shards.",
                       spec.scheme->name);
    const EngineChoice choice{EngineId::kCpu,
                              spec.threads ? static_cast<int>(*spec.threads) : available_threads(),
                              {},
                              ""};
    const auto check = [&](const Spec& system, const char* against, auto verdict_of) {
      if (!passed.insert(to_text(config_of(system))).second) return;
      Verdict verdict;
      try {
        verdict = verdict_of(system, choice);
      } catch (const OverlapFound&) {
        verdict = {Verdict::kFail, "particles came to overlap"};
      }
      const std::string line =
          fmt::format("{} {} against {}", system.particles, system.shape->name, against);
      if (verdict.outcome == Verdict::kPass)
        return progress.say(
            fmt::format("{}: {} passes ({})", with_own_keys(spec), line, verdict.detail));
      throw Failure(
          "{} does not sample the equilibrium, so it gets no tau_int. For {}: {}\n"
          "An event must send out as much flux in each direction as it takes in, and a refreshment "
          "must draw from the law that the flow keeps. If only Z is off, check the virial.",
          with_own_keys(spec), line, verdict.detail);
    };
    check(as_few(spec), "Metropolis", against_metropolis);
    check(as_pair(spec), "the exact pressure", against_exact_values);
  }
}

}  // namespace chainswarm
