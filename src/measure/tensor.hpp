// The diagonal of the pressure tensor, and the surface tension of a slab.
#pragma once

#include "src/measure/order.hpp"

namespace chainswarm {

// The first particle hands over the words of the replica's virials along the axes. As for Z, the
// engines fill the channels from their growth (virial_total), and the host scales them.
struct Tensor : Order {
  static constexpr const char* kName = "tensor";
  static constexpr int kCount = 6;
  using Weights = std::array<std::int8_t, 3>;

  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return request.params.rows.axis_virials != 0;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    using W = Word<typename At::F>;
    for_index<kAxisVirialsRows>([&](int half) {
      const auto words = at.world.row(W(at.params.rows.axis_virials + half));
      for_index<At::Shape::kDim>(
          [&](int k) { add(2 * k + half, select(at.site == 0U, words[k], W(0U))); });
    });
  }

  template <int Axis>
  struct Along {
    static ObservableInfo info() {
      constexpr std::array kSymbols{R"(\beta P_{xx}(2\sigma)^d)", R"(\beta P_{yy}(2\sigma)^d)",
                                    R"(\beta P_{zz}(2\sigma)^d)"};
      return {.name = std::string("pressure_") + "xyz"[Axis],
              .symbol = kSymbols[Axis],
              .role = [](const Subject& s) { return watched_if(s.has_pressure_along[Axis]); },
              .plotted = false,
              .from_events = true,
              .axis_weights =
                  [](const Subject&) {
                    Weights weights{};
                    weights[Axis] = 2;
                    return weights;
                  }};
    }
    static CHAINSWARM_FN double value(const Sums& /*sums*/) { return 0; }
  };

  // Across the slab, less along it.
  struct SurfaceTension {
    static ObservableInfo info() {
      return {
          .name = "surface_tension",
          .symbol = R"(\beta\gamma(2\sigma)^{d-1})",
          .role = [](const Subject& s) { return watched_if(s.is_slab && s.has_pressure_along[1]); },
          .from_events = true,
          .axis_weights =
              [](const Subject& s) {
                return s.dimensions == 3 ? Weights{-1, 2, -1} : Weights{-2, 2, 0};
              }};
    }
    static CHAINSWARM_FN double value(const Sums& /*sums*/) { return 0; }
  };
  using Observables = List<Along<0>, Along<1>, Along<2>, SurfaceTension>;
};

}  // namespace chainswarm
