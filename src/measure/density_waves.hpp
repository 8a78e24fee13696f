// Waves of the density, and their structure factors.
#pragma once

#include "src/measure/correlator.hpp"
#include "src/measure/order.hpp"

namespace chainswarm {

// The structure factor is at most N, and must fit in a channel. So a large system has coarser
// units.
inline double structure_units(const Subject& subject) {
  constexpr auto kMostAtFirst = static_cast<std::uint32_t>(kLargestChannel / kStructureUnits);
  const std::uint32_t coarsening = (subject.particles - 1) / kMostAtFirst + 1;
  return kStructureUnits / coarsening;
}

CHAINSWARM_FN double structure_factor(const Sums& sums) {
  return sums.params.sites * sums.over_sites().square();
}

// The longest wave of the box, for spheres.
struct LongestWave : Order {
  static constexpr const char* kName = "longest wave";
  static constexpr int kCount = 2;

  template <class Shape>
  static constexpr bool kIsFor = Shape::kDim == 3 && !Shape::kHasAngle;
  static CHAINSWARM_FN bool has_site_terms(const Request& /*request*/) { return true; }
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    const Container& container = at.params.container;
    add_complex(add, 0,
                unit_circle<typename At::F>(at.measures.wave_axis == 0
                                                ? container.share_along<0>(at.point[0])
                                                : container.share_along<1>(at.point[1])));
  }

  // A slab has a wave of its own.
  static Role role(const Subject& subject) {
    return watched_unless_mixed(subject.dimensions == 3 && !subject.has_angle && !subject.is_slab,
                                subject);
  }
  struct Intensity {
    // A stiff crystal's long waves are so weak that the usual units would round them away.
    static ObservableInfo info() {
      return {.name = "Sk",
              .symbol = R"(S(k_\mathrm{min}))",
              .role = role,
              .units =
                  [](const Subject& s) {
                    return s.is_stiff_crystal ? kOrderUnits : structure_units(s);
                  },
              .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) { return structure_factor(sums); }
  };
  struct Amplitude {
    static ObservableInfo info() {
      return {.name = "rho_k",
              .symbol = R"(\rho(k_\mathrm{min}))",
              .role = role,
              .sets_burn_in = false};
    }
    static CHAINSWARM_FN Complex value(const Sums& sums) { return sums.over_sites(); }
  };
  using Observables = List<Intensity, Amplitude>;
};

// The longest wave along y. Its size says that there is a slab, and its phase where that is.
struct SlabWave : Order {
  static constexpr const char* kName = "slab wave";
  static constexpr int kCount = 2;

  static CHAINSWARM_FN bool has_site_terms(const Request& request) {
    return request.measures.slab_term != 0;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    add_complex(add, 0, unit_circle<typename At::F>(at.point[1]));
  }

  struct Size {
    static ObservableInfo info() {
      return {.name = "slab_order",
              .symbol = R"(|\rho(k_y)|)",
              .role = [](const Subject& subject) { return watched_if(subject.is_slab); },
              .is_modulus = true,
              .is_thermodynamic = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      return ::sqrt(sums.over_sites().square());
    }
  };
  using Observables = List<Size>;
};

// The wave at the peak of a mixture's structure factor. Its phase is no observable, since the whole
// system's drift would scramble it.
struct PeakWave : Order {
  static constexpr const char* kName = "peak wave";
  static constexpr int kCount = 2;

  template <class Shape>
  static constexpr bool kIsFor = !Shape::kHasAngle;
  static CHAINSWARM_FN bool has_site_terms(const Request& request) {
    return request.measures.peak_waves != 0;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    const Container& container = at.params.container;
    add_complex(
        add, 0,
        unit_circle<typename At::F>(
            multiply_wide(container.share_along<0>(at.point[0]), at.measures.peak_waves).low));
  }

  struct Intensity {
    static ObservableInfo info() {
      return {.name = "Sk_peak",
              .symbol = R"(S(k_\mathrm{peak}))",
              .role = [](const Subject& subject) { return watched_if(subject.is_mixture); },
              .units = structure_units,
              .is_modulus = true,
              .shows_ageing = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) { return structure_factor(sums); }
  };
  using Observables = List<Intensity>;
};

}  // namespace chainswarm
