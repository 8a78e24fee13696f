#include "host/results/summary.hpp"

#include <bit>
#include <numbers>

#include "host/base/errors.hpp"
#include "host/base/hash.hpp"
#include "host/results/warnings.hpp"

namespace chainswarm {
namespace {

Json observable_json(const Result& result, double interval, double samples) {
  const Estimate& found = result.estimate;
  const bool complex = result.observable.components() == 2;
  Json json;
  json["mean"] =
      complex ? Json{result.mean[0].value, result.mean[1].value} : Json(result.mean[0].value);
  const double error =
      complex ? std::max(result.mean[0].error, result.mean[1].error) : result.mean[0].error;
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

}  // namespace

const Result& Summary::operator[](const std::string& name) const {
  for (const Result& result : results) {
    if (result.observable.name == name) return result;
  }
  throw Failure("the case has no observable {}", name);
}

Summary summarise(const CaseState& state) {
  Summary summary;
  if (!state.ensemble || !state.plan || state.samples() == 0) return summary;
  const Ensemble& ensemble = *state.ensemble;
  summary.events = ensemble.total(&ChainRecord::events);
  summary.interval = static_cast<double>(summary.events) / ensemble.range.count /
                     state.spec.particles * static_cast<double>(state.plan->legs_per_sample) /
                     static_cast<double>(state.legs);
  for (const ChainRecord& chain : ensemble.chains) {
    summary.stalls += chain.stalls;
    summary.woken_replicas += one_if(chain.free_orbits > 0);
    summary.idle_replicas += one_if(chain.events.is_zero());
  }
  for (const Observable& observable : observables_of(state.spec, *state.plan)) {
    Result result{
        observable,
        estimate(sums_of(ensemble, state.samples()), observable.channel, observable.components()),
        {}};
    for (int part = 0; part < observable.components(); ++part) {
      const Measured& mean = result.estimate.mean[part];
      result.mean[part] = {observable.offset + observable.scale * mean.value,
                           observable.scale * mean.error};
    }
    summary.results.push_back(result);
  }
  summary.pair_correlation = pair_correlation(state, 1);
  return summary;
}

std::vector<PairBin> pair_correlation(const CaseState& state, int merged) {
  const Spec& spec = state.spec;
  const std::vector<std::int64_t>& counts = state.ensemble->pair_counts;
  const std::size_t bins = counts.size() / kGroups;
  const std::uint32_t stride = state.plan.value_or(Plan{}).pair_stride;
  const std::uint64_t samples = (state.samples() + stride - 1) / stride;
  const double pairs = 0.5 * spec.sites() * (spec.sites() - spec.sites_per_particle());
  const auto share_within = [&](std::size_t edge) {
    const double ball =
        std::pow(static_cast<double>(edge) / kPairBinsPerLength, spec.dimensions()) *
        std::numbers::pi * (spec.dimensions() == 3 ? 4.0 / 3 : 1);
    return ball * spec.density / spec.content();
  };
  const std::vector<double> sizes = sums_of(*state.ensemble, 0).group_sizes();

  std::vector<PairBin> result;
  for (std::size_t first = 0; first + merged <= bins; first += merged) {
    const double ideal =
        pairs * static_cast<double>(samples) * (share_within(first + merged) - share_within(first));
    std::vector<double> sums(kGroups);
    for (std::size_t group = 0; group < kGroups; ++group) {
      for (int i = 0; i < merged; ++i)
        sums[group] += static_cast<double>(counts[group * bins + first + i]) / ideal;
    }
    result.push_back({(static_cast<double>(first) + merged / 2.0) / kPairBinsPerLength,
                      weighted_mean(sums, sizes)});
  }
  return result;
}

std::string state_hash(const Ensemble& ensemble) {
  Hash hash;
  for (std::size_t index = 0; index < ensemble.range.count; ++index) {
    for (std::size_t i = 0; i < ensemble.words_per_replica(); ++i)
      hash.add(ensemble.positions_of(index)[i]);
    for (const std::uint32_t word :
         std::bit_cast<std::array<std::uint32_t, kChainWords>>(ensemble.chains[index])) {
      hash.add(word);
    }
  }
  return fmt::format("{:016x}", hash.value());
}

Json summary_json(const CaseState& state, const Summary& summary) {
  const Ensemble* ensemble = state.ensemble.get();
  const std::uint32_t replicas = ensemble != nullptr ? ensemble->range.count : 0;
  const auto samples = static_cast<double>(state.samples());
  Json json;
  json["config"] = config_of(state.settled());
  json["status"] = state.status();
  json["engine"] = state.engine.empty() ? Json() : Json(state.engine);
  json["replicas"] = replicas;
  json["events"] = summary.events;
  json["seconds"] = state.seconds;
  json["samples"] = state.samples();
  json["measured_interval"] = summary.interval;
  json["state_hash"] = ensemble != nullptr ? Json(state_hash(*ensemble)) : Json();
  json["stalls"] = summary.stalls;
  json["idle_replicas"] = summary.idle_replicas;
  json["woken_replicas"] = summary.woken_replicas;
  json["worst_overlap"] = state.worst_overlap;
  if (ensemble != nullptr && ensemble->total(&ChainRecord::proposals) > 0) {
    json["acceptance"] = static_cast<double>(ensemble->total(&ChainRecord::accepted)) /
                         static_cast<double>(ensemble->total(&ChainRecord::proposals));
  }
  json["warnings"] = warnings_of(state, summary);
  json["observables"] = Json::object();
  for (const Result& result : summary.results) {
    json["observables"][result.observable.name] =
        observable_json(result, summary.interval, samples * replicas);
  }
  return json;
}

}  // namespace chainswarm
