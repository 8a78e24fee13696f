#include "host/store/case_io.hpp"

#include <bit>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/keys.hpp"
#include "host/model/limits.hpp"

namespace chainswarm {

namespace {

// Calls visit(name, member) for what is stored of a plan.
template <class AnyPlan, class Visit>
void for_each_of_plan(AnyPlan& plan, Visit visit) {
  visit("collision_rate", plan.collision_rate);
  visit("leg_ticks", plan.leg_ticks);
  visit("legs_per_sample", plan.legs_per_sample);
  visit("burn_leg_ticks", plan.burn_leg_ticks);
  visit("burn_legs", plan.burn_legs);
  visit("virial_shift", plan.virial_shift);
  visit("pair_stride", plan.pair_stride);
  visit("pilot_tau", plan.pilot_tau);
  visit("pilot_cost", plan.pilot_cost);
  visit("pilot_resolved", plan.pilot_resolved);
  visit("voronoi_replicas", plan.bond_replicas);
  visit("frame_stride", plan.frame_stride);
  visit("interval_given", plan.interval_given);
  visit("chose_burn_in", plan.chose_burn_in);
  visit("unsettled", plan.unsettled);
  visit("least_sweeps", plan.least_sweeps);
  visit("typical_density", plan.typical_density);
  visit("box_step", plan.box_step);
  visit("lead_in", plan.lead_in);
}

// A step that the scheme does not take is stored as 0.
using StoredRung = std::array<double, 5>;

void write_rungs(h5::Draft& resume, const std::vector<Rung>& rungs) {
  std::vector<StoredRung> rows;
  for (const Rung& rung : rungs)
    rows.push_back({rung.density, rung.epsilon, rung.collision_rate, rung.max_shift.value_or(0),
                    rung.max_angle.value_or(0)});
  resume.write("rungs", reinterpret_cast<const double*>(rows.data()),
               {rows.size(), StoredRung{}.size()});
}

std::vector<Rung> read_rungs(const h5::Node& resume) {
  const std::size_t width = StoredRung{}.size();
  std::vector<StoredRung> rows(
      std::min<std::size_t>(resume.size_of("rungs") / width, 2UL * kMostStages));
  resume.read("rungs", reinterpret_cast<double*>(rows.data()), rows.size() * width);
  const auto step = [](double size) { return size > 0 ? std::optional(size) : std::nullopt; };
  std::vector<Rung> rungs;
  for (const auto& [density, epsilon, rate, shift, angle] : rows)
    rungs.push_back({{rate, step(shift), step(angle)}, density, epsilon});
  return rungs;
}

template <class AnyState, class Visit>
void for_each_of_progress(AnyState& state, Visit visit) {
  visit("burn_legs", state.burn_legs);
  visit("legs", state.legs);
  visit("finished", state.finished);
  visit("engine", state.engine);
  visit("seconds", state.seconds);
  visit("worst_overlap", state.worst_overlap);
  visit("self_check", state.checked);
  visit("astray_samples", state.astray_samples);
  visit("discarded_sweeps", state.discarded_sweeps);
  visit("lengthenings", state.lengthenings);
  visit("extra_legs", state.extra_legs);
  visit("keeps_samples", state.keeps_samples);
  visit("dropped", state.is_dropped);
  visit("lost_pilot_seconds", state.lost_pilot_seconds);
  visit("provenance", state.provenance);
}

// Calls visit(info, words) for the arrays that are stored as they are held, which are those of
// whole numbers and the tallies. The others have forms of their own.
template <class AnySwarm, class Visit>
void for_each_plain_array(AnySwarm& swarm, const CaseState& state, Visit visit) {
  using Word64 = std::conditional_t<std::is_const_v<AnySwarm>, const std::int64_t, std::int64_t>;
  for_each_array(
      [&]<class T>(std::vector<T> Swarm::* array, const ArrayInfo& info) {
        if (info.size() == 0 && (state.spec.anneals() || std::string_view(info.name) == "stages"))
          return;
        if constexpr (std::is_integral_v<T>) {
          visit(info, (swarm.*array).data());
        } else if constexpr (std::is_same_v<T, Tally>) {
          ArrayInfo in_words = info;
          in_words.shape.push_back(kTallyWords);
          visit(in_words, reinterpret_cast<Word64*>((swarm.*array).data()));
        }
      },
      array_sizes(params_of(state.spec), measures_of(state.spec, state.plan.value_or(Plan{})),
                  swarm.range));
}

// Of each replica's block means, only the levels that the run has reached are stored.
std::size_t levels_reached(const CaseState& state) {
  return std::min<std::size_t>(std::bit_width(state.samples()), kLevels);
}

void write_swarm(h5::Draft& group, const CaseState& state) {
  const Swarm& swarm = *state.swarm;
  for_each_plain_array(swarm, state, [&](const ArrayInfo& info, const auto* words) {
    // Sums over all replicas are mostly zeros.
    group.write(info.name, words, {info.shape.begin(), info.shape.end()}, {},
                info.owner == ArrayInfo::kAllReplicas);
  });
  group.write("chains", reinterpret_cast<const std::uint32_t*>(swarm.chains.data()),
              {swarm.range.count, kChainWords});
  if (!swarm.frames.empty()) {
    std::vector<std::uint32_t> frames;
    for (const auto& own : swarm.frames) frames.insert(frames.end(), own.begin(), own.end());
    group.write("frames", frames.data(),
                {swarm.frames.size(), state.frames(), swarm.words_per_replica()});
  }
  const std::size_t channels = swarm.sums.size() / swarm.range.count;
  if (channels == 0) return;
  std::vector<Recent> recent;
  recent.reserve(swarm.range.count * levels_reached(state) * channels);
  for (std::size_t index = 0; index < swarm.range.count; ++index) {
    const Recent* row = &swarm.recent[index * kLevels * channels];
    recent.insert(recent.end(), row, row + levels_reached(state) * channels);
  }
  group.write("recent", reinterpret_cast<const std::int32_t*>(recent.data()),
              {swarm.range.count, levels_reached(state), channels, kLags - 1});
}

// The series are stored once, in physical units, from which the integers come back exactly.
void read_series(const h5::Node& group, const CaseState& state, const Plan& plan, Swarm& swarm) {
  const std::size_t samples = state.samples();
  const std::size_t channels = swarm.sums.size() / swarm.range.count;
  if (swarm.series.empty() || samples == 0) return;
  const h5::Node posterior = group.open("posterior");
  if (posterior.size_of("draw") != samples) throw h5::Error("the series have the wrong length");
  for (auto& row : swarm.series) row.resize(samples * channels);
  std::vector<double> values(swarm.series.size() * samples);
  for (const Observable& observable : observables_of(state.spec, plan)) {
    for (int part = 0; part < observable.components(); ++part) {
      posterior.read(observable.component_name(part), values.data(), values.size());
      for (std::size_t i = 0; i < values.size(); ++i) {
        swarm.series[i / samples][i % samples * channels + observable.channel + part] =
            static_cast<std::int32_t>(
                std::llrint((values[i] - observable.offset) / observable.scale));
      }
    }
  }
}

// Through the same checks as a user's input, since the file may have been edited.
Json read_keys(const h5::Node& node, const char* attribute) {
  Json values = Json::parse(node.text(attribute));
  for (const auto& [name, value] : values.items()) {
    value = parse_value(find_key(name, attribute), as_typed(value), attribute);
  }
  return values;
}

// For a file that does not record them: the keys that the program cannot have chosen.
Json presumably_given(Json config) {
  for (const std::string_view chosen :
       split_words("replicas sweeps burn_in interval trajectory_interval max_shift max_angle"))
    config.erase(std::string(chosen));
  for (const char* follows_scheme : {"refresh", "kernel", "arm"}) {
    Json without = config;
    without.erase(follows_scheme);
    if (config_of(spec_from(without)) == config_of(spec_from(config))) config = without;
  }
  return config;
}

Knots read_knots(const h5::Node& resume, const std::string& key) {
  Knots knots(std::min(resume.size_of(key) / 2, kMostTableRows));
  resume.read(key, reinterpret_cast<double*>(knots.data()), 2 * knots.size());
  check_knots(knots, key, "x");
  return knots;
}

Spec read_spec(const h5::Node& group) {
  if (const Json config = Json::parse(group.text("config"));
      config.contains("edition") &&
      named<const SchemeRow*>(config.value("scheme", "")) == nullptr) {
    throw InputError(
        "the file has scheme {}, which is a user's own flow. Read it with the program that "
        "scripts/try built, or in Python.",
        config.value("scheme", ""));
  }
  const Json values = read_keys(group, "config");
  for (const char* required : {"shape", "particles", "density", "replicas"}) {
    if (!values.contains(required)) throw h5::Error(fmt::format("config has no {}", required));
  }
  Spec spec = spec_from(values);
  // Before format 3, spheres had no Q6.
  if (spec.takes("q6") && !values.contains("q6")) spec.q6 = false;
  if (spec.body().empty()) throw h5::Error("config has no sites");
  const h5::Node resume = group.open("resume");
  if (!spec.table.empty())
    spec.tabulated = std::make_shared<const TabulatedPotential>(read_knots(resume, "table"));
  if (!spec.field_table.empty())
    spec.tabulated_field =
        std::make_shared<const TabulatedField>(read_knots(resume, "field_table"));
  check_limits(spec);
  spec.predates_format_3 = !resume.has_attribute("first_format");
  spec.given =
      resume.has_attribute("given") ? read_keys(resume, "given") : presumably_given(values);
  return spec;
}

// A file without a key is of format 1 or 2. It was run with the hash of its configuration, less
// these.
Key read_key(const h5::Node& group) {
  const h5::Node resume = group.open("resume");
  if (resume.has_attribute("key")) return Json::parse(resume.text("key")).get<Key>();
  Json config = Json::parse(group.text("config"));
  for (const std::string_view name :
       split_words("start max_shift max_angle replicas sweeps target_error burn_in interval series "
                   "voronoi trajectory trajectory_interval engine"))
    config.erase(std::string(name));
  return key_of_text(to_text(config));
}

std::string build_name() { return fmt::format("{} {}", program_version(), program_commit()); }

}  // namespace

void write_case(h5::Draft& group, const CaseState& state) {
  group.set("config", to_text(config_of(state.settled())));
  group.set("status", std::string(state.status()));

  h5::Draft& resume = group.create_group("resume");
  resume.set("build", build_name());
  resume.set("key", to_text(state.key));
  if (!state.spec.predates_format_3) resume.set("first_format", std::int64_t{3});
  resume.set("given", to_text(state.spec.given));
  Json progress;
  for_each_of_progress(state,
                       [&](const char* name, const auto& member) { progress[name] = member; });
  resume.set("progress", to_text(progress));
  if (state.plan) {
    Json plan;
    for_each_of_plan(*state.plan,
                     [&](const char* name, const auto& member) { plan[name] = member; });
    resume.set("plan", to_text(plan));
    if (state.spec.anneals()) write_rungs(resume, state.plan->rungs);
  }
  if (const auto& frames = state.spec.start_frames)
    resume.write("start", frames->data(), {frames->size()});
  for (const auto& [key, knots] : state.spec.tables())
    resume.write(key, reinterpret_cast<const double*>(knots.data()), {knots.size(), 2});
  if (!state.spec.start_notes.empty()) resume.set("start_notes", to_text(state.spec.start_notes));
  if (!state.spec.read.empty()) resume.set("read", to_text(state.spec.read));
  if (state.swarm) write_swarm(resume, state);
}

CaseState read_case_header(const h5::Node& group) {
  CaseState state(read_spec(group));
  const h5::Node resume = group.open("resume");
  const Json progress = Json::parse(resume.text("progress"));
  if (!progress.contains("burn_legs") || !progress.contains("legs") ||
      !progress.contains("finished"))
    throw h5::Error("the progress is not recorded");
  for_each_of_progress(
      state, [&](const char* name, auto& member) { member = progress.value(name, member); });
  if (resume.has_attribute("plan")) {
    const Json stored = Json::parse(resume.text("plan"));
    Plan plan{{0, state.spec.max_shift, state.spec.max_angle},
              state.spec.interval.value_or(0),
              state.spec.burn_in.value_or(0)};
    for_each_of_plan(plan,
                     [&](const char* name, auto& member) { member = stored.value(name, member); });
    if (state.spec.anneals()) {
      plan.interval = state.spec.sweeps.value_or(0);
      plan.rungs = read_rungs(resume);
      if (plan.rungs.size() < std::max<std::uint64_t>(plan.lead_in + 1, state.legs))
        throw h5::Error("the stages are missing");
    }
    // Format 1 did not record who chose the interval.
    if (!stored.contains("interval_given")) plan.interval_given = plan.pilot_tau == 0;
    if (!stored.contains("chose_burn_in"))
      plan.chose_burn_in = plan.pilot_tau > 0 && !state.spec.given.contains("burn_in");
    if (plan.interval == 0 || plan.leg_ticks == 0 || plan.legs_per_sample == 0 ||
        plan.pair_stride == 0 || (state.spec.trajectory > 0 && plan.frame_stride == 0) ||
        plan.burn_legs % 256 != 0 || plan.virial_shift < 0 || plan.virial_shift > 62) {
      throw h5::Error("the plan is impossible");
    }
    state.plan = plan;
  }
  if (resume.has_attribute("start_notes"))
    Json::parse(resume.text("start_notes")).get_to(state.spec.start_notes);
  if (resume.has_attribute("read")) Json::parse(resume.text("read")).get_to(state.spec.read);
  if (!state.spec.start.empty()) {
    std::vector<std::uint32_t> frames(resume.size_of("start"));
    if (frames.empty() || frames.size() % state.spec.geometry_words() != 0) {
      throw h5::Error("the start has the wrong size");
    }
    resume.read("start", frames.data(), frames.size());
    state.spec.start_frames = std::make_shared<const std::vector<std::uint32_t>>(std::move(frames));
  }
  state.key = read_key(group);
  return state;
}

std::optional<Json> read_summary(const h5::Node& group, Json& given) {
  const h5::Node resume = group.open("resume");
  if (!resume.has_attribute("build") || resume.text("build") != build_name()) return std::nullopt;
  given = Json::parse(resume.text("given"));
  return Json::parse(group.text("summary"));
}

std::vector<std::uint32_t> read_configurations(const h5::Node& group, const CaseState& state,
                                               ReplicaRange chosen, bool of_trajectory) {
  const std::size_t each = std::size_t{params_of(state.spec).rows.all} * state.spec.dimensions();
  std::vector<std::uint32_t> words(chosen.count * each * (of_trajectory ? state.frames() : 1));
  group.open("resume").read_rows(of_trajectory ? "frames" : "sites",
                                 chosen.first - state.range().first, chosen.count, words.data(),
                                 words.size());
  return words;
}

std::shared_ptr<const Swarm> read_swarm(const h5::Node& group, const CaseState& state) {
  const h5::Node resume = group.open("resume");
  if (!state.has_replicas()) return nullptr;
  const ReplicaRange range = state.range();
  const std::size_t chain_words = range.count == 0 ? 0 : resume.size_of("chains") / range.count;
  if (!state.plan || chain_words > kChainWords || chain_words < kChainWordsOfFormat1) {
    throw h5::Error("the replicas do not match the configuration");
  }
  const Measures measures = measures_of(state.spec, *state.plan);
  auto swarm = std::make_shared<Swarm>(params_of(state.spec), measures, range, state.spec.series,
                                       state.spec.trajectory);
  for_each_plain_array(*swarm, state, [&](const ArrayInfo& info, auto* words) {
    resume.read(info.name, words, info.size());
  });
  std::vector<std::uint32_t> stored(range.count * chain_words);
  resume.read("chains", stored.data(), stored.size());
  for (std::size_t index = 0; index < range.count; ++index) {
    std::array<std::uint32_t, kChainWords> words{};
    std::copy_n(&stored[index * chain_words], chain_words, words.begin());
    swarm->chains[index] = std::bit_cast<ChainRecord>(words);
    if (swarm->chains[index].active >= state.spec.site_count())
      throw h5::Error("a chain's active site does not exist");
    if (swarm->chains[index].lineage.family >= kFamilies)
      throw h5::Error("a replica's family does not exist");
  }
  if (!swarm->frames.empty()) {
    const std::size_t each = state.frames() * swarm->words_per_replica();
    stored.resize(resume.size_of("frames"));
    resume.read("frames", stored.data(), swarm->frames.size() * each);
    for (std::size_t index = 0; index < swarm->frames.size(); ++index)
      swarm->frames[index].assign(stored.data() + index * each, stored.data() + (index + 1) * each);
  }

  if (measures.channel_count == 0) return swarm;
  const std::size_t width = levels_reached(state) * measures.channel_count;
  std::vector<Recent> recent(range.count * width);
  resume.read("recent", reinterpret_cast<std::int32_t*>(recent.data()),
              recent.size() * (kLags - 1));
  for (std::size_t index = 0; index < range.count; ++index) {
    std::copy_n(recent.data() + index * width, width,
                &swarm->recent[index * kLevels * measures.channel_count]);
  }
  read_series(group, state, *state.plan, *swarm);
  return swarm;
}

}  // namespace chainswarm
