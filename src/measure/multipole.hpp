// The order of polyhedra that have no axis of their own, such as cubes (docs/measuring.md).
//
// A body's multipole is the sum over its vertices of the solid harmonics of rank l. That is the
// lowest rank that its symmetry allows: 3 for tetrahedra, 4 for cubes and 6 for icosahedra.
#pragma once

#include "src/geometry/frame.hpp"
#include "src/measure/order.hpp"

namespace chainswarm {

// That of order m, but for a factor: (x + iy)^m, times the m-th derivative of Legendre's
// polynomial.
template <class F>
CHAINSWARM_FN Vec<F, 2> solid_harmonic(const Vec<F, 3>& place, int rank, int order) {
  Vec<F, 2> power{F(1.0F), F(0.0F)};
  CHAINSWARM_NO_UNROLL
  for (int k = 0; k < order; ++k) power = complex_product(power, {place[0], place[1]});
  const F square = dot(place, place);
  F before(0.0F);
  F now(1.0F);
  CHAINSWARM_NO_UNROLL
  for (int k = order; k < rank; ++k) {
    const F next = fma(static_cast<float>(2 * k + 1) * place[2], now,
                       static_cast<float>(order * order - k * k) * square * before);
    before = now;
    now = next;
  }
  return now * power;
}

template <class F>
CHAINSWARM_SHARED_FN Vec<F, 2> multipole_of(const Frame<F, 3>& body, int rank, int order,
                                            const HullParams& hull) {
  Vec<F, 2> sum = no_vector<F, 2>();
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t k = 0; k < hull.vertices; ++k)
    sum = sum + solid_harmonic(body.turned(in_lanes<F, 3>(hull.vertex[k])), rank, order);
  return sum;
}

// Its terms are two for each order from l down to 1, and last that of order 0.
struct Multipole : Order {
  static constexpr const char* kName = "multipole";
  static constexpr int kCount = 2 * kHighestRank + 1;
  static constexpr bool kTakesTermsOfLast = true;

  template <class Shape>
  static constexpr bool kIsFor = Shape::kHasFrame && Shape::kDim == 3;
  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return request.measures.rank != 0;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    using F = typename At::F;
    const int rank = at.measures.rank;
    const auto of_order = [&](int order) {
      return F(at.measures.multipole_factors[order]) *
             multipole_of(at.pose.orientation.frame(), rank, order, at.params.hull);
    };
    for_index<kHighestRank>([&](int k) {
      if (k < rank) add_complex(add, 2 * k, of_order(rank - k));
    });
    add(kCount - 1, round_to_word(of_order(0)[0] * kTermUnits));
  }

  static Role role(const Subject& subject) { return watched_if(subject.rank != 0); }
  struct Size {
    static ObservableInfo info() {
      return {.name = "Sl", .symbol = R"(S_\ell)", .role = role, .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      double squares = 0;
      for (int term = 0; term < kCount; ++term)
        squares += static_cast<double>(sums.terms[term]) * static_cast<double>(sums.terms[term]);
      return ::sqrt(squares) / (static_cast<double>(kTermUnits) * sums.params.particles);
    }
  };
  struct Mean {
    static ObservableInfo info() {
      return {.name = "zl", .symbol = R"(z_\ell)", .role = role, .needs_square = true};
    }
    static CHAINSWARM_FN Complex value(const Sums& sums) { return sums.over_particles(); }
  };
  using Observables = List<Size, Mean>;
};

}  // namespace chainswarm
