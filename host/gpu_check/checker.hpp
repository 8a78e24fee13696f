// Runs a work's checks one by one, while its time lasts, and tells their findings.
#pragma once

#include "host/gpu_check/work.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {

class Checker {
 public:
  // Ends the work, which has told why.
  struct Over {};

  explicit Checker(CardWork work);

  // `check` gives a Verdict. An error that it throws is a failure too.
  void run(const std::string& name, Finding::Kind if_passed, const std::function<Verdict()>& check);
  void add(const std::string& name, Finding::Kind if_passed, const Verdict& verdict);
  void end_if_over() const;
  void note(const std::string& name, const std::string& text) const;

  // The cuda engine, on the cards that are being checked.
  [[nodiscard]] EngineChoice cards_for(Spec spec) const;
  // The flags that say the same to a command.
  [[nodiscard]] std::string card_flags() const;

  // Runs a command of this program, whose words have no spaces, and returns its JSON. It throws
  // unless the status is 0, or the other one that is allowed.
  static Json command(const std::string& words, int other_status = 0);

 private:
  CardWork work_;
  double began_;
  int failures_ = 0;
};

}  // namespace chainswarm
