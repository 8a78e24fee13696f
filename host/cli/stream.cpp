// The stream command. It writes a line of JSON, and then for each sample these doubles: the sweeps
// so far, all replicas' centres, all their angles or quaternions, and at constant pressure their
// boxes. A reader that is slow holds
// it up, so nothing piles up in memory.
#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

#include "host/base/errors.hpp"
#include "host/cli/commands.hpp"
#include "host/model/packing.hpp"
#include "host/results/views.hpp"
#include "host/run/assignment.hpp"
#include "host/run/budget.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"
#include "host/run/starts.hpp"
#include "host/validate/guest_checks.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

Spec case_to_stream(const Settings& settings) {
  const std::vector<Spec> cases = expand_cases(settings);
  if (cases.size() != 1)
    throw InputError("samples come from one case, and these are {}. Give no key a list.",
                     cases.size());
  if (cases[0].anneals())
    throw InputError("annealing hands over no samples. Leave populations out.");
  for (const char* key : {"target", "target_error", "series", "trajectory"}) {
    if (cases[0].given.contains(key) && !settings.inherits)
      throw InputError("{} does not apply where every sample is handed over. Remove it.", key);
  }
  return cases[0];
}

// Returns false once nobody reads.
bool hand_over(const void* data, std::size_t bytes) {
  return std::fwrite(data, 1, bytes, stdout) == bytes && std::fflush(stdout) == 0;
}

std::size_t turn_size(const Spec& spec) {
  return spec.turns_in_space() ? 4 : (spec.has_angle() ? 1 : 0);
}

void write_all_poses(const Spec& spec, const Params& params, const Swarm& swarm, int threads,
                     double* centres) {
  const std::size_t axes = params.dimensions;
  const std::size_t of_replica = axes * spec.particles;
  // Their rows are their centres, and to unpack them would take a fifth as long as a few sweeps.
  if (!spec.has_angle() && !spec.has_walls()) {
    for (std::size_t replica = 0; replica < swarm.range.count; ++replica) {
      const std::uint32_t* const words = swarm.positions_of(replica);
      const std::array<double, 3> sides = with_conditions(params, words).side;
      for (std::size_t k = 0; k < axes; ++k) {
        const double unit = 0x1p-32 * sides[k];
        for (std::size_t i = k; i < of_replica; i += axes)
          centres[replica * of_replica + i] = words[i] * unit;
      }
    }
    return;
  }
  double* const turns = centres + swarm.range.count * of_replica;
  parallel_for(swarm.range.count, threads, [&](std::size_t replica) {
    write_poses(unpacked(params, swarm.positions_of(replica)), centres + replica * of_replica,
                spec.has_angle() ? turns + replica * spec.particles * turn_size(spec) : nullptr);
  });
}

void stream(CaseState& state, const EngineChoice& choice) {
  constexpr std::uint64_t kSamplesToAnAudit = 256;
  const Spec& spec = state.spec;
  const std::optional<HeadStart> head_start = run_pilot(state, choice);
  if (state.plan && !state.plan->unsettled.empty())
    throw InputError("the samples are withheld. {}", state.plan->unsettled);
  CaseRun run(state, nullptr, choice, head_start);
  while (run.is_burning()) {
    throw_if_stopped();
    run.work(0.2);
  }

  const Params params = state.params();
  const std::string header =
      to_text({{"config", config_of(state.settled())},
               {"box", std::vector(params.inner_side.begin(),
                                   params.inner_side.begin() + spec.dimensions())},
               {"radii", spec.site_radii()},
               {"turn_size", turn_size(spec)}}) +
      '\n';
  if (!hand_over(header.data(), header.size())) return;

  const std::size_t of_poses =
      std::size_t{state.replicas} * spec.particles * (spec.dimensions() + turn_size(spec));
  std::vector<double> batch;
  for (std::uint64_t sample = 0; sample < state.samples_wanted().value_or(kForever); ++sample) {
    const Swarm& swarm = run.pass_one_interval();
    if (sample % kSamplesToAnAudit == 0) audit(spec, swarm, choice.threads);
    batch.resize(1 + of_poses);
    for (std::size_t replica = 0; replica < swarm.range.count && spec.pressure; ++replica)
      std::copy_n(with_conditions(params, swarm.positions_of(replica)).side.begin(),
                  spec.dimensions(), std::back_inserter(batch));
    batch[0] =
        static_cast<double>(swarm.total(&ChainRecord::events)) / state.replicas / spec.particles;
    write_all_poses(spec, params, swarm, choice.threads, &batch[1]);
    if (!hand_over(batch.data(), batch.size() * sizeof(double))) return;
  }
}

}  // namespace

int stream_command(const Arguments& arguments) {
  const Settings settings = arguments.settings();
  CaseState state(case_to_stream(settings));
  if (isatty(STDOUT_FILENO) != 0)
    throw InputError("stream writes binary numbers. Use it from Python, by chainswarm.samples.");
  const EngineChoice choice = assign_engine(state, run_options(settings).gpus);
  state.spec.replicas = state.replicas;  // nobody knows how many samples will be taken
  state.spec.series = state.spec.trajectory = 0;
  check_fits(state, choice);
  check_packable(state.spec);
  check_balance_of_guest({state.spec}, arguments.has("quiet"));
  // A pipe that holds a whole batch lets us make the next while that is read.
  fcntl(STDOUT_FILENO, F_SETPIPE_SZ, 1 << 20);
  listen_for_stop(std::nullopt);
  try {
    stream(state, choice);
  } catch (const Stopped&) {
    return kStoppedEarly;
  }
  return kDone;
}

}  // namespace chainswarm
