// Brings a replica into another box, one particle at a time, and weighs the outcome
// (docs/method.md, "Constant pressure").
//
// A pair lives in the old box, the geometric mean of the two, or the new one, as none, one or both
// of its particles have had their turn. Between hard cores a turn is a *squeeze*: along a random
// axis, the particle keeps its share of a free stretch, which the turn makes shorter or longer.
//
// Places are measured in the old box throughout, so a particle that keeps its share of the box
// stands still.
#pragma once

#include "src/interactions/energy.hpp"
#include "src/interactions/interaction.hpp"
#include "src/interactions/radii.hpp"
#include "src/moves/chore.hpp"
#include "src/shapes/tracking.hpp"
#include "src/state/rescaling.hpp"

namespace chainswarm {

template <class Model, class F, class World>
class Rescaler {
  using Shape = typename Model::Shape;
  using Pairs = typename Model::Interactions::Pairs;
  static constexpr int kDim = Shape::kDim;
  using Vector = Vec<F, kDim>;

  static constexpr float kHalfWindow = 1;  // a stretch never leaves a window of twice this

 public:
  CHAINSWARM_FN Rescaler(Chain<F>& chain, World& world, const Params& params)
      : chain_(chain),
        world_(world),
        params_(params),
        order_(Rescaling<F>::of(chain)),
        next_box_(box_with(order_.next_length_per_unit, kDim)),
        to_new_(make_vec<F, kDim>([&](int k) {
          return next_box_.length_per_unit[k] * box_of(world, params).units_per_length[k];
        })),
        to_mean_(make_vec<F, kDim>([&](int k) { return safe_sqrt(to_new_[k]); })) {
    F strain(0.0F);
    for_index<kDim>([&](int k) {
      const F to_old = 1.0F / max(to_new_[k], F(1e-3F));
      widening_ = max(widening_, to_old);
      strain = max(strain, max(to_new_[k], to_old) - 1.0F);
    });
    drift_ = 2 * params.body.reach * strain;
    // The reverse move finds the same room, so to refuse for want of it keeps the balance.
    const F side = min(shortest_side<kDim>(box_of(world, params)), shortest_side<kDim>(next_box_));
    const F room = 0.5F * side - drift_ - (params.pairs.range + 2 * kWindowMargin);
    half_window_ = min(F(kHalfWindow), 0.5F * room);
    order_.log_weight = select(room > 0.0F, order_.log_weight, F(kNoWeight));
  }

  CHAINSWARM_FN void step(Mask<F> running, const Stream<F>& stream) {
    Mask<F> alive = running && order_.log_weight > kNoWeight;
    const Word<F> left = chain_.until_leg_end_ticks.low;
    const Word<F> particle =
        select(alive, select(is_descending(), left - 1U, params_.particles - left), Word<F>(0U));
    const Word<F> site = multiply_wide(particle, Shape::sites(params_)).low;
    const RandomWords<F> words = stream.draw(Purpose::kRescaling);
    const Word<F> axis = uniform_index<F>(words[0], static_cast<std::uint32_t>(kDim));
    const Turn turn{
        site, Shape::template load<F>(world_, site, params_),
        make_vec<F, kDim>([&](std::uint32_t k) { return select(axis == k, F(1.0F), F(0.0F)); })};

    Outcome outcome{F(0.0F), F(0.0F), Mask<F>(false)};
    if (Pairs::has_core(params_)) outcome = squeeze(alive, turn, words);
    alive = alive && outcome.log_weight > kNoWeight;
    const Mask<F> is_weighed =
        alive && (Mask<F>(Pairs::has_energy(params_)) || outcome.may_overlap);
    if (world_.anyone(is_weighed)) weigh(is_weighed, turn, outcome);
    alive = alive && outcome.log_weight > kNoWeight;

    const auto pose = Shape::template rescaled<F>(turn.pose, outcome.shift * turn.axis,
                                                  box_of(world_, params_), next_box_);
    track_move<Shape, F>(world_, alive, site, pose, params_);
    InNextBox in_next_box{world_, next_box_};
    Shape::template store<F>(in_next_box, alive, site, pose, params_);
    order_.log_weight = select(alive, order_.log_weight + outcome.log_weight,
                               select(running, F(kNoWeight), order_.log_weight));
    chain_.until_leg_end_ticks.subtract(
        select(alive, Word<F>(1U), select(running, left, Word<F>(0U))));
  }

  CHAINSWARM_FN void save() { chain_.move_words = order_.words(); }

 private:
  struct Turn {
    Word<F> site;  // the particle's first
    PoseOf<Shape, F> pose;
    Vector axis;  // a unit vector
  };

  struct Outcome {
    F shift;  // along the axis
    F log_weight;
    Mask<F> may_overlap;  // a neighbour that was not in the way before the turn is so after it
  };

  // A pair of sites in one box. A shift of x along the axis takes `scale` times x from
  // `separation`.
  struct View {
    Vector separation;
    F scale;

    [[nodiscard]] CHAINSWARM_FN Neighbour<F, kDim> of(const Neighbour<F, kDim>& other) const {
      return {other.valid, other.site, separation, other.match};
    }
  };

  // How far the ends of a free stretch lie from the far ends of the window, so that neither is
  // negative.
  struct Stretch {
    F up;
    F down;

    CHAINSWARM_FN void end_at(Mask<F> stops, Mask<F> is_above, const Chord<F>& chord,
                              F half_window) {
      const F free =
          half_window + select(is_above, chord.middle, -chord.middle) - chord.half_length;
      up = select(stops && is_above, min(up, free), up);
      down = select(stops && !is_above, min(down, free), down);
    }
    CHAINSWARM_FN void combine(World& world) {
      up = world.earliest({max(up, F(0.0F)), Word<F>(0U)}).progress;
      down = world.earliest({max(down, F(0.0F)), Word<F>(0U)}).progress;
    }
  };

  // A body's sites are stored as they lie in the new box.
  struct InNextBox {
    World& world;
    const BoxOf<F>& next;

    [[nodiscard]] CHAINSWARM_FN const BoxOf<F>& box() const { return next; }
    CHAINSWARM_FN void barrier() { world.barrier(); }
    CHAINSWARM_FN void move(Mask<F> mask, Word<F> site, const Point<F, kDim>& to) {
      world.move(mask, site, to);
    }
    CHAINSWARM_FN void set_row(Mask<F> mask, Word<F> row, const Point<F, kDim>& to) {
      world.set_row(mask, row, to);
    }
  };

  [[nodiscard]] CHAINSWARM_FN Mask<F> is_descending() const { return chain_.active != 0U; }

  static CHAINSWARM_FN Vector times(const Vector& a, const Vector& b) {
    return make_vec<F, kDim>([&](int k) { return a[k] * b[k]; });
  }

  // Calls visit(neighbour, view before the turn, view after it), as if the particle had first gone
  // `shift` along the axis. That covers the pairs that would be within range `further` from there.
  template <class Visit>
  CHAINSWARM_FN void for_each_pair(Mask<F> wanted, const Turn& turn, F shift, F further,
                                   float unit_range, Visit visit) {
    const auto& box = box_of(world_, params_);
    const Vector ones = make_vec<F, kDim>([](int /*axis*/) { return F(1.0F); });
    const F mean_scale = dot(turn.axis, to_mean_);
    const F new_scale = dot(turn.axis, to_new_);
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t k = 0; k < Shape::sites(params_); ++k) {
      auto seeker =
          seeker_of<Shape, F>(world_, wanted, turn.site, turn.pose, static_cast<int>(k), params_);
      const Vector own_arm =
          box.template separation<F, kDim>(Shape::template centre<F>(turn.pose), seeker.point);
      seeker.point = box.shifted(seeker.point, shift * turn.axis);
      search_from_site<Shape, typename Pairs::Radii, F>(
          world_, seeker, unit_range, params_,
          [&](const auto& point, Range<F> range) {
            return window_around<F>(
                point, {fma(range.largest, widening_, further + drift_), range.shrinks_by});
          },
          [&](const Neighbour<F, kDim>& other) {
            const Mask<F> is_earlier = signed_less(other.site, turn.site);
            const Mask<F> has_turned =
                (is_earlier && !is_descending()) || (!is_earlier && is_descending());
            const Vector before = select(has_turned, to_mean_, ones);
            const Vector after = select(has_turned, to_new_, to_mean_);
            // Only the way between the centres grows with the box.
            Vector centres = other.separation;
            Vector arms = make_vec<F, kDim>([](int /*axis*/) { return F(0.0F); });
            if constexpr (Shape::kHasAngle) {
              const Vector stored_arm = box.template separation<F, kDim>(
                  Shape::template centre<F>(Shape::template load<F>(world_, other.site, params_)),
                  position_of(world_, other.site));
              centres = centres + own_arm - stored_arm;
              arms = times(stored_arm, select(has_turned, to_new_, ones)) - own_arm;
            }
            const auto in_box = [&](const Vector& factors) {
              return make_vec<F, kDim>([&](int i) {
                return Shape::kHasAngle ? fma(factors[i], centres[i], arms[i])
                                        : factors[i] * centres[i];
              });
            };
            visit(other, View{in_box(before), select(has_turned, mean_scale, F(1.0F))},
                  View{in_box(after), select(has_turned, new_scale, mean_scale)});
          });
    }
  }

  CHAINSWARM_FN Chord<F> chord_of(const Turn& turn, const Neighbour<F, kDim>& other,
                                  const View& view) {
    const Chord<F> chord =
        Pairs::template chord<Shape>(world_, turn.pose, view.of(other), turn.axis, params_);
    const F inverse = 1.0F / view.scale;
    return {chord.exists, chord.middle * inverse, chord.half_length * inverse};
  }

  // A neighbour that has a chord both before and after the turn ends both stretches. The reverse
  // move meets the same window and the same stretches, so its weight is the inverse.
  CHAINSWARM_FN Outcome squeeze(Mask<F> wanted, const Turn& turn, const RandomWords<F>& words) {
    const F half = half_window_ / dot(turn.axis, to_mean_);
    const F place = half * symmetric_uniform<F>(words[1]);  // from the window's middle
    Stretch old_stretch{half + half, half + half};
    Stretch new_stretch = old_stretch;
    Word<F> newcomers(0U);
    for_each_pair(wanted, turn, -place, half, params_.pairs.core,
                  [&](const Neighbour<F, kDim>& other, const View& before, const View& after) {
                    const Chord<F> old_chord = chord_of(turn, other, before);
                    const Chord<F> new_chord = chord_of(turn, other, after);
                    const Mask<F> blocks = other.valid && new_chord.exists;
                    const Mask<F> is_above = old_chord.middle > place;
                    old_stretch.end_at(blocks && old_chord.exists, is_above, old_chord, half);
                    new_stretch.end_at(blocks && old_chord.exists, is_above, new_chord, half);
                    newcomers =
                        newcomers + one_if(blocks && !old_chord.exists &&
                                           abs(new_chord.middle) < half + new_chord.half_length);
                  });
    old_stretch.combine(world_);
    new_stretch.combine(world_);
    const F old_length = old_stretch.up + old_stretch.down - (half + half);
    const F new_length = new_stretch.up + new_stretch.down - (half + half);
    const Mask<F> has_room = wanted && old_length > 0.0F && new_length > 0.0F;
    const F growth = select(has_room, new_length / old_length, F(1.0F));
    const F from_end = growth * (place - half + old_stretch.down);
    return {select(has_room, from_end + (half - new_stretch.down) - place, F(0.0F)),
            select(has_room, logarithm(growth), F(kNoWeight)), world_.total(newcomers) != 0U};
  }

  // Adds the fall in energy to the outcome's weight.
  CHAINSWARM_FN void weigh(Mask<F> wanted, const Turn& turn, Outcome& outcome) {
    const PairParams& pairs = params_.pairs;
    const bool is_soft = Pairs::has_energy(params_);
    EnergySum<F, true> old_sum;
    EnergySum<F, true> new_sum;
    for_each_pair(
        wanted, turn, outcome.shift, is_soft ? abs(outcome.shift) : F(0.0F),
        max(pairs.core, max(pairs.repulsion.range, pairs.attraction.range)),
        [&](const Neighbour<F, kDim>& other, const View& before, const View& after) {
          new_sum.add(outcome.may_overlap && Pairs::template overlaps<Shape>(
                                                 world_, turn.pose, after.of(other), params_),
                      Word<F>(kForbiddenUnits));
          if (!is_soft) return;
          const F square = dot(after.separation, after.separation);
          const Vector was = add_scaled(outcome.shift * before.scale, turn.axis, before.separation);
          CHAINSWARM_NO_UNROLL
          for (int term = 0; term < 2; ++term) {
            const Word<F> units = energy_units(
                Pairs::energy_at(term == 0 ? dot(was, was) : square, other.match, pairs));
            old_sum.add(other.valid && Mask<F>(term == 0), units);
            new_sum.add(other.valid && Mask<F>(term == 1), units);
          }
        });
    old_sum = old_sum.totalled(world_);
    new_sum = new_sum.totalled(world_);
    const F rise = signed_to_float(new_sum.signed_units() - old_sum.signed_units()) / kEnergyUnits;
    outcome.log_weight =
        select(wanted, select(new_sum.is_allowed(), outcome.log_weight - rise, F(kNoWeight)),
               outcome.log_weight);
  }

  Chain<F>& chain_;
  World& world_;
  const Params& params_;
  Rescaling<F> order_;
  BoxOf<F> next_box_;
  Vector to_new_;  // the factors on the old box's sides
  Vector to_mean_;
  F widening_{1.0F};     // of a range, as the old box sees it
  F drift_{0.0F};        // of two sites, against the places that they would have without arms
  F half_window_{0.0F};  // in the mean box
};

struct Rescale : Chore<kRescaleId> {
  template <class Model, class F, class World>
  using Driver = Rescaler<Model, F, World>;
};

}  // namespace chainswarm
