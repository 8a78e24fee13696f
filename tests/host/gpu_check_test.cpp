// How check-gpu treats the processes of its steps, which shell scripts play here.
#include "host/gpu_check/process.hpp"
#include "host/gpu_check/steps.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

std::string tell(Finding::Kind kind, const char* name) {
  return fmt::format("echo '{}'\n", Finding{kind, name}.line());
}

// Each finding as "STEP WORD NAME DETAIL". The scripts see the work's name as $3.
std::vector<std::string> findings_of(const std::string& program,
                                     const std::vector<std::string>& steps, double budget = 60,
                                     const std::string& tool = "") {
  const TemporaryFolder folder;
  for (const auto& [name, text] : {std::pair{"program", program}, {"compute-sanitizer", tool}}) {
    if (text.empty()) continue;
    folder.write(name, "#!/bin/bash\nPATH=/usr/bin:/bin\n" + text);
    permissions(folder.path / name, std::filesystem::perms::owner_all);
  }
  const std::string path = std::getenv("PATH");
  setenv("PATH", folder.path.c_str(), 1);
  setenv("CUDA_HOME", folder.path.c_str(), 1);
  std::vector<std::string> findings;
  std::string step;
  run_card_steps({folder.path / "program",
                  {},
                  steps,
                  budget,
                  [&](const std::string& name, const std::string&) { step = name; },
                  [&](const Finding& found) {
                    findings.push_back(
                        fmt::format("{} {} {} {}", step, found.word(), found.name, found.detail));
                  }});
  setenv("PATH", path.c_str(), 1);
  unsetenv("CUDA_HOME");
  return findings;
}

}  // namespace

TEST_CASE("a crash is put down to its check, and the next step still runs", "[host]") {
  const auto found = findings_of(tell(Finding::kPass, "a") + tell(Finding::kBegun, "b") +
                                     "[ $3 = bits ] || { printf why >&2; kill -KILL $$; }",
                                 {"bits", "first"});
  CHECK(found == std::vector<std::string>{"first pass a ",
                                          "first FAIL b it ended with status 137:\nwhy",
                                          "bits pass a "});
}

TEST_CASE("a step is killed at its limit with all that it started, and keeps its findings",
          "[host]") {
  const TemporaryFolder folder;
  const auto found = findings_of(tell(Finding::kPass, "a") + tell(Finding::kBegun, "b") +
                                     fmt::format("flock {}/lock sleep 600", folder.path.string()),
                                 {"rates", "job"}, 1);
  CHECK(found == std::vector<std::string>{"rates pass a ",
                                          "rates not run b, and the rest out of time",
                                          "job not run this step out of time"});
  const chainswarm::Process taker{
      {"/usr/bin/flock", "--wait", "20", folder.path / "lock", "true"}, {}, {}, {}};
  CHECK(taker.run().status == 0);
}

TEST_CASE("a sanitizer's complaint is a failure, but its absence or refusal is not", "[host]") {
  const std::string work = tell(Finding::kPass, "a");
  const auto last = [&](const std::string& tool, double budget = 60) {
    return findings_of(work, {"racecheck"}, budget, tool).back();
  };
  const std::string passes_on = "shift 6; \"$@\"\n";
  CHECK(last(passes_on) == "racecheck pass a ");
  CHECK(mentions(last(""), "not run this step compute-sanitizer is not on the PATH"));
  CHECK(mentions(last("echo '========= Error: Device not supported.'; exit 1"), "not run"));
  CHECK(mentions(last(passes_on + "echo '========= 1 hazard'; exit 1"), "FAIL"));
  CHECK(mentions(last("echo '========= Error: Race reported between'; sleep 600", 1), "FAIL"));
}

}  // namespace chainswarm::test
