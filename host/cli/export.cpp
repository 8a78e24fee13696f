// The export command, and the names of outputs.
#include <iostream>

#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/formats/exports.hpp"
#include "host/model/packing.hpp"
#include "host/results/summary.hpp"
#include "host/store/case_io.hpp"
#include "host/store/output_file.hpp"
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

void check_result_name(const std::string& output) {
  check_suffix(output, ".h5 .hdf5 .nc",
               "Name it .h5; export and analyze make the other formats from that.");
}

namespace {

ReplicaRange chosen_replicas(const Arguments& arguments, const CaseState& state,
                             std::size_t index) {
  const std::string& path = arguments.files.front();
  if (!state.has_replicas())
    throw InputError("{}: case {} has not started. Resume the run first.", path, index);
  ReplicaRange held = state.range();
  if (arguments.has("trajectory")) {
    held.count = state.frames() > 0 ? held.below(state.spec.trajectory) : 0;
    if (held.count == 0)
      throw InputError("{}: case {} has kept no frames. Run it with --trajectory 1.", path, index);
  }
  if (arguments.has("replica") && lower_case(arguments.text("replica")) == "all") return held;
  const std::uint64_t replica = arguments.count("replica").value_or(held.first);
  if (replica < held.first || replica >= held.end()) {
    throw InputError("--replica: {} has replicas {} to {}. Choose one of them, or all.", path,
                     held.first, held.end() - 1);
  }
  return {static_cast<std::uint32_t>(replica), 1};
}

}  // namespace

int export_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  const std::string output = output_of(arguments, "frame.xyz");
  check_suffix(output, ".xyz .extxyz .gsd", "Name it .xyz or .gsd.");
  const ResultReader reader(path);
  const CaseList cases = parse_case_list(arguments.has("case") ? arguments.text("case") : "0",
                                         reader.header().cases, "--case");
  if (cases.size() > 1) throw InputError("--case: a file of frames has one case. Name one.");

  const bool of_trajectory = arguments.has("trajectory");
  CaseState state;
  ReplicaRange chosen;
  std::vector<std::uint32_t> words;
  std::vector<double> sweeps;
  reader.read_case(*cases.begin(), [&](const h5::Node& group, const CaseState& header) {
    state = header;
    chosen = chosen_replicas(arguments, state, *cases.begin());
    words = read_configurations(group, state, chosen, of_trajectory);
    if (of_trajectory)
      sweeps = frame_times(state, Json::parse(group.text("summary")).at("measured_interval"));
  });
  const Params params = params_of(state.spec_of_replicas());
  std::vector<ExportedFrame> frames;
  for (std::size_t i = 0; i < words.size(); i += std::size_t{params.rows.all} * params.dimensions) {
    frames.push_back({unpacked(params, &words[i])});
    if (of_trajectory) frames.back().sweep = sweeps[(frames.size() - 1) % sweeps.size()];
  }
  const auto format = lower_case(output).ends_with(".gsd") ? format_gsd : format_xyz;
  OutputFile(output, arguments.has("force")).write_text(format(state.spec, frames));
  if (arguments.has("trajectory") && !state.spec.has_images())
    std::cerr << "warning: this trajectory is from an older release, and has no images or "
                 "identities, so displacements cannot be taken from it. Run the case again.\n";
  print_result(arguments,
               {{"output", output}, {"frames", frames.size()}, {"provenance", state.provenance}},
               "");
  return kDone;
}

}  // namespace chainswarm
