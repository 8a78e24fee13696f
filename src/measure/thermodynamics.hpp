// The volume, the energy and the pressures.
#pragma once

#include "src/interactions/sets.hpp"
#include "src/measure/correlator.hpp"
#include "src/measure/order.hpp"

namespace chainswarm {

// The first particle hands over the bits of the box's volume.
struct Volume : Order {
  static constexpr const char* kName = "volume";
  static constexpr int kCount = 1;

  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return request.params.rows.conditions != 0;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    using F = typename At::F;
    const F volume(volume_of(box_of(at.world, at.params), At::Shape::kDim));
    add(0, select(at.site == 0U, bits_of(volume), Word<F>(0U)));
  }

  struct Mean {
    static ObservableInfo info() {
      return {.name = "volume",
              .symbol = R"(V/N(2\sigma)^d)",
              .role = [](const Subject& subject) { return watched_if(subject.typical_volume > 0); },
              .units =
                  [](const Subject& subject) {
                    return std::ldexp(kLargestChannel / kRoomOfVolume,
                                      -1 - std::ilogb(subject.typical_volume));
                  },
              .is_thermodynamic = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      const double volume = from_bits(static_cast<std::uint32_t>(sums.terms[0]));
      return volume / sums.params.particles / (sums.params.dimensions == 3 ? 8 : 4);
    }
  };
  using Observables = List<Mean>;
};

struct Energy : Order {
  static constexpr const char* kName = "energy";
  static constexpr int kCount = 1;

  static CHAINSWARM_FN bool has_site_terms(const Request& request) {
    return AnyField::is_on(request.params);
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    add(0, AnyField::energy_units<typename At::F, At::Shape::kDim>(at.point, at.params));
  }

  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return AnyPairs::has_energy(request.params);
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    add(0, AnyPairs::energy_ahead<typename At::Shape, typename At::F>(at.world, at.site, at.pose,
                                                                      at.params)
               .signed_units());
  }

  struct Mean {
    static ObservableInfo info() {
      return {.name = "energy",
              .symbol = R"(\beta U/N)",
              .role = [](const Subject& subject) { return aside_if(subject.has_energy); },
              .units = [](const Subject&) -> double { return kEnergyUnits; },
              .is_thermodynamic = true,
              .is_energy = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      return static_cast<double>(sums.terms[0]) / sums.params.particles / kEnergyUnits;
    }
  };
  using Observables = List<Mean>;
};

// These have no terms. The engines fill their channel from the chain's virial, and the host scales
// it.
struct Virial : Order {
  static constexpr const char* kName = "virial";
  static constexpr int kCount = 0;

  struct FromEvents {
    static CHAINSWARM_FN double value(const Sums& /*sums*/) { return 0; }
  };

  // Any other fluid has no one pressure.
  static Role role(const Subject& subject) { return watched_if(subject.flows && subject.is_bulk); }
  struct Compressibility : FromEvents {
    static ObservableInfo info() {
      return {
          .name = "Z", .symbol = "Z", .role = role, .from_events = true, .is_thermodynamic = true};
    }
  };
  struct Pressure : FromEvents {
    static ObservableInfo info() {
      return {
          .name = "pressure",
          .symbol = R"(\beta P(2\sigma)^d)",
          .role = [](const Subject& s) { return s.typical_volume > 0 ? Role::kAbsent : role(s); },
          .plotted = false,
          .from_events = true,
          .per_volume = true};
    }
  };
  struct OnWall : FromEvents {
    static ObservableInfo info() {
      return {
          .name = "wall_pressure",
          .symbol = R"(\beta P_\mathrm{wall}(2\sigma)^d)",
          .role =
              [](const Subject& subject) { return watched_if(subject.flows && subject.has_walls); },
          .from_events = true,
          .per_floor = true,
          .is_thermodynamic = true};
    }
  };
  using Observables = List<Compressibility, Pressure, OnWall>;
};

}  // namespace chainswarm
