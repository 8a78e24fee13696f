// Metropolis, Rosenbluth, Rosenbluth, Teller and Teller (1953): a uniform shift or turn of a random
// particle is accepted with the probability min(1, exp(-rise in energy)).
#pragma once

#include "src/interactions/interaction.hpp"
#include "src/shapes/tracking.hpp"

namespace chainswarm {

// A turn leaves words[2] unused.
template <class Model, class F, class World>
CHAINSWARM_FN void propose(Chain<F>& chain, World& world, Mask<F> proposing,
                           const RandomWords<F>& words, const Stream<F>& stream,
                           const Params& params) {
  using Shape = typename Model::Shape;
  const MetropolisParams& own = params.metropolis;
  CHAINSWARM_EXPECT(own.max_turn_revolutions <= 0.5F);
  const Word<F> site = uniform_index<F>(words[0], free_sites(world, params));
  // In space a shift takes all the words, and a turn needs an axis.
  const RandomWords<F> more =
      Shape::kHasAngle && Shape::kDim == 3 ? stream.draw(Purpose::kTurn) : words;
  const Mask<F> turns = Shape::kHasAngle ? uniform<F>(more[3]) < own.turn_share : Mask<F>(false);
  const auto shift = make_vec<F, Shape::kDim>([&](int k) {
    return select(turns, F(0.0F), own.max_shift * symmetric_uniform<F>(words[k + 1]));
  });
  const Word<F> turn_units = round_to_word(
      select(turns, own.max_turn_revolutions * kUnitsPerRevolution * symmetric_uniform<F>(words[1]),
             F(0.0F)));
  const Turn<F> turn{turn_units, uniform_direction<F, 3>(more[0], more[1])};
  const auto before = Shape::template load<F>(world, site, params);
  Proposal<Shape, F> proposal{
      site, before, Shape::template displaced<F>(before, shift, turn, box_of(world, params)),
      proposing, Word<F>(0U)};

  bool has_energy = false;
  Model::Interactions::for_each([&](auto part) {
    part.weigh(world, proposal, params);
    has_energy = has_energy || part.has_energy(params);
  });
  Mask<F> accepted = proposal.allowed;
  if (has_energy) {
    const F budget = unit_exponential<F>(stream.draw(Purpose::kAcceptance)[0]);
    accepted = accepted && signed_to_float(proposal.rise_units) <= budget * kEnergyUnits;
  }
  track_move<Shape, F>(world, accepted, site, proposal.after, params);
  Shape::template store<F>(world, accepted, site, proposal.after, params);
  chain.events.add(one_if(proposing));
  chain.proposals.count(proposing, accepted);
}

struct Metropolis {
  static constexpr MoveId kId = kMetropolisId;

  static MoveInfo info() {
    return {.id = kId,
            .schemes = {{.name = "metropolis", .takes_kernel = false}},
            .flows = false,
            .turn_share = 0.5};
  }

  template <class Model, class F, class World>
  class Driver {
   public:
    CHAINSWARM_FN Driver(Chain<F>& chain, World& world, const Params& params)
        : chain_(chain), world_(world), params_(params) {}

    // A swap takes a step, but no tick.
    CHAINSWARM_FN void step(Mask<F> running, const Stream<F>& stream) {
      Mask<F> proposing = running;
      Model::Interactions::for_each([&](auto part) {
        part.template take_turn<typename Model::Shape>(world_, proposing, chain_, stream, params_);
      });
      propose<Model>(chain_, world_, proposing, stream.draw(Purpose::kProposal), stream, params_);
      chain_.until_leg_end_ticks.subtract(one_if(proposing));
    }

    static CHAINSWARM_FN void save() {}

   private:
    Chain<F>& chain_;
    World& world_;
    const Params& params_;
  };

  template <class Visit>
  static CHAINSWARM_FN void for_each_idle(Visit visit) {
    for_each_of_event_chains(visit);
    visit(&ChainRecord::move_words);
  }

  static constexpr double virial_factor(int /*dimensions*/) { return 0; }
};

}  // namespace chainswarm
