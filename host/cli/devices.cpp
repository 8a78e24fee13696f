// The devices command.
#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/cli/commands.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

int devices_command(const Arguments& arguments) {
  const GpuSurvey survey = survey_gpus();
  Json gpus = Json::array();
  std::string text;
  for (const Gpu& gpu : survey.gpus) {
    gpus.push_back({{"index", gpu.index},
                    {"name", gpu.name},
                    {"compute_capability", gpu.compute_capability},
                    {"multiprocessors", gpu.multiprocessors},
                    {"memory_bytes", gpu.memory_bytes},
                    {"resident_replicas", gpu.resident_replicas}});
    text +=
        fmt::format("GPU {}: {}, sm_{}, {} multiprocessors, {}; runs {} small replicas at once\n",
                    gpu.index, gpu.name, gpu.compute_capability, gpu.multiprocessors,
                    bytes_text(static_cast<double>(gpu.memory_bytes)), gpu.resident_replicas);
  }
  for (const Gpu& gpu : survey.gpus) {
    const std::string problem = open_gpu(gpu);
    gpus[gpu.index]["problem"] = problem.empty() ? Json() : Json(problem);
    if (!problem.empty()) text += problem + ".\n";
  }
  if (!survey.why_none.empty()) text += fmt::format("No GPU: {}\n", survey.why_none);
  const CpuPath cpu = cpu_paths().front();
  text += fmt::format("CPU: {} path, {} threads of {} replicas each\n", cpu.name,
                      available_threads(), cpu.lanes);
  print_result(
      arguments,
      {{"gpus", gpus},
       {"why_no_gpu", gpus.empty() ? Json(survey.why_none) : Json()},
       {"cpu", {{"path", cpu.name}, {"lanes", cpu.lanes}, {"threads", available_threads()}}},
       {"provenance", provenance_with(survey.gpus)}},
      text);
  return kDone;
}

}  // namespace chainswarm
