#include "host/run/budget.hpp"

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/model/packing.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {

Footprint footprint_of(const CaseState& state, const EngineChoice& choice) {
  const Spec spec = state.settled();
  const Plan plan = state.plan.value_or(Plan{});
  const ReplicaRange range = state.range();
  const double replicas = range.count;
  const double channels = measures_of(spec, plan).channel_count;
  const double samples =
      spec.interval ? forecast_sweeps(spec, plan, state.replicas) / *spec.interval : 0;
  const double draws = samples * range.below(spec.series);
  const double frames = spec.trajectory_interval
                            ? forecast_sweeps(spec, plan, state.replicas) /
                                  *spec.trajectory_interval * range.below(spec.trajectory)
                            : 0;
  const double levels = std::min<double>(kLevels, std::log2(std::max(samples, 64.0)) + 1);

  const double positions = 4.0 * params_of(spec).rows.all * spec.dimensions();
  const double held =
      replicas * (positions + sizeof(ChainRecord) + channels * (8 + kLevels * sizeof(Recent)));
  const double views = (replicas + 1.5 * frames) * 8.0 * spec.particles * (spec.dimensions() + 1) +
                       frames * positions;
  const double tallies = channels * kGroups * sizeof(Tally);

  Footprint footprint;
  // Saving and resuming each hold a second copy for a moment, and so does a series that grows.
  footprint.memory = 4e7 + 3 * held + 3 * frames * positions + views + 3 * tallies +
                     draws * (8 * channels + 8) + 5e6 * choice.threads;
  // Tiles have their lists, and each system that is made, audited or saved is held in full.
  if (is_tiled(spec))
    footprint.memory += replicas * 12.0 * spec.particles +
                        std::min<double>(replicas, choice.threads) *
                            (1.0 * sizeof(Particle) * spec.particles + 60.0 * spec.site_count());
  footprint.disk =
      1e5 +
      replicas * (positions + sizeof(ChainRecord) + channels * (8 + levels * sizeof(Recent))) +
      views + tallies * levels / (2 * kLevels) + draws * 8 * (channels + 1);
  if (spec.anneals()) {
    // It holds three generations, each with its cells.
    footprint.device = replicas * (3 * (5 * positions + sizeof(ChainRecord)) + sizeof(TermSums));
    footprint.memory += held;
  } else if (!choice.gpus.empty())
    footprint.device = held + 3 * replicas * positions +
                       std::min(0x1p31, kLargestBatch * replicas * positions) +
                       replicas * kLargestBatch * (112 + 4 * channels);
  return footprint;
}

std::string doubt_about_target(const Spec& spec) {
  if (spec.sweeps || spec.target != nullptr || spec.given.contains("target") ||
      spec.target_error > 1e-3)
    return "";
  return fmt::format(
      "target_error = {:g} is about tau_int, which is very slow to know so well. If you meant a "
      "mean, name it: --target pressure.",
      spec.target_error);
}

void check_fits(const CaseState& state, const EngineChoice& choice) {
  const Spec spec = state.settled();
  const std::uint32_t parts = state.shard.count * cluster::place().size;
  if (const std::uint32_t pieces = spec.populations.value_or(state.replicas); pieces < parts) {
    throw InputError(
        "{0}: {1} {2} cannot be split {3} ways. Raise {2}, or use fewer shards or ranks.",
        describe(spec), pieces, spec.anneals() ? "populations" : "replicas", parts);
  }
  const auto refuse_over = [&](double needed, double there, const char* what) {
    if (needed <= there) return;
    if (const std::string doubt = doubt_about_target(state.spec); !doubt.empty())
      throw InputError("{}: the run needs about {} of {}. {}", describe(spec), bytes_text(needed),
                       what, doubt);
    throw InputError(
        "{}: the run needs about {} of {}, and there is {}. Lower replicas, series or trajectory, "
        "raise an "
        "interval, or run it in parts with --shard.",
        describe(spec), bytes_text(needed), what, bytes_text(there));
  };
  const Footprint footprint = footprint_of(state, choice);
  refuse_over(footprint.memory, available_memory_bytes(), "memory");

  // Annealing cannot pass its replicas through a card in parts.
  double on_cards = 0;
  for (const Gpu& gpu : choice.gpus) on_cards += static_cast<double>(gpu.memory_bytes);
  if (spec.anneals() && on_cards > 0)
    refuse_over(footprint.device / cluster::place().size, on_cards, "GPU memory");

  const double sweeps = spec.sweeps.value_or(0);
  if (sweeps * spec.particles * state.replicas > 0x1p63 ||
      sweeps / spec.interval.value_or(1e9) * state.replicas > 1e12) {
    throw InputError(
        "{}: the limits are 9e18 events and 1e12 samples in a case. Lower sweeps or replicas, or "
        "raise interval.",
        describe(spec));
  }
}

}  // namespace chainswarm
