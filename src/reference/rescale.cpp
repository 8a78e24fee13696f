#include "src/reference/rescale.hpp"

#include <algorithm>
#include <optional>

#include "src/reference/convex.hpp"
#include "src/state/rescaling.hpp"

namespace chainswarm::reference {
namespace {

// No chain gets to these steps, so their random numbers are free.
constexpr std::uint64_t kFirstStepOfBoxes = std::uint64_t{1} << 63U;

struct Span {
  double low;
  double high;

  [[nodiscard]] double length() const { return high - low; }
};

// The particles keep their places in the old box until all have had their turn.
class Turns {
 public:
  Turns(const System& system, const Params& next)
      : system_(system), has_turned_(system.particles.size()) {
    const Params& params = system.params();
    double strain = 0;
    double side = kInfinity;
    for (int k = 0; k < params.dimensions; ++k) {
      to_new_[k] = next.side[k] / params.side[k];
      strain = std::max({strain, to_new_[k] - 1, 1 / to_new_[k] - 1});
      side = std::min({side, params.side[k], next.side[k]});
    }
    half_window_ =
        std::min(1.0, (side / 2 - 2 * params.body.reach * strain - params.pairs.range) / 2);
  }

  // Returns the logarithm of the weight.
  double take_all(Dice& dice) {
    if (half_window_ <= 0) return -kInfinity;
    const auto count = static_cast<std::uint32_t>(has_turned_.size());
    const bool descends = dice.uniform() < 0.5;
    double log_weight = 0;
    for (std::uint32_t turn = 0; turn < count && log_weight > -kInfinity; ++turn)
      log_weight += take(descends ? count - 1 - turn : turn, dice);
    return log_weight;
  }

  void store(const Params& next, std::uint32_t* words) const {
    Configuration after(next, words);
    after.particles = system_.particles;
    for (Particle& particle : after.particles) particle.centre = in_box(particle.centre, 2);
    after.store(words);
  }

 private:
  // In the box of a pair with so many turns behind it.
  [[nodiscard]] Vector in_box(Vector way, int turns) const {
    for (int k = 0; k < 3; ++k) way[k] *= std::pow(to_new_[k], turns / 2.0);
    return way;
  }

  // Calls visit(own site, other site, separation, turns behind the pair), with the particle's
  // centre at this place.
  template <class Visit>
  void for_each_pair(std::uint32_t index, Vector centre, Visit visit) const {
    for (std::uint32_t k = 0; k < system_.sites_per_particle(); ++k) {
      const std::uint32_t own = index * system_.sites_per_particle() + k;
      system_.for_each_other(index, centre + system_.arm(own), [&](std::uint32_t other, Vector to) {
        const Vector arms = system_.arm(other) - system_.arm(own);
        const auto separation = [&](int turns) { return in_box(to - arms, turns) + arms; };
        visit(own, other, separation, has_turned_[system_.particle_of(other)] ? 1 : 0);
      });
    }
  }

  [[nodiscard]] double energy(std::uint32_t index, bool is_after) const {
    double sum = 0;
    for_each_pair(index, system_.particles[index].centre,
                  [&](std::uint32_t own, std::uint32_t other, auto separation, int turns) {
                    const Vector to = separation(turns + (is_after ? 1 : 0));
                    const double distance = norm(to);
                    if (is_after && system_.overlaps(system_.particles[index], own, other, to))
                      sum = kInfinity;
                    if (system_.is_soft() && system_.diameter(own, other) > 0)
                      sum += system_.repulsion(own, other, distance) -
                             system_.attraction(own, other, distance);
                  });
    return sum;
  }

  // Where along the axis one site would overlap the other.
  [[nodiscard]] std::optional<Span> chord_of(std::uint32_t own, std::uint32_t other, Vector to,
                                             Vector axis) const {
    const double along = dot(to, axis);
    const double square = std::pow(system_.contact(own, other), 2) - dot(to, to) + along * along;
    if (square <= 0) return std::nullopt;
    if (!system_.is_convex()) return Span{along - std::sqrt(square), along + std::sqrt(square)};
    const auto way = [&](Vector direction) {
      return way_to_touch(system_, system_.particles[own], system_.particles[other], to, direction);
    };
    const Span chord{way(axis), -way(-1 * axis)};
    return chord.length() > 0 ? std::optional(chord) : std::nullopt;
  }

  // Moves the particle to its new stretch, and returns how many times as long that is.
  double squeeze(std::uint32_t index, Dice& dice) {
    Vector axis;
    axis[static_cast<int>(dice.below(system_.params().dimensions))] = 1;
    const double half = half_window_ / norm(in_box(axis, 1));
    const double place = half * (2 * dice.uniform() - 1);
    Vector& centre = system_.particles[index].centre;
    std::array<Span, 2> stretches{{{-half, half}, {-half, half}}};
    for_each_pair(index, centre - place * axis,
                  [&](std::uint32_t own, std::uint32_t other, auto separation, int turns) {
                    std::array<Span, 2> chords{};
                    for (const int when : {0, 1}) {
                      const auto chord = chord_of(own, other, separation(turns + when), axis);
                      if (!chord) return;
                      const double scale = norm(in_box(axis, turns + when));
                      chords[when] = {chord->low / scale, chord->high / scale};
                    }
                    for (const int when : {0, 1}) {
                      Span& free = stretches[when];
                      if (chords[0].low + chords[0].high > 2 * place) {
                        free.high = std::min(free.high, chords[when].low);
                      } else {
                        free.low = std::max(free.low, chords[when].high);
                      }
                    }
                  });
    const auto [before, after] = stretches;
    if (before.length() <= 0 || after.length() <= 0) return 0;
    const double share = (place - before.low) / before.length();
    centre = centre + (after.low + share * after.length() - place) * axis;
    return after.length() / before.length();
  }

  double take(std::uint32_t index, Dice& dice) {
    const double before = energy(index, false);
    const double growth = system_.params().pairs.core > 0 ? squeeze(index, dice) : 1;
    const double after = energy(index, true);
    has_turned_[index] = true;
    return std::log(growth) + before - after;
  }

  System system_;
  std::vector<bool> has_turned_;
  Vector to_new_{1, 1, 1};
  double half_window_;
};

}  // namespace

void rescale(const Params& params, std::uint32_t replica, std::uint32_t* words,
             ChainRecord& chain) {
  auto order = Rescaling<float>::of(chain);
  const Params next = in_box(params, box_with(order.next_length_per_unit, params.dimensions));
  Dice dice(params, replica);
  dice.begin_step(kFirstStepOfBoxes + chain.steps.high);
  Turns turns(System(params, words), next);
  order.log_weight = static_cast<float>(std::max<double>(kNoWeight, turns.take_all(dice)));
  turns.store(next, words);
  chain.move_words = order.words();
}

void move_box(const Params& params, std::uint32_t replica, std::uint32_t* words,
              ChainRecord& chain) {
  const BoxMoveParams& own = params.box_moves;
  BoxRecord<float>& record = chain.box;
  Dice dice(params, replica);
  dice.begin_step(kFirstStepOfBoxes + record.number++);
  const System system(params, words);
  const int axis = own.frees_sides ? static_cast<int>(dice.below(params.dimensions)) : 0;
  const bool shrinks = (record.shrinking_axes >> axis & 1U) != 0;
  const double step = (shrinks ? -1 : 1) * own.step * (0.5 + dice.uniform());

  std::array<float, 3> lengths = system.params().box.length_per_unit;
  double volume = 1;
  bool is_beyond = false;
  for (int k = 0; k < params.dimensions; ++k) {
    const double strain = own.frees_sides ? (k == axis ? step : 0) : step / params.dimensions;
    lengths[k] = static_cast<float>(lengths[k] * std::exp(strain));
    const double side = 0x1p32 * lengths[k];
    volume *= side;
    is_beyond = is_beyond || (strain < 0 && side < own.least_side) ||
                (strain > 0 && side > own.longest_side);
  }
  is_beyond = is_beyond || (!shrinks && volume > own.largest_volume);
  const Params next = in_box(params, box_with(lengths, params.dimensions));
  const double budget = dice.exponential() + params.particles * std::log(volume / system.volume()) -
                        own.pressure * (volume - system.volume());
  Turns turns(system, next);
  if (!is_beyond && budget + turns.take_all(dice) > 0) {
    turns.store(next, words);
    set_own_box(next.box, params, words);
    ++record.counts.accepted;
  } else {
    record.shrinking_axes ^= 1U << axis;
  }

  ++record.counts.made;
  if (is_beyond && (budget > 0 || (shrinks && params.pairs.attraction.id != CurveId::kNone)))
    ++(shrinks ? record.counts.too_small : record.counts.too_large);
  float& most = record.counts.most_units_per_length;
  for (const Box& box : {system.params().box, own_box(params, words)})
    most = std::max(most, std::ranges::max(box.units_per_length));
  chain.events.add(params.particles);
}

}  // namespace chainswarm::reference
