// A pack with few replicas can give each a team of lanes, as a card does. All of them compute the
// same move, and they share out the search.
#pragma once

#include <bit>

#include "kernels/simd/pack.hpp"
#include "src/state/world.hpp"

namespace chainswarm::CHAINSWARM_ISA {

// Lane k belongs to team k modulo their number, so the first lanes lead.
class Teams {
 public:
  explicit Teams(int replicas)
      : count_(std::bit_ceil(static_cast<std::uint32_t>(replicas))),
        teams_(lane_numbers() & (count_ - 1)),
        places_(lane_numbers() >> std::countr_zero(count_)) {}

  [[nodiscard]] std::uint32_t count() const { return count_; }
  [[nodiscard]] std::uint32_t width() const { return kLanes / count_; }
  [[nodiscard]] Words team_of_lanes() const { return teams_.get(); }
  [[nodiscard]] Words place_in_team() const { return places_.get(); }
  [[nodiscard]] Masks leaders_of(const Masks& mask) const { return mask && place_in_team() == 0U; }

  [[nodiscard]] Event<Floats> earliest(const Event<Floats>& event) const {
    return count_ == kLanes ? event : earliest_of_team(event);
  }
  [[nodiscard]] Words total(const Words& sum) const {
    return count_ == kLanes ? sum : total_of_team(sum, ~0U);
  }
  [[nodiscard]] Words saturated_total(const Words& sum) const {
    return count_ == kLanes ? sum : total_of_team(sum, kSaturated);
  }

 private:
  // Calls combine(partner), which gives each lane the words of another of its team.
  template <class Combine>
  void for_each_partner(Combine combine) const {
    combine([](const Words& own) { return Words(own.second, own.first); });
    const auto within_registers = [&]<int Distance>(auto next) {
      if (count_ > Distance) return;
      combine([](const Words& own) {
        constexpr auto kPartner = [](int lane) { return lane ^ Distance; };
        return Words(shuffled(own.first, own.first, kPartner),
                     shuffled(own.second, own.second, kPartner));
      });
      if constexpr (Distance > 1) next.template operator()<Distance / 2>(next);
    };
    within_registers.template operator()<kRegisterLanes / 2>(within_registers);
  }

  [[gnu::noinline, nodiscard]] CHAINSWARM_FLAT Event<Floats> earliest_of_team(
      Event<Floats> event) const {
    for_each_partner([&](auto partner) {
      event.offer(Masks(true), from_bits(partner(bits_of(event.progress))), partner(event.label));
    });
    return event;
  }

  [[gnu::noinline, nodiscard]] CHAINSWARM_FLAT Words total_of_team(Words sum,
                                                                   std::uint32_t most) const {
    for_each_partner([&](auto partner) { sum = min(sum + partner(sum), Words(most)); });
    return sum;
  }

  std::uint32_t count_;
  LaneArray teams_;
  LaneArray places_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
