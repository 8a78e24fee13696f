// How far tethered particles stray from their anchors.
#pragma once

#include <cmath>

#include "src/interactions/tethers.hpp"
#include "src/measure/correlator.hpp"
#include "src/measure/order.hpp"

namespace chainswarm {

// The sums of u^2 and of u, with u in spacings.
struct Offsets : Order {
  static constexpr const char* kName = "offsets";
  static constexpr int kCount = 4;

  template <class Shape>
  static constexpr bool kIsFor = !Shape::kHasAngle;
  static CHAINSWARM_FN bool has_site_terms(const Request& request) {
    return Tethers::has_energy(request.params);
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    using F = typename At::F;
    const auto offset =
        F(at.params.tethers.inverse_spacing) * Tethers::offset_of<F>(at.site, at.point, at.params);
    add(0, round_to_word(min(dot(offset, offset), F(256.0F)) * kTermUnits));
    for_index<At::Shape::kDim>([&](int k) { add(1 + k, round_to_word(offset[k] * kTermUnits)); });
  }

  // About the mean offset, which is the drift of the whole crystal.
  struct MeanSquare {
    static ObservableInfo info() {
      return {.name = "offset_sq",
              .symbol = R"(\langle|u - \bar u|^2\rangle)",
              .role = [](const Subject& subject) { return watched_if(subject.tether_spacing > 0); },
              .units =
                  [](const Subject& subject) {
                    return std::ldexp(kLargestChannel, -2 - 2 * std::ilogb(subject.tether_spacing));
                  },
              .is_thermodynamic = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      const double count = sums.params.particles;
      double square = sums.mean(0, count);
      for (int term = 1; term < kCount; ++term)
        square -= sums.mean(term, count) * sums.mean(term, count);
      const double inverse = sums.params.tethers.inverse_spacing;
      return square / (inverse * inverse);
    }
  };
  using Observables = List<MeanSquare>;
};

}  // namespace chainswarm
