// A field, in which each site has an energy that depends on where it is. Its events have no target,
// and come by thinning (poisson_clock.hpp; docs/method.md, "Fields").
#pragma once

#include "src/interactions/interaction.hpp"

namespace chainswarm {

// One term of that energy (landscapes.hpp).
template <class Landscape>
concept IsLandscape = requires(Point<float, 2> point, Params params, float length) {
  { Landscape::is_on(params.field) } -> std::same_as<bool>;
  { Landscape::template energy<float>(point, params) } -> std::same_as<float>;
  { Landscape::template gradient<float>(point, params) } -> std::same_as<Vec<float, 2>>;
  // No gradient is larger, within `length` of the point.
  { Landscape::template steepest<float>(point, length, params) } -> std::same_as<float>;
};

// The sum of those that the case has.
template <IsLandscape... Landscapes>
struct Field : Interaction {
  static constexpr Features kFeatures = kFieldFeature;

  static CHAINSWARM_FN bool is_on(const Params& params) { return params.field.is_on; }
  static CHAINSWARM_FN bool has_energy(const Params& params) { return is_on(params); }

  // Of one site; signed.
  template <class F, int Dim>
  static CHAINSWARM_FN Word<F> energy_units(const Point<F, Dim>& point, const Params& params) {
    F energy(0.0F);
    for_each_on(params,
                [&](auto term) { energy = energy + term.template energy<F>(point, params); });
    return round_to_word(energy * kEnergyUnits);
  }

  template <class Step, class F = typename Step::F>
  static CHAINSWARM_FN F rate_bound(const Step& step) {
    using Shape = typename Step::Shape;
    const Params& params = step.params;
    const float speed = params.field.top_speed;
    const float longest = speed * static_cast<float>(params.chain.horizon_ticks) / kTicksPerTime;
    F slopes(0.0F);
    Shape::for_each_site(params, [&](int k) {
      const auto point = Shape::template site<F>(step.pose, k, params.box, params);
      for_each_on(params, [&](auto term) {
        slopes = slopes + term.template steepest<F>(point, longest, params);
      });
    });
    return select(Step::Flow::template can_climb<F>(step.lifting),
                  Step::Flow::length_in(speed * slopes, step.lifting), F(0.0F));
  }

  // The true rate is that at which the mover's energy rises.
  template <class Step, class F>
  static CHAINSWARM_FN void attempt(const Step& step, Mask<F> due, F lot) {
    using Shape = typename Step::Shape;
    using Flow = typename Step::Flow;
    if (!any(due)) return;
    const Params& params = step.params;
    const auto paths = step.paths();
    F climb(0.0F);
    auto uphill = make_vec<F, Shape::kDim>([](int /*axis*/) { return F(0.0F); });
    Shape::for_each_site(params, [&](int k) {
      const auto point = Shape::template site<F>(step.pose, k, params.box, params);
      for_each_on(params, [&](auto term) {
        const Vec<F, Shape::kDim> gradient = term.template gradient<F>(point, params);
        climb = climb + dot(gradient, paths[k].direction);
        uphill = uphill + gradient;
      });
    });
    const F rate = Flow::length_in(climb, step.lifting);
    CHAINSWARM_ENSURE(!due || rate <= rate_bound(step));
    const auto normal = (1.0F / safe_sqrt(dot(uphill, uphill))) * uphill;
    step.lifting =
        select_lifting(due && lot < rate, Flow::rebounded(step.lifting, normal), step.lifting);
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& /*world*/, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    if (!is_on(params)) return;
    Shape::for_each_site(params, [&](int k) {
      const auto at = [&](const PoseOf<Shape, F>& pose) {
        return energy_units<F, Shape::kDim>(Shape::template site<F>(pose, k, params.box, params),
                                            params);
      };
      proposal.rise_units = proposal.rise_units + at(proposal.after) - at(proposal.before);
    });
  }

 private:
  template <class Visit>
  static CHAINSWARM_FN void for_each_on(const Params& params, Visit visit) {
    ((Landscapes::is_on(params.field) ? visit(Landscapes{}) : void()), ...);
  }
};

}  // namespace chainswarm
