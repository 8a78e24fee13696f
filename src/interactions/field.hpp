// A field in which each site has the energy A cos(2 pi m y / Ly). Its events have no target, and
// come by thinning (poisson_clock.hpp; docs/method.md, "The field").
#pragma once

#include "src/interactions/interaction.hpp"

namespace chainswarm {

struct Field : Interaction {
  static constexpr Features kFeatures = kFieldFeature;

  static CHAINSWARM_FN bool is_on(const Params& params) { return params.field.amplitude != 0; }
  static CHAINSWARM_FN bool has_energy(const Params& params) { return is_on(params); }

  // Of one site; signed.
  template <class F, int Dim>
  static CHAINSWARM_FN Word<F> energy_units(const Point<F, Dim>& point, const FieldParams& field) {
    return round_to_word(field.amplitude * kEnergyUnits * phase<F, Dim>(point, field)[0]);
  }

  template <class Step, class F = typename Step::F>
  static CHAINSWARM_FN F rate_bound(const Step& step) {
    return Step::Flow::length_in(F(step.params.field.bound), step.lifting);
  }

  // The true rate is that at which the mover's energy rises.
  template <class Step, class F>
  static CHAINSWARM_FN void attempt(const Step& step, Mask<F> due, F lot) {
    using Shape = typename Step::Shape;
    using Flow = typename Step::Flow;
    const Params& params = step.params;
    const auto paths = step.paths();
    F climb(0.0F);
    Shape::for_each_site(params, [&](int k) {
      const auto point = Shape::template site<F>(step.pose, k, params);
      climb = fma(phase<F, Shape::kDim>(point, params.field)[1], paths[k].direction[1], climb);
    });
    const F rate = Flow::length_in(-params.field.steepest * climb, step.lifting);
    CHAINSWARM_ENSURE(!due || rate <= rate_bound(step));
    const auto along_y = make_vec<F, Shape::kDim>([](int k) { return F(k == 1 ? 1.0F : 0.0F); });
    step.lifting =
        select_lifting(due && lot < rate, Flow::rebounded(step.lifting, along_y), step.lifting);
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& /*world*/, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    if (!is_on(params)) return;
    Shape::for_each_site(params, [&](int k) {
      const auto at = [&](const PoseOf<Shape, F>& pose) {
        return energy_units<F, Shape::kDim>(Shape::template site<F>(pose, k, params), params.field);
      };
      proposal.rise_units = proposal.rise_units + at(proposal.after) - at(proposal.before);
    });
  }

 private:
  // Its cosine and sine.
  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, 2> phase(const Point<F, Dim>& point, const FieldParams& field) {
    return unit_circle<F>(multiply_wide(point[1], field.waves).low);
  }
};

}  // namespace chainswarm
