#include "host/results/views.hpp"

#include <numeric>

#include "host/base/errors.hpp"
#include "host/model/packing.hpp"
#include "host/results/summary.hpp"
#include "host/store/case_io.hpp"

namespace chainswarm {
namespace {

std::string index_axis(h5::Draft& group, const char* name, std::size_t count,
                       std::int64_t first = 0) {
  std::vector<std::int64_t> indices(count);
  std::iota(indices.begin(), indices.end(), first);
  return group.write_axis(name, indices);
}

template <class Range, class Get>
std::vector<double> column(const Range& rows, Get get) {
  std::vector<double> values;
  values.reserve(rows.size());
  for (const auto& row : rows) values.push_back(get(row));
  return values;
}

template <class Range, class Get>
void write_curve(h5::Draft& group, const std::string& name, const std::string& axis,
                 const Range& rows, Get get) {
  group.write(name, column(rows, [&](const auto& row) { return get(row).value; }).data(),
              {rows.size()}, {axis});
  group.write(name + "_error", column(rows, [&](const auto& row) { return get(row).error; }).data(),
              {rows.size()}, {axis});
}

// `axes` are those that the configurations, given in order, lie along.
void write_configurations(h5::Draft& group, const Spec& spec,
                          const std::vector<const std::uint32_t*>& all, h5::Shape shape,
                          h5::Draft::Axes axes, bool is_tracked) {
  const Params params = params_of(spec);
  const auto dimensions = static_cast<hsize_t>(params.dimensions);
  const std::size_t of_turns = std::size_t{params.particles} * (spec.turns_in_space() ? 4 : 1);
  std::vector<double> positions(all.size() * params.particles * dimensions);
  std::vector<double> turns(all.size() * of_turns);
  std::vector<double> boxes;
  std::vector<std::int32_t> images;
  std::vector<std::int32_t> identities;
  for (std::size_t index = 0; index < all.size(); ++index) {
    const Configuration system = unpacked(params, all[index]);
    write_poses(system, &positions[index * params.particles * dimensions],
                &turns[index * of_turns]);
    std::copy_n(system.params().inner_side.begin(), dimensions, std::back_inserter(boxes));
    if (!is_tracked) continue;
    for (const Particle& particle : system.particles) {
      for (int k = 0; k < params.dimensions; ++k)
        images.push_back(static_cast<std::int32_t>(particle.image[k]));
      identities.push_back(static_cast<std::int32_t>(particle.identity));
    }
  }
  const std::string particle = index_axis(group, "particle", params.particles);
  const std::string axis = index_axis(group, "axis", dimensions);
  // At constant pressure each configuration has a box of its own.
  h5::Shape of_boxes = spec.pressure ? shape : h5::Shape{};
  h5::Draft::Axes axes_of_boxes = spec.pressure ? axes : h5::Draft::Axes{};
  of_boxes.push_back(dimensions);
  axes_of_boxes.push_back(axis);
  group.write("box", boxes.data(), of_boxes, axes_of_boxes);
  shape.push_back(params.particles);
  axes.push_back(particle);
  if (spec.turns_in_space()) {
    const std::string part = index_axis(group, "part", 4);
    h5::Shape wider = shape;
    h5::Draft::Axes more = axes;
    wider.push_back(4);
    more.push_back(part);
    group.write("orientations", turns.data(), wider, more);
  } else {
    group.write("angles", turns.data(), shape, axes, !spec.has_angle());
  }
  if (is_tracked) group.write("identity", identities.data(), shape, axes, true);
  shape.push_back(dimensions);
  axes.push_back(axis);
  group.write("positions", positions.data(), shape, axes);
  if (is_tracked) group.write("images", images.data(), shape, axes, true);
  if (!spec.has_angle())
    group.write("radii", spec.site_radii().data(), {params.particles}, {particle});
}

void write_state(h5::Draft& group, const CaseState& state) {
  const Swarm& swarm = *state.swarm;
  std::vector<const std::uint32_t*> all;
  for (std::size_t index = 0; index < swarm.range.count; ++index)
    all.push_back(swarm.positions_of(index));
  const std::string replica = index_axis(group, "replica", all.size(), swarm.range.first);
  write_configurations(group, state.spec_of_replicas(), all, {all.size()}, {replica}, false);
}

void write_trajectory(h5::Draft& group, const CaseState& state, const Plan& plan, double interval) {
  const Swarm& swarm = *state.swarm;
  std::vector<const std::uint32_t*> all;
  for (const auto& frames : swarm.frames) {
    for (std::size_t i = 0; i < frames.size(); i += swarm.words_per_replica())
      all.push_back(&frames[i]);
  }
  group.set("interval", interval * static_cast<double>(plan.frame_stride));
  group.set("draws_per_frame", static_cast<std::int64_t>(plan.frame_stride));
  const std::string replica = index_axis(group, "replica", swarm.frames.size(), swarm.range.first);
  const std::string frame = index_axis(group, "frame", state.frames());
  write_configurations(group, state.spec, all, {swarm.frames.size(), state.frames()},
                       {replica, frame}, state.spec.has_images());
  group.write("sweep", frame_times(state, interval).data(), {state.frames()}, {frame});
}

void write_bins(h5::Draft& group, const char* axis_name, const std::string& name,
                const std::vector<PairBin>& bins) {
  const std::string axis =
      group.has(axis_name)
          ? axis_name
          : group.write_axis(axis_name,
                             column(bins, [](const PairBin& bin) { return bin.distance; }));
  write_curve(group, name, axis, bins, [](const PairBin& bin) { return bin.g; });
}

void write_posterior(h5::Draft& group, const CaseState& state, const Summary& summary) {
  const Swarm& swarm = *state.swarm;
  const std::size_t samples = state.samples();
  const std::size_t channels = swarm.sums.size() / swarm.range.count;
  group.set("interval", summary.interval);
  const std::string chain = index_axis(group, "chain", swarm.series.size(), swarm.range.first);
  const std::string draw = index_axis(group, "draw", samples);
  std::vector<double> values(swarm.series.size() * samples);
  for (const Result& result : summary.results) {
    const Observable& observable = result.observable;
    for (int part = 0; part < observable.components(); ++part) {
      double* value = values.data();
      for (const auto& series : swarm.series) {
        for (std::size_t i = observable.channel + part; i < series.size(); i += channels) {
          *value++ = observable.offset + observable.scale * series[i];
        }
      }
      group.write(observable.component_name(part), values.data(), {swarm.series.size(), samples},
                  {chain, draw});
    }
  }
}

void write_autocorrelation(h5::Draft& group, const Summary& summary) {
  std::optional<std::string> lag;
  for (const Result& result : summary.results) {
    const auto& points = result.estimate.correlations;
    if (points.empty()) continue;
    if (!lag)
      lag = group.write_axis(
          "lag", column(points, [&](const auto& point) { return point.lag * summary.interval; }));
    write_curve(group, result.observable.name, *lag, points,
                [](const auto& point) { return point.correlation; });
  }
}

void write_burn_in(h5::Draft& group, const CaseState& state, const Plan& plan) {
  const Swarm& swarm = *state.swarm;
  const std::uint32_t traced =
      std::min(traced_replicas(state.spec), swarm.range.end()) - swarm.range.first;
  std::vector<double> sweeps{0};
  for (std::uint64_t point = 1; plan.burn_legs > 0 && plan.burn_legs_at(point) <= state.burn_legs;
       ++point) {
    sweeps.push_back((plan.burn_in - state.discarded_sweeps) * static_cast<double>(point * point) /
                     256);
  }
  group.set("replicas", std::int64_t{traced});
  const std::string axis = group.write_axis("sweep", sweeps);
  for (const Observable& observable : observables_of(state.spec, plan)) {
    for (int part = 0; part < observable.components() && !observable.from_events; ++part) {
      std::vector<double> means;
      for (std::size_t point = 0; point < sweeps.size(); ++point) {
        const std::int64_t sum =
            swarm.trace[point * (swarm.trace.size() / kTracePoints) + observable.channel + part];
        means.push_back(observable.scale * static_cast<double>(sum) / traced);
      }
      group.write(observable.component_name(part), means.data(), {means.size()}, {axis});
    }
  }
}

void write_views(h5::Draft& group, const CaseState& state) {
  const Summary summary = summarise(state);
  group.set("summary", to_text(summary_json(state, summary)));
  if (!state.swarm || !state.plan) return;
  write_state(group.create_group("state"), state);
  if (state.spec.anneals()) return;
  if (state.swarm->range.first < traced_replicas(state.spec)) {
    write_burn_in(group.create_group("burn_in"), state, *state.plan);
  }
  if (summary.results.empty()) return;
  if (!state.swarm->series.empty())
    write_posterior(group.create_group("posterior"), state, summary);
  write_autocorrelation(group.create_group("autocorrelation"), summary);
  h5::Draft& pairs = group.create_group("pair_correlation");
  write_bins(pairs, "r", "g", pair_correlation(state, 1));
  const Measures measures = measures_of(state.spec, *state.plan);
  if (measures.centre_bins > 0) write_bins(pairs, "r", "g_centres", centre_correlation(state, 1));
  for (int a = 0; a < measures.species && measures.species > 1; ++a) {
    for (int b = a; b < measures.species; ++b)
      write_bins(pairs, "r", fmt::format("g_{}_{}", a, b),
                 pair_correlation(state, 1, std::array{a, b}));
  }
  if (measures.profile_bins > 0)
    write_bins(group.create_group("profile"), state.spec.walls == WallsId::kBall ? "r" : "y",
               "density", density_profile(state));
  if (!state.swarm->frames.empty() && state.frames() > 0)
    write_trajectory(group.create_group("trajectory"), state, *state.plan, summary.interval);
}

}  // namespace

void write_poses(const Configuration& system, double* centres, double* turns) {
  for (const Particle& particle : system.particles) {
    for (int k = 0; k < system.params().dimensions; ++k) *centres++ = particle.centre[k];
    if (turns == nullptr) continue;
    if (system.turns_in_space()) {
      const Quaternion orientation = particle.orientation();
      for (int k = 0; k < 4; ++k) *turns++ = orientation[k];
    } else {
      *turns++ = angle_of(particle.axis);
    }
  }
}

h5::Draft draft_of(const CaseState& state) {
  h5::Draft group;
  write_case(group, state);
  write_views(group, state);
  return group;
}

Report report_of(const CaseState& state, bool shows_withheld) {
  return {summary_json(state, summarise(state), shows_withheld), state.spec.given};
}

Report report_in(const ResultReader& file, std::size_t index) {
  std::optional<Report> stored = file.stored_report(index);
  return stored ? std::move(*stored) : report_of(file.whole_case(index));
}

}  // namespace chainswarm
