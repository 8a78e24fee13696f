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

// Hard sites of radius 1 and nothing else: what most runs use, and so what is compiled on its own.
struct Hard {
  static constexpr bool kSized = false;
  static constexpr bool kGeneral = false;

  template <class F, class World>
  static CHAINSWARM_FN F radius(World& /*world*/, Word<F> /*site*/, const Params& /*params*/) {
    return F(1.0F);
  }

  // Finds the events of one step.
  template <class F>
  struct Events {
    CHAINSWARM_FN Events(const Stream<F>& /*stream*/, const Params& /*params*/) {}

    template <class Path, int Dim>
    [[nodiscard]] CHAINSWARM_FN F progress(const Path& path, const Vec<F, Dim>& target, F contact,
                                           Word<F> /*pair*/) const {
      return path.collision(target, contact * contact);
    }
  };

  template <class F, int Dim>
  static CHAINSWARM_FN F distance_at_event(const Vec<F, Dim>& /*separation*/) {
    return F(kDiameter);
  }

  template <class F>
  static CHAINSWARM_FN Word<F> energy(F distance_squared, F contact, const Params& /*params*/) {
    return select(distance_squared < contact * contact, Word<F>(kForbidden), Word<F>(0U));
  }
};

// Hard sites of any radii.
struct Sized : Hard {
  static constexpr bool kSized = true;

  template <class F, class World>
  static CHAINSWARM_FN F radius(World& world, Word<F> site, const Params& params) {
    if (params.rows.radii == 0) return F(params.largest_radius);
    if (params.first_large != 0)
      return select(site < params.first_large, F(params.smallest_radius), F(params.largest_radius));
    return from_bits(world.position(min(site, Word<F>(params.sites - 1)) + params.rows.radii)[0]);
  }

  template <class F, int Dim>
  static CHAINSWARM_FN F distance_at_event(const Vec<F, Dim>& separation) {
    return safe_sqrt(dot(separation, separation));
  }
};

// Everything else, chosen at run time: a field, swaps, or an inverse power, with or without a hard
// core. Its "level" is (D/r)^n.
struct General : Sized {
  static constexpr bool kGeneral = true;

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
        : law(params.power), soft(params.potential == PotentialId::kPower) {
      if (soft) seed = stream.draw(Purpose::kPairEnergy);
    }

    [[nodiscard]] CHAINSWARM_FN F budget(Word<F> pair) const {
      return unit_exponential<F>(philox2x32<F>(pair ^ seed[0], seed[1], seed[2]));
    }

    template <class Path, int Dim>
    [[nodiscard]] CHAINSWARM_FN F progress(const Path& path, const Vec<F, Dim>& target, F contact,
                                           Word<F> pair) const {
      if (!Path::kUnitSpeed || !soft) return path.collision(target, contact * contact);
      const F level_at_event = fma(budget(pair), F(law.inverse_epsilon),
                                   level(path.inverse_square_at_approach(target), law));
      const F radius_squared = kDiameter * kDiameter *
                               exponential(-law.inverse_half_exponent * logarithm(level_at_event));
      const F spent = path.contact(target, radius_squared);
      return law.core ? min(spent, path.collision(target, F(kDiameter * kDiameter))) : spent;
    }

    RandomWords<F> seed{};
    PowerLaw law;
    bool soft;
  };

  template <class F>
  static CHAINSWARM_FN Word<F> soft_energy(F distance_squared, const PowerLaw& law) {
    const F rise = level(1.0F / max(distance_squared, F(1e-12F)), law) - law.level_at_cutoff;
    return round_to_word(min(law.epsilon * rise, F(kLargestPairEnergy)) * kEnergyUnits);
  }

  template <class F>
  static CHAINSWARM_FN Word<F> energy(F distance_squared, F contact, const Params& params) {
    const Word<F> hard = Hard::energy(distance_squared, contact, params);
    if (params.potential == PotentialId::kHard) return hard;
    const Word<F> soft = soft_energy(distance_squared, params.power);
    return params.power.core ? add_energies(soft, hard) : soft;
  }
};

// The cosine and the sine of the field's phase.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, 2> field_phase(const Point<F, Dim>& point, const Field& field) {
  return unit_circle<F>(multiply_wide(point[1], field.waves).low);
}

// Signed.
template <class F, int Dim>
CHAINSWARM_FN Word<F> field_energy(const Point<F, Dim>& point, const Field& field) {
  return round_to_word(field.amplitude * kEnergyUnits * field_phase<F, Dim>(point, field)[0]);
}

}  // namespace chainswarm
