// ECMC+Met of Guyon, Guillin and Michel (2024): particles translate, and each refreshment is
// followed by a geometric number of Metropolis turns, which take no time on the clock.
#pragma once

#include "src/moves/event_chain.hpp"
#include "src/moves/metropolis.hpp"

namespace chainswarm {

struct EcmcMet {
  static constexpr MoveId kId = move_id("EcmcMet");

  // A chain has as many turns as collisions, on average.
  struct Own {
    std::uint32_t another_turn_below;  // one more is proposed if a random word is below this
    float turns_per_tick;
  };

  static double another_turn_below(const Situation& s) {
    const double mean = s.chain_length * s.collision_rate;
    return 0x1p32 * mean / (1 + mean);
  }

  static MoveInfo info() {
    return {
        .id = kId,
        .schemes = {{.name = "ecmc-met", .refresh = 0.2}},
        .parameters = {{&Own::another_turn_below,
                        {.name = "another_turn_below", .derived = another_turn_below}},
                       {&Own::turns_per_tick,
                        {.name = "turns_per_tick",
                         .derived =
                             [](const Situation& s) { return s.collision_rate / kTicksPerTime; }}}},
        .turn_share = 1,
        .is_straight = true,
        .needs_refresh = [](const Situation&) -> std::string {
          return "ecmc-met turns particles only at refreshments";
        }};
  }

  struct Slide : FlowDefaults {
    static constexpr MoveId kId = EcmcMet::kId;
    static MoveInfo info() { return EcmcMet::info(); }

    template <class F, int Dim>
    struct Lifting {
      Vec<F, Dim> direction;
      F turn_is_next;  // 1 while more are to come, and then 0
    };

    template <int Dim, class F>
    static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                   const Stream<F>& /*stream*/,
                                                   const Params& params) {
      return {uniform_direction<F, Dim>(words[1], words[2]), another_turn<F>(words[3], params)};
    }
  };

  template <class F>
  static CHAINSWARM_FN F another_turn(Word<F> word, const Params& params) {
    return select(word < params.own<Own>().another_turn_below, F(1.0F), F(0.0F));
  }

  template <class Model, class F, class World>
  class Driver {
   public:
    CHAINSWARM_FN Driver(Chain<F>& chain, World& world, const Params& params)
        : chain_(chain), world_(world), params_(params), slides_(chain, world, params) {}

    CHAINSWARM_FN void step(Mask<F> running, const Stream<F>& stream) {
      const Mask<F> begins_chain = running && chain_.until_refresh_ticks.is_zero();
      slides_.refresh_if_due(running, stream);
      F& turn_is_next = slides_.lifting().turn_is_next;
      if (is_in_tile() && any(begins_chain))
        turn_is_next =
            select(begins_chain, turns_on(stream.draw(Purpose::kRefresh)[3]), turn_is_next);
      const Mask<F> turning = running && turn_is_next > 0.0F;
      if (world_.anyone(turning)) {
        const RandomWords<F> words = stream.draw(Purpose::kProposal);
        propose<Model>(chain_, world_, turning, words, stream, params_);
        turn_is_next = select(turning, turns_on(words[2]), turn_is_next);
        slides_.reload();
      }
      slides_.advance(running && !turning, stream);
    }

    CHAINSWARM_FN void save() { slides_.save(); }

   private:
    [[nodiscard]] CHAINSWARM_FN bool is_in_tile() const {
      return kMayBeTile<World> && params_.tiling.is_on();
    }

    // The end of a tile's round cuts its chain short, and so the turns are counted out for the time
    // that the chain will have. That does not depend on the configuration.
    [[nodiscard]] CHAINSWARM_FN F turns_on(Word<F> word) const {
      if (!is_in_tile()) return another_turn<F>(word, params_);
      const F mean = params_.own<Own>().turns_per_tick * min(chain_.until_refresh_ticks.rounded(),
                                                             chain_.until_leg_end_ticks.rounded());
      return select(uniform<F>(word) * (1.0F + mean) < mean, F(1.0F), F(0.0F));
    }

    Chain<F>& chain_;
    World& world_;
    const Params& params_;
    EventChain<Model, Slide, F, World> slides_;
  };

  template <class Visit>
  static CHAINSWARM_FN void for_each_idle(Visit visit) {
    visit(&ChainRecord::orbits);
    visit(&ChainRecord::plane);
    visit(&ChainRecord::spin_words);
  }

  static constexpr double virial_factor(int dimensions) { return Slide::virial_factor(dimensions); }
};

}  // namespace chainswarm
