// Makes a start from overlapping particles: each in turn steps out of its neighbours.
//
// This is Gauss and Seidel's relaxation of soft springs, overshooting to converge sooner. It
// samples nothing, but it is a move so that every engine has it. The leg ends when nothing
// overlaps.
#pragma once

#include "src/interactions/walls.hpp"
#include "src/moves/chore.hpp"
#include "src/state/relax_progress.hpp"

namespace chainswarm {

template <class Model, class F, class World>
class Relaxer {
  using Shape = typename Model::Shape;
  static constexpr int kDim = Shape::kDim;

  // The constants were tuned by trial. A fifth more overshoot would not converge at all.
  static constexpr float kOvershoot = Shape::kHasAngle ? 1.4F : 1.7F;
  static constexpr float kFadingPart = 0.4F;  // of the overshoot
  static constexpr float kFadingSweeps = 256;
  static constexpr float kOwnStiffness = Shape::kHasAngle ? 0.9F : 0.7F;
  static constexpr float kStiffnessOfSpring = kDim == 2 ? 0.5F : 0.36F;
  static constexpr float kLongestShift = 0.9F;  // in ranges
  static constexpr float kCrossedBelow = 0.8F;  // in contact distances
  static constexpr float kSweepsBeforeJumps = 8;
  static constexpr std::uint32_t kJumpOdds = 8;  // one in so many

  // Three counts share a word: of springs, of overlaps, and of sites that cross.
  static constexpr std::uint32_t kSpring = 1;
  static constexpr std::uint32_t kOverlap = 1U << 10U;
  static constexpr std::uint32_t kCrossing = 1U << 20U;

  static constexpr int kTurnAxes = kDim == 2 ? 1 : 3;

  // Summed as integers.
  struct Load {
    Point<F, kDim> force_units = make_vec<Word<F>, kDim>([](int /*axis*/) { return Word<F>(0U); });
    Point<F, kTurnAxes> torque_units =
        make_vec<Word<F>, kTurnAxes>([](int /*axis*/) { return Word<F>(0U); });
    Word<F> counts{0U};
  };

 public:
  CHAINSWARM_FN Relaxer(Chain<F>& chain, World& world, const Params& params)
      : chain_(chain),
        world_(world),
        params_(params),
        particles_(Shape::template particle_of<F>(free_sites(world, params), params)),
        progress_(RelaxProgress<F>::from(chain.move_words)) {
    if (!params.tiling.is_on()) return;
    // A tile takes over from earlier rounds, after which only an overlap is a reason to move.
    const Word<F> round = chain.steps.high;
    const Mask<F> takes_over = chain.steps.low == 0U && round != 0U;
    progress_.sweeps = select(
        takes_over, signed_to_float(round) * static_cast<float>(kSweepsPerRound), progress_.sweeps);
    progress_.clean_in_a_row = select(takes_over, particles_, progress_.clean_in_a_row);
  }

  CHAINSWARM_FN void step(Mask<F> running, const Stream<F>& stream) {
    // The springs shorten with time, in case the system has no room for them, and the steps too.
    const F fade = 1.0F / fma(progress_.sweeps, F(1 / kFadingSweeps), F(1.0F));
    const auto pose = Shape::template load<F>(world_, progress_.site, params_);
    const Load load = load_on(running, pose, fade);
    const Mask<F> overlaps = running && Word<F>(kOverlap) <= load.counts;
    const Mask<F> moves = overlaps || (running && progress_.is_restless(particles_));
    Shape::template store<F>(world_, moves, progress_.site,
                             yielded(moves, pose, load, fade, stream), params_);

    progress_.clean_in_a_row =
        select(overlaps, Word<F>(0U), progress_.clean_in_a_row + one_if(running));
    chain_.until_leg_end_ticks.subtract(one_if(running));
    chain_.until_leg_end_ticks.set_where(running && progress_.is_done(particles_),
                                         Counter<F>::of(0));
    const Word<F> next = progress_.site + Shape::sites(params_);
    const Mask<F> wraps = running && next == free_sites(world_, params_);
    progress_.site = select(wraps, Word<F>(0U), select(running, next, progress_.site));
    progress_.sweeps = select(wraps, progress_.sweeps + 1.0F, progress_.sweeps);
  }

  CHAINSWARM_FN void save() { chain_.move_words = progress_.words(); }

 private:
  [[nodiscard]] CHAINSWARM_FN float units_per_length() const {
    return 0x1p26F / params_.pairs.range;
  }

  CHAINSWARM_FN Load load_on(Mask<F> running, const PoseOf<Shape, F>& pose, F fade) {
    const RelaxParams& own = params_.relax;
    const float units = units_per_length();
    const F roomy = fma(F(own.roomy - own.too_close), fade, F(own.too_close));
    Load load;
    const auto add_spring = [&](Mask<F> valid, const Vec<F, kDim>& arm,
                                const Vec<F, kDim>& separation, F contact) {
      const F distance = safe_sqrt(dot(separation, separation));
      const Mask<F> touches = valid && distance < roomy * contact;
      const Vec<F, kDim> force =
          select(touches, units * (1.0F - roomy * contact / distance), F(0.0F)) * separation;
      for_index<kDim>(
          [&](int i) { load.force_units[i] = load.force_units[i] + round_to_word(force[i]); });
      if constexpr (Shape::kHasAngle) {
        const Vec<F, kTurnAxes> torque{cross(arm, force)};
        for_index<kTurnAxes>([&](int i) {
          load.torque_units[i] =
              load.torque_units[i] + round_to_word(own.inverse_lever * torque[i]);
        });
      }
      const Word<F> counts =
          select(distance < kCrossedBelow * contact, Word<F>(kCrossing + kOverlap + kSpring),
                 select(distance < own.too_close * contact, Word<F>(kOverlap + kSpring),
                        Word<F>(kSpring)));
      load.counts = load.counts + select(touches, counts, Word<F>(0U));
    };
    Model::Interactions::Pairs::template for_each_spring<Shape, F>(world_, running, progress_.site,
                                                                   pose, params_, add_spring);
    load.counts = world_.total(load.counts);
    for_index<kDim>([&](int i) { load.force_units[i] = world_.total(load.force_units[i]); });
    if constexpr (Shape::kHasAngle)
      for_index<kTurnAxes>(
          [&](int i) { load.torque_units[i] = world_.total(load.torque_units[i]); });

    // A wall pushes as a site would that lay against it from behind. Every thread adds these.
    if (!params_.container.has_walls()) return load;
    const auto axis = Shape::template axis<F>(pose, box_of(world_, params_));
    Walls::for_each_site<Shape, F>(
        world_, progress_.site, pose, params_, [&](int k, const auto& point, F radius) {
          params_.container.template for_each_wall<F>(point, params_.box, [&](const auto& wall) {
            const F distance = max(wall.distance + radius, 0.5F * radius);
            add_spring(running, Shape::arm(axis, k, params_), distance * wall.normal,
                       2.0F * radius);
          });
        });
    return load;
  }

  [[nodiscard]] CHAINSWARM_FN PoseOf<Shape, F> yielded(Mask<F> moves, const PoseOf<Shape, F>& pose,
                                                       const Load& load, F fade,
                                                       const Stream<F>& stream) const {
    const float units = units_per_length();
    const float longest = kLongestShift * params_.pairs.range;
    const F stiffness =
        fma(signed_to_float(load.counts & (kOverlap - 1)), F(kStiffnessOfSpring), F(kOwnStiffness));
    const F give =
        fma(fade, F(kFadingPart / units), F((kOvershoot - kFadingPart) / units)) / stiffness;
    const auto bounded = [](F value, float limit) { return max(min(value, F(limit)), F(-limit)); };
    auto shift = make_vec<F, kDim>(
        [&](int i) { return bounded(give * signed_to_float(load.force_units[i]), longest); });
    Turn<F> turn{Word<F>(0U), {}};
    if constexpr (Shape::kHasAngle) {
      F torque = signed_to_float(load.torque_units[0]);
      if constexpr (kDim == 3) {
        // Without a torque any axis will do, and this makes it x.
        const Vec<F, 3> whole{torque + 0.25F, signed_to_float(load.torque_units[1]),
                              signed_to_float(load.torque_units[2])};
        torque = sqrt(dot(whole, whole));
        turn.axis = (1.0F / torque) * whole;
      }
      turn.units =
          round_to_word(kUnitsPerRadian * bounded(give * params_.relax.inverse_lever * torque, 1));
      // Bodies that cross are in a local minimum, which a random jump gets them out of.
      const Mask<F> crossed =
          moves && Word<F>(kCrossing) <= load.counts && progress_.sweeps > kSweepsBeforeJumps;
      if (any(crossed)) {
        const RandomWords<F> words = stream.draw(Purpose::kProposal);
        const Mask<F> jumps = crossed && (words[3] & (kJumpOdds - 1)) == 0U;
        turn.units = select(jumps, words[2], turn.units);
        for_index<kDim>([&](int i) {
          shift[i] = select(jumps, longest * symmetric_uniform<F>(words[i]), shift[i]);
        });
      }
    }
    return Shape::template displaced<F>(pose, shift, turn, box_of(world_, params_));
  }

  Chain<F>& chain_;
  World& world_;
  const Params& params_;
  Word<F> particles_;  // that may move
  RelaxProgress<F> progress_;
};

struct Relax : Chore<kRelaxId> {
  template <class Model, class F, class World>
  using Driver = Relaxer<Model, F, World>;
};

}  // namespace chainswarm
