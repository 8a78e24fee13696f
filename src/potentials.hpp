// Pair potentials between sites: when a moving site has an event, and what a pair's energy is.
#pragma once

#include "src/contact.hpp"
#include "src/params.hpp"

namespace chainswarm {

inline constexpr float kLargestPairEnergy = 0x1p12F;  // kT
inline constexpr std::uint32_t kForbidden = 1U << 30U;

template <class W>
CHAINSWARM_FN W add_energies(W a, W b) {
  return min(a + b, W(kForbidden));
}

struct Hard {
  static constexpr PotentialId kId = PotentialId::kHard;
  static constexpr bool kSoft = false;

  // Finds the events of one step.
  template <class F>
  struct Events {
    CHAINSWARM_FN Events(const Stream<F>& /*stream*/, const Params& /*params*/) {}

    template <class Path, int Dim>
    [[nodiscard]] CHAINSWARM_FN F progress(const Path& path, const Vec<F, Dim>& target,
                                           Word<F> /*pair*/) const {
      return path.collision(target, F(kDiameter * kDiameter));
    }
  };

  template <class F, int Dim>
  static CHAINSWARM_FN F distance_at_event(const Vec<F, Dim>& /*separation*/) {
    return F(kDiameter);
  }

  template <class F>
  static CHAINSWARM_FN Word<F> energy(F distance_squared, const Params& /*params*/) {
    return select(distance_squared < kDiameter * kDiameter, Word<F>(kForbidden), Word<F>(0U));
  }
};

// An inverse power, with or without a hard core. Its "level" is (D/r)^n.
struct Power {
  static constexpr PotentialId kId = PotentialId::kPower;
  static constexpr bool kSoft = true;

  template <class F>
  static CHAINSWARM_FN F level(F inverse_square, const PowerLaw& law) {
    const F uncut =
        exponential(law.half_exponent * logarithm(kDiameter * kDiameter * inverse_square));
    return max(uncut, F(law.level_at_cutoff));
  }

  // Each pair has its own exponential energy budget, and its event comes when an approach has
  // spent it (the factorised filter of Michel, Kapfer and Krauth, 2014). The process has no
  // memory, so budgets are drawn anew at each step.
  template <class F>
  struct Events {
    CHAINSWARM_FN Events(const Stream<F>& stream, const Params& params)
        : seed(stream.draw(Purpose::kPairEnergy)), law(params.power) {}

    [[nodiscard]] CHAINSWARM_FN F budget(Word<F> pair) const {
      return unit_exponential<F>(philox2x32<F>(pair ^ seed[0], seed[1], seed[2]));
    }

    template <class Path, int Dim>
    [[nodiscard]] CHAINSWARM_FN F progress(const Path& path, const Vec<F, Dim>& target,
                                           Word<F> pair) const {
      const F level_at_event = fma(budget(pair), F(law.inverse_epsilon),
                                   level(path.inverse_square_at_approach(target), law));
      const F radius_squared = kDiameter * kDiameter *
                               exponential(-law.inverse_half_exponent * logarithm(level_at_event));
      const F soft = path.contact(target, radius_squared);
      return law.core ? min(soft, path.collision(target, F(kDiameter * kDiameter))) : soft;
    }

    RandomWords<F> seed;
    PowerLaw law;
  };

  template <class F, int Dim>
  static CHAINSWARM_FN F distance_at_event(const Vec<F, Dim>& separation) {
    return safe_sqrt(dot(separation, separation));
  }

  template <class F>
  static CHAINSWARM_FN Word<F> soft_energy(F distance_squared, const PowerLaw& law) {
    const F rise = level(1.0F / max(distance_squared, F(1e-12F)), law) - law.level_at_cutoff;
    return round_to_word(min(law.epsilon * rise, F(kLargestPairEnergy)) * kEnergyUnits);
  }

  template <class F>
  static CHAINSWARM_FN Word<F> energy(F distance_squared, const Params& params) {
    const Word<F> soft = soft_energy(distance_squared, params.power);
    return params.power.core ? add_energies(soft, Hard::energy(distance_squared, params)) : soft;
  }
};

}  // namespace chainswarm
