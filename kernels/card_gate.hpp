// Lets a timing have the cards to itself, while other cases of the process wait between launches.
#pragma once

#include <mutex>
#include <shared_mutex>

namespace chainswarm {

class CardGate {
 public:
  // Held for one launch.
  static std::shared_lock<std::shared_mutex> share() {
    const std::scoped_lock turn(only().turnstile_);
    return std::shared_lock(only().cards_);
  }

  // Waits for the launches that are under way. No new one can overtake it.
  static std::unique_lock<std::shared_mutex> take() {
    const std::scoped_lock turn(only().turnstile_);
    return std::unique_lock(only().cards_);
  }

 private:
  static CardGate& only() {
    static CardGate gate;
    return gate;
  }

  std::mutex turnstile_;
  std::shared_mutex cards_;
};

}  // namespace chainswarm
