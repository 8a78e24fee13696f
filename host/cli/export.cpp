// The export command, and the names of outputs.
#include <iostream>

#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/formats/exports.hpp"
#include "host/model/packing.hpp"
#include "host/results/summary.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {

// Even --force must not destroy what the command reads.
std::string output_of(const Arguments& arguments, const char* example) {
  if (!arguments.has("output")) throw InputError("name the file to write, as in -o {}.", example);
  for (const std::string& file : arguments.files) {
    std::error_code ignored;
    if (std::filesystem::equivalent(file, arguments.text("output"), ignored)) {
      throw InputError("{} is both read and written. Choose another name for -o.", file);
    }
  }
  return arguments.text("output");
}

void check_suffix(const std::string& output, std::string_view written, const char* remedy) {
  const std::string suffix = lower_case(std::filesystem::path(output).extension().string());
  const auto known = split_words(
      ".h5 .hdf5 .nc .xyz .extxyz .gsd .lammpstrj .dump .pdb .dcd .xtc .csv .json .toml .npy .npz "
      ".gz .zip .png .pdf .html");
  if (std::ranges::count(known, suffix) > 0 &&
      std::ranges::count(split_words(written), suffix) == 0) {
    throw InputError("this command does not write {} files, as {} promises. {}", suffix, output,
                     remedy);
  }
}

std::size_t case_of(const Arguments& arguments, std::size_t cases) {
  const std::uint64_t index = arguments.count("case").value_or(0);
  if (index >= cases)
    throw InputError("--case: {} has cases 0 to {}. Choose one of them.", arguments.files.front(),
                     cases - 1);
  return index;
}

int export_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  const std::string output = output_of(arguments, "frame.xyz");
  check_suffix(output, ".xyz .extxyz .gsd", "Name it .xyz or .gsd.");
  const ResultReader reader(path);
  const std::size_t index = case_of(arguments, reader.header().cases);
  const CaseState state = reader.whole_case(index);
  if (!state.swarm)
    throw InputError("{}: case {} has not started. Resume the run first.", path, index);

  const Swarm& swarm = *state.swarm;
  ReplicaRange held = swarm.range;
  if (arguments.has("trajectory")) {
    held.count = state.frames() > 0 ? swarm.frames.size() : 0;
    if (held.count == 0)
      throw InputError("{}: case {} has kept no frames. Run it with --trajectory 1.", path, index);
  }
  ReplicaRange chosen = held;
  if (!arguments.has("replica") || lower_case(arguments.text("replica")) != "all") {
    const std::uint64_t replica = arguments.count("replica").value_or(held.first);
    if (replica < held.first || replica >= held.end()) {
      throw InputError("--replica: {} has replicas {} to {}. Choose one of them, or all.", path,
                       held.first, held.end() - 1);
    }
    chosen = {static_cast<std::uint32_t>(replica), 1};
  }
  const Params params = params_of(state.spec);
  const std::vector<double> sweeps = frame_times(state, summarise(state).interval);
  std::vector<ExportedFrame> frames;
  for (std::size_t i = chosen.first - held.first; i < chosen.end() - held.first; ++i) {
    if (!arguments.has("trajectory")) frames.push_back({unpacked(params, swarm.positions_of(i))});
    for (std::size_t frame = 0; arguments.has("trajectory") && frame < state.frames(); ++frame) {
      frames.push_back(
          {unpacked(params, &swarm.frames[i][frame * swarm.words_per_replica()]), sweeps[frame]});
    }
  }
  const auto format = lower_case(output).ends_with(".gsd") ? format_gsd : format_xyz;
  ResultWriter(output, arguments.has("force")).write_text(format(state.spec, frames));
  if (arguments.has("trajectory") && !state.spec.has_images())
    std::cerr << "warning: this trajectory is from an older release, and has no images or "
                 "identities, so displacements cannot be taken from it. Run the case again.\n";
  print_result(arguments, {{"output", output}, {"frames", frames.size()}}, "");
  return kDone;
}

}  // namespace chainswarm
