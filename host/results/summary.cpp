#include "host/results/summary.hpp"

#include <bit>
#include <cstring>
#include <numbers>
#include <numeric>

#include "host/base/errors.hpp"
#include "host/base/hash.hpp"
#include "host/model/advice.hpp"
#include "host/model/bodies.hpp"
#include "host/results/annealed.hpp"
#include "host/results/of_volume.hpp"
#include "host/results/unsupported.hpp"
#include "host/results/warnings.hpp"
#include "host/results/withholding.hpp"

namespace chainswarm {

Json estimate_json(const Estimate& found, std::span<const Measured> mean, double interval,
                   double samples) {
  const bool complex = mean.size() == 2;
  Json json;
  json["mean"] = complex ? Json{mean[0].value, mean[1].value} : Json(mean[0].value);
  const double error = complex ? std::max(mean[0].error, mean[1].error) : mean[0].error;
  json["error"] = std::isnan(error) ? Json() : Json(error);
  json["tau_int"] = found.tau ? Json(found.tau->value * interval) : Json();
  json["tau_int_error"] = found.tau ? Json(found.tau->error * interval) : Json();
  json["ess"] = found.tau ? Json(samples / (2 * found.tau->value)) : Json();
  json["rhat"] = found.rhat ? Json(*found.rhat) : Json();
  json["window"] = found.tau ? Json(found.window * interval) : Json();
  json["tau_int_from_replicas"] =
      found.tau_from_replicas ? Json(found.tau_from_replicas->value * interval) : Json();
  return json;
}

void withhold_times(Json& estimate) {
  for (const char* key : {"tau_int", "tau_int_error", "ess", "window", "tau_int_from_replicas"})
    estimate[key] = nullptr;
  estimate["tau_int_is_bound"] = false;
}

void withhold(Json& estimate) {
  withhold_times(estimate);
  estimate["mean"] = estimate["mean"].is_array() ? Json{nullptr, nullptr} : Json();
  estimate["error"] = nullptr;
}

const Result& Summary::operator[](const std::string& name) const {
  for (const Result& result : results) {
    if (result.observable.name == name) return result;
  }
  throw Failure("the case has no observable {}", name);
}

Measured Summary::mean_of(const std::string& name) const {
  const auto found = std::ranges::find(derived, name, &Derived::name);
  return found != derived.end() ? found->mean : (*this)[name].mean[0];
}

std::optional<Result> result_of(const Observable& observable, const Swarm& swarm, const Plan& plan,
                                std::uint64_t samples) {
  SeriesSums sums = sums_of(swarm, samples);
  if (observable.by_bonds)
    sums.sums = sums.sums.first(swarm.range.below(plan.bond_replicas) * sums.channels());
  if (sums.sums.empty()) return std::nullopt;
  Result result{observable,
                estimate(sums, observable.channel, observable.components(), observable.is_modulus),
                {},
                static_cast<std::uint32_t>(sums.chains())};
  for (int part = 0; part < observable.components(); ++part) {
    const Measured& mean = result.estimate.mean[part];
    result.mean[part] = {observable.offset + observable.scale * mean.value,
                         observable.scale * mean.error};
  }
  return result;
}

Summary summarise(const CaseState& state) {
  Summary summary;
  if (!state.swarm || !state.plan || state.samples() == 0) return summary;
  const Swarm& swarm = *state.swarm;
  summary.events = swarm.total(&ChainRecord::events);
  summary.interval = static_cast<double>(summary.events) / swarm.range.count /
                     state.spec.particles * static_cast<double>(state.plan->legs_per_sample) /
                     static_cast<double>(state.legs);
  for (const ChainRecord& chain : swarm.chains) {
    summary.stalls += chain.stalls.broken;
    summary.woken_replicas += one_if(chain.orbits.broken > 0);
    summary.idle_replicas += one_if(chain.events.is_zero());
  }
  if (state.spec.anneals()) {
    summary.stages = stages_of(state);
    if (state.legs == state.plan->rungs.size()) summary.derived = summary.stages.back().means;
    return summary;
  }
  for (const Observable& observable : observables_of(state.spec, *state.plan)) {
    if (const auto result = result_of(observable, swarm, *state.plan, state.samples()))
      summary.results.push_back(*result);
  }
  if (state.spec.pressure) summary.derived = derived_from_volume(state, summary["volume"]);
  for (const Result& result : summary.results) {
    const std::string& name = result.observable.name;
    if (result.observable.inserted < 0) continue;
    summary.derived.push_back({"chemical_potential" + name.substr(std::strlen("insertion")),
                               {-std::log(result.mean[0].value), result.relative(result.error())},
                               name});
  }
  return summary;
}

namespace {

// For each group, the sum of its replicas' mean volumes, over that of the case's own density. At
// fixed volume it is empty.
std::vector<double> relative_volumes(const CaseState& state) {
  if (!state.spec.pressure) return {};
  const Observable volume = observables_of(state.spec, state.plan.value_or(Plan{})).front();
  const SeriesSums sums = sums_of(*state.swarm, state.samples());
  const double scale = volume.scale * state.spec.density * state.spec.number_per_density() /
                       static_cast<double>(sums.samples);
  std::vector<double> groups(kGroups);
  for (std::size_t chain = 0; chain < sums.chains(); ++chain)
    groups[(sums.first_chain + chain) % kGroups] +=
        scale * static_cast<double>(sums.sum(chain, volume.channel));
  return groups;
}

// Of the counts in some bins, over what an ideal gas would put there in one sample. At constant
// pressure that gas has the mean volume, whose error counts too.
Measured counted(const CaseState& state, const std::vector<int>& bins, double ideal,
                 const std::vector<double>& volumes = {}) {
  const std::vector<std::int64_t>& counts = state.swarm->pair_counts;
  const std::uint32_t stride = state.plan.value_or(Plan{}).pair_stride;
  const std::uint64_t samples = (state.samples() + stride - 1) / stride;
  std::vector<double> sums(kGroups);
  for (std::size_t group = 0; group < kGroups; ++group) {
    for (const int bin : bins)
      sums[group] += static_cast<double>(counts[group * counts.size() / kGroups + bin]) /
                     (ideal * static_cast<double>(samples));
  }
  const std::vector<double> sizes = sums_of(*state.swarm, 0).group_sizes();
  if (volumes.empty()) return weighted_mean(sums, sizes);
  const double count = weighted_mean(sums, sizes).value;
  const double volume = weighted_mean(volumes, sizes).value;
  for (std::size_t group = 0; group < kGroups; ++group)
    sums[group] = volume * sums[group] + count * (volumes[group] - volume * sizes[group]);
  return weighted_mean(sums, sizes);
}

// Of the histograms that begin at `starts`, which together count so many pairs.
std::vector<PairBin> over_ideal_gas(const CaseState& state, int merged,
                                    const std::vector<int>& starts, double pairs) {
  const Spec& spec = state.spec;
  // The nearest image misses pairs beyond half of the smallest box that a replica has had.
  const auto pair_bins = static_cast<int>(
      std::min<double>(measures_of(spec, state.plan.value_or(Plan{})).pair_bins,
                       state.swarm->box_moves().shortest_side / 2 * kPairBinsPerLength));
  const std::vector<double> volumes = relative_volumes(state);
  const double unit_ball =
      std::numbers::pi * (spec.dimensions() == 3 ? 4.0 / 3 : 1) * spec.density / spec.content();
  const auto share_within = [&](int edge) {
    return unit_ball * std::pow(edge / double{kPairBinsPerLength}, spec.dimensions());
  };

  std::vector<PairBin> result;
  for (int first = 0; first + merged <= pair_bins; first += merged) {
    std::vector<int> bins;
    for (const int start : starts) {
      for (int i = 0; i < merged; ++i) bins.push_back(start + first + i);
    }
    result.push_back(
        {(first + merged / 2.0) / kPairBinsPerLength,
         counted(state, bins, pairs * (share_within(first + merged) - share_within(first)),
                 volumes)});
  }
  return result;
}

}  // namespace

std::vector<PairBin> pair_correlation(const CaseState& state, int merged,
                                      std::optional<std::array<int, 2>> species) {
  const Spec& spec = state.spec;
  const Measures measures = measures_of(spec, state.plan.value_or(Plan{}));
  double pairs = 0.5 * spec.site_count() * (spec.site_count() - spec.sites_per_particle());
  std::vector<int> starts;
  for (int start = 0; start < measures.profile_start(); start += measures.pair_bins)
    starts.push_back(start);
  if (species) {
    const auto [a, b] = *species;
    const double count = spec.species()[a].count;
    pairs = count * (a == b ? (count - 1) / 2 : spec.species()[b].count);
    starts = {measures.pair_start(a, b)};
  }
  return over_ideal_gas(state, merged, starts, pairs);
}

std::vector<PairBin> centre_correlation(const CaseState& state, int merged) {
  const Measures measures = measures_of(state.spec, state.plan.value_or(Plan{}));
  if (measures.centre_bins == 0) return {};
  return over_ideal_gas(state, merged, {measures.centre_start()},
                        0.5 * state.spec.particles * (state.spec.particles - 1));
}

std::vector<PairBin> density_profile(const CaseState& state, int merged) {
  const Spec& spec = state.spec;
  const Measures measures = measures_of(spec, state.plan.value_or(Plan{}));
  const bool is_round = spec.walls == WallsId::kBall;
  const double length = spec.sides()[1] / (is_round ? 2 : 1);
  const auto share_below = [&](double edge) {
    return std::pow(edge / measures.profile_bins, is_round ? spec.dimensions() : 1);
  };
  std::vector<PairBin> result;
  for (int first = 0; first + merged <= measures.profile_bins; first += merged) {
    std::vector<int> bins(merged);
    std::iota(bins.begin(), bins.end(), measures.profile_start() + first);
    result.push_back(
        {(first + merged / 2.0) * length / measures.profile_bins,
         counted(state, bins,
                 spec.site_count() * (share_below(first + merged) - share_below(first)))});
  }
  return result;
}

std::vector<double> frame_times(const CaseState& state, double interval) {
  std::vector<double> sweeps;
  for (std::uint64_t frame = 1; frame <= state.frames(); ++frame)
    sweeps.push_back(interval *
                     static_cast<double>(frame * state.plan.value_or(Plan{}).frame_stride));
  return sweeps;
}

std::string state_hash(const Spec& spec, const Swarm& swarm) {
  // Without the rows that only watch, so that keeping a trajectory does not change it.
  const Rows rows = params_of(spec).rows;
  const auto only_watches = [&](std::size_t row) {
    const std::uint32_t first = rows.images != 0 ? rows.images : rows.axis_virials;
    return first != 0 && row >= first && (rows.conditions == 0 || row < rows.conditions);
  };
  const std::size_t width = spec.dimensions();
  Hash hash;
  for (std::size_t index = 0; index < swarm.range.count; ++index) {
    for (std::size_t row = 0; row < rows.all; ++row) {
      for (std::size_t k = 0; k < width && !only_watches(row); ++k)
        hash.add(swarm.positions_of(index)[row * width + k]);
    }
    const auto words = std::bit_cast<std::array<std::uint32_t, kChainWords>>(swarm.chains[index]);
    // A file of format 1 keeps its hash.
    for (int i = 0; i < kChainWords; ++i) {
      if (i < kChainWordsOfFormat1 || words[i] != 0) hash.add(words[i]);
    }
  }
  return fmt::format("{:016x}", hash.value());
}

bool is_stuck(const Spec& spec, const Result& result) {
  return spec.is_bulk() && result.observable.components() == 2 && result.estimate.variance > 0 &&
         std::hypot(result.estimate.mean[0].value, result.estimate.mean[1].value) >
             2 * std::sqrt(result.estimate.variance);
}

namespace {

// With the keys of any other observable.
Json derived_json(const Derived& derived, bool is_withheld) {
  Json json = estimate_json({}, std::span(&derived.mean, 1), 0, 0);
  json["tau_int_is_bound"] = false;
  json["is_derived"] = true;
  if (is_withheld) withhold(json);
  return json;
}

Json stage_json(const Spec& spec, const StageResult& stage, bool shows_withheld) {
  Json json{{"density", stage.rung.density}};
  if (spec.soft()) json["temperature"] = 1 / std::abs(stage.rung.epsilon);
  const bool is_hidden = !stage.withheld.empty() && !shows_withheld;
  for (const auto& [name, mean, source] : stage.means) {
    json[name] = is_hidden ? Json() : Json(mean.value);
    json[name + "_error"] = is_hidden || std::isnan(mean.error) ? Json() : Json(mean.error);
  }
  json["variance"] = std::isnan(stage.variance) ? Json() : Json(stage.variance);
  json["variance_by_families"] = stage.variance_by_families;
  json["withheld"] = !stage.withheld.empty();
  return json;
}

}  // namespace

Json summary_json(const CaseState& state, const Summary& summary, bool shows_withheld) {
  const Swarm* swarm = state.swarm.get();
  const std::uint32_t replicas = swarm != nullptr ? swarm->range.count : 0;
  const auto samples = static_cast<double>(state.samples());
  Json json;
  json["config"] = config_of(state.settled());
  json["status"] = state.status();
  if (state.stopped_astray()) json["astray"] = true;
  if (state.discarded_sweeps > 0) json["discarded_sweeps"] = state.discarded_sweeps;
  json["engine"] = state.engine.empty() ? Json() : Json(state.engine);
  json["replicas"] = replicas;
  if (state.shard.count > 1)
    json["shard"] = fmt::format("{}/{}", state.shard.index, state.shard.count);
  json["events"] = summary.events;
  json["seconds"] = state.seconds;
  json["samples"] = state.samples();
  json["measured_interval"] = summary.interval;
  json["state_hash"] = swarm != nullptr ? Json(state_hash(state.spec, *swarm)) : Json();
  json["stalls"] = summary.stalls;
  json["idle_replicas"] = summary.idle_replicas;
  json["woken_replicas"] = summary.woken_replicas;
  json["worst_overlap"] = state.worst_overlap;
  json["self_check"] = state.checked;
  json["provenance"] = state.provenance;
  for (const auto& [name, attempts] : {std::pair{"acceptance", &ChainRecord::proposals},
                                       std::pair{"swap_acceptance", &ChainRecord::swaps}}) {
    if (swarm != nullptr && swarm->total(attempts).made > 0)
      json[name] = swarm->total(attempts).acceptance();
  }
  if (swarm != nullptr && swarm->box_moves().made > 0)
    json["box_acceptance"] = swarm->box_moves().acceptance();
  if (state.spec.radii.size() > 1) {
    for (const Species& kind : state.spec.species()) {
      json["species"].push_back({{"radius", kind.radius}, {"count", kind.count}});
      if (state.spec.has_pair_tables()) json["species"].back()["name"] = species_name(kind.listed);
    }
  }
  if (const std::uint32_t fold = fold_of(state.spec.outline()); fold > 2) json["fold"] = fold;
  if (const int rank = multipole_rank(state.spec); rank != 0) json["rank"] = rank;
  if (const auto& hull = state.spec.hull) {
    json["hull"] = {{"rounding", hull->rounding}, {"content", hull->content()}};
    for (const Vector& vertex : hull->vertices)
      json["hull"]["vertices"].push_back(hull->dimensions == 3 ? Json{vertex.x, vertex.y, vertex.z}
                                                               : Json{vertex.x, vertex.y});
  }
  for (const char* name : {"Z", "pressure"}) {
    if (!state.spec.is_bulk() && state.spec.flows())
      json["left_out"][name] =
          fmt::format("a {} has no one pressure", state.spec.tether > 0    ? "crystal on tethers"
                                                  : state.spec.has_field() ? "fluid in a field"
                                                                           : "fluid between walls");
  }
  if (const std::string advice = advice_on(state.spec); !advice.empty()) json["advice"] = advice;
  if (!state.spec.read.empty()) json["read"] = state.spec.read;
  json["warnings"] = warnings_of(state, summary);
  const std::string withheld = why_withheld(state, summary);
  if (!withheld.empty()) json["withheld"] = withheld;
  json["observables"] = Json::object();
  for (const Result& result : summary.results) {
    Json& found = json["observables"][result.observable.name];
    found =
        estimate_json(result.estimate, std::span(result.mean).first(result.observable.components()),
                      summary.interval, samples * result.replicas);
    found["tau_int_is_bound"] = result.is_bound();
    found["replicas"] = result.replicas;
    if (is_stuck(state.spec, result)) {
      withhold_times(found);
      found["is_stuck"] = true;
    }
    const bool is_biased = is_withheld_alone(state, result);
    if (is_biased) found["drifts"] = true;
    const std::string doubt = why_unsupported(state.spec, summary, result, state.samples());
    if (!doubt.empty()) found["withheld"] = doubt;
    if ((is_biased || !withheld.empty() || !doubt.empty()) && !shows_withheld) withhold(found);
  }
  for (const Derived& derived : summary.derived) {
    const Json source = json["observables"].value(derived.source, Json::object());
    const bool is_doubted =
        !withheld.empty() || source.contains("drifts") || source.contains("withheld");
    Json& found = json["observables"][derived.name];
    found =
        derived_json(derived, (is_doubted && !shows_withheld) || std::isinf(derived.mean.value));
    if (source.contains("withheld")) found["withheld"] = source["withheld"];
  }
  for (const StageResult& stage : summary.stages)
    json["stages"].push_back(stage_json(state.spec, stage, shows_withheld));
  return json;
}

}  // namespace chainswarm
