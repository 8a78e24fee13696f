// The list of what is measured (order.hpp), and how the fast engines go through it.
#pragma once

#include "src/measure/density_waves.hpp"
#include "src/measure/insertions.hpp"
#include "src/measure/multipole.hpp"
#include "src/measure/offsets.hpp"
#include "src/measure/orientation.hpp"
#include "src/measure/sixfold.hpp"
#include "src/measure/steinhardt.hpp"
#include "src/measure/tensor.hpp"
#include "src/measure/thermodynamics.hpp"

namespace chainswarm {

// As a summary has them: the first that a case has is its slow observable. Files keep a case's
// channels in this order too, so a new one must not apply to a case that an older file can hold.
// Those from events come last.
using Orders =
    List<Volume, Offsets, SlabWave, PeakWave, Folded, ShapeNematic, Nematic, Polar, Sixfold,
         LongestWave, Steinhardt, Multipole, Energy, Insertions, Virial, Tensor>;

// Calls visit(order, its first term).
template <class Visit>
CHAINSWARM_FN constexpr int for_each_order(Visit visit) {
  int first = 0;
  int end = 0;
  Orders::for_each([&]<class Each>(Each order) {
    if (!Each::kTakesTermsOfLast) first = end;
    visit(order, first);
    end = first + Each::kCount > end ? first + Each::kCount : end;
  });
  return end;
}
static_assert(for_each_order([](auto /*order*/, int /*first_term*/) {}) <= kTerms);

template <class Shape, class Visit>
CHAINSWARM_FN void for_each_order_of(Visit visit) {
  for_each_order([&]<class Each>(Each order, int first_term) {
    if constexpr (Each::template kIsFor<Shape>) visit(order, first_term);
  });
}

// Calls visit(term) for those that the shape can have.
template <class Shape, class Visit>
CHAINSWARM_FN void for_each_term(bool with_bonds, Visit visit) {
  for_each_order_of<Shape>([&]<class Each>(Each /*order*/, int first_term) {
    if constexpr (Each::kCount > 0) {
      if (with_bonds || !Each::kByBonds)
        for_index<Each::kCount>([&](int k) { visit(first_term + k); });
    }
  });
}

// Calls visit(order, its first term, observable, its index).
template <class Visit>
CHAINSWARM_FN void for_each_observable(Visit visit) {
  int index = 0;
  for_each_order([&]<class Each>(Each order, int first_term) {
    Each::Observables::for_each(
        [&](IsObservable auto observable) { visit(order, first_term, observable, index++); });
  });
}

CHAINSWARM_FN std::int32_t channel_value(const Channel& channel, const TermSums& sums,
                                         const Params& params) {
  double units = 0;
  for_each_observable(
      [&]<class Observable>(auto /*order*/, int first_term, Observable /*observable*/, int index) {
        if (index != channel.observable) return;
        const auto value = Observable::value({sums.data() + first_term, params});
        if constexpr (IsComplex<Observable>) {
          units = channel.units * (channel.is_imaginary ? value.imaginary : value.real);
        } else {
          units = channel.units * value;
        }
      });
  return static_cast<std::int32_t>(::rint(units < kLargestChannel ? units : kLargestChannel));
}

template <class Shape>
CHAINSWARM_FN bool has_site_terms(const Request& request) {
  bool has = false;
  for_each_order_of<Shape>(
      [&](auto order, int /*first_term*/) { has = has || order.has_site_terms(request); });
  return has;
}
template <class Shape>
CHAINSWARM_FN bool has_particle_terms(const Request& request) {
  bool has = false;
  for_each_order_of<Shape>(
      [&](auto order, int /*first_term*/) { has = has || order.has_particle_terms(request); });
  return has;
}

template <class Shape, class F, class World>
CHAINSWARM_FN AtSite<Shape, F, World> at_site(World& world, Word<F> site, const Request& request) {
  return {request, world, site, position_of(world, site)};
}

template <class Shape, class F, class World>
CHAINSWARM_FN AtParticle<Shape, F, World> at_particle(World& world, Word<F> particle,
                                                      const Request& request) {
  const Word<F> site = multiply_wide(particle, Shape::sites(request.params)).low;
  return {request, world, site, Shape::template load<F>(world, site, request.params)};
}

// These hand their terms to add(term, value), as signed words.
template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void site_terms(World& world, Word<F> site, const Request& request, Add add) {
  const auto at = at_site<Shape, F>(world, site, request);
  for_each_order_of<Shape>([&](auto order, int first_term) {
    if (order.has_site_terms(request))
      order.of_site(at, [&](int term, const Word<F>& value) { add(first_term + term, value); });
  });
}

template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void particle_terms(World& world, Word<F> particle, const Request& request, Add add) {
  const auto at = at_particle<Shape, F>(world, particle, request);
  for_each_order_of<Shape>([&](auto order, int first_term) {
    if (order.has_particle_terms(request))
      order.of_particle(at, [&](int term, const Word<F>& value) { add(first_term + term, value); });
  });
}

template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void sample_terms(World& plain, const Request& request, Add add) {
  static_assert(IsReadableWorld<World, F, Shape::kDim>);
  ConditionedWorld<F, Shape::kDim, World> world(plain, request.params);
  if (has_site_terms<Shape>(request)) {
    for (std::uint32_t site = 0; site < request.params.sites; ++site)
      site_terms<Shape, F>(world, site, request, add);
  }
  if (has_particle_terms<Shape>(request)) {
    for (std::uint32_t particle = 0; particle < request.params.particles; ++particle)
      particle_terms<Shape, F>(world, particle, request, add);
  }
}

// A GPU's thread takes the sites and particles `first`, `first + stride` and so on. Its registers
// cannot hold all orders' sums at once, so use(first term, sums) is called for each order in turn.
template <class Shape, class World, class Use>
CHAINSWARM_FN void sums_order_by_order(World& plain, std::uint32_t first, std::uint32_t stride,
                                       const Request& request, Use use) {
  ConditionedWorld<float, Shape::kDim, World> world(plain, request.params);
  const Params& params = request.params;
  for_each_order_of<Shape>([&]<class Each>(Each order, int first_term) {
    if constexpr (Each::kCount > 0) {
      if (!order.has_site_terms(request) && !order.has_particle_terms(request)) return;
      std::array<std::int64_t, Each::kCount> sums{};
      const auto add = [&](int term, std::uint32_t value) {
        sums[term] += static_cast<std::int32_t>(value);
      };
      if (order.has_site_terms(request)) {
        for (std::uint32_t site = first; site < params.sites; site += stride)
          order.of_site(at_site<Shape, float>(world, site, request), add);
      }
      if (order.has_particle_terms(request)) {
        for (std::uint32_t particle = first; particle < params.particles; particle += stride)
          order.of_particle(at_particle<Shape, float>(world, particle, request), add);
      }
      use(first_term, sums);
    }
  });
}

}  // namespace chainswarm
