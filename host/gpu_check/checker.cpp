#include "host/gpu_check/checker.hpp"

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/gpu_check/process.hpp"

namespace chainswarm {

Checker::Checker(CardWork work) : work_(std::move(work)), began_(calendar_seconds()) {}

void Checker::run(const std::string& name, Finding::Kind if_passed,
                  const std::function<Verdict()>& check) {
  end_if_over();
  work_.tell({Finding::kBegun, name});
  Verdict verdict;
  try {
    verdict = check();
  } catch (const std::runtime_error& error) {
    verdict = {Verdict::kFail, error.what()};
  }
  add(name, if_passed, verdict);
}

void Checker::add(const std::string& name, Finding::Kind if_passed, const Verdict& verdict) {
  if (verdict.outcome == Verdict::kFail) ++failures_;
  work_.tell({std::array{if_passed, Finding::kFail, Finding::kNotRun}[verdict.outcome], name,
              verdict.detail});
}

void Checker::note(const std::string& name, const std::string& text) const {
  work_.tell({Finding::kNote, name, text});
}

void Checker::end_if_over() const {
  constexpr int kMostFailures = 8;  // more would tell little, and take the time of other steps
  const bool is_late = calendar_seconds() - began_ > work_.seconds;
  if (!is_late && failures_ < kMostFailures) return;
  work_.tell({Finding::kNotRun, "the rest", is_late ? "out of time" : "enough has failed"});
  throw Over{};
}

EngineChoice Checker::cards_for(Spec spec) const {
  spec.engine = EngineId::kCuda;
  EngineChoice cards = choose_engine(spec, work_.gpus);
  if (!cards.why_no_gpu.empty()) throw Failure("{}.", cards.why_no_gpu);
  return cards;
}

std::string Checker::card_flags() const {
  return "--engine cuda" +
         (work_.gpus.empty() ? "" : fmt::format(" --gpus {}", fmt::join(work_.gpus, ",")));
}

Json Checker::command(const std::string& words, int other_status) {
  std::array<std::string, 2> said;  // on standard output, and on standard error
  Process process{{own_program()}, {}, {}, [&](const std::string& line, bool is_error) {
                    said[is_error ? 1 : 0] += line + '\n';
                  }};
  const std::string all_words = words + " --json";
  for (const std::string_view word : split_words(all_words)) process.words.emplace_back(word);
  const int status = process.run().status;
  if (status != 0 && status != other_status)
    throw Failure("`chainswarm {}` ended with status {}: {}", words, status, trimmed(said[1]));
  return Json::parse(said[0]);
}

}  // namespace chainswarm
