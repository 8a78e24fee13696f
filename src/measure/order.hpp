// What an observable must say.
//
// Each site or particle of a sample contributes integer *terms*. An Order is a struct that finds
// some terms, and holds the observables that are made of their sums. Sums of integers do not depend
// on the order in which an engine adds things up, and so nor does anything downstream.
#pragma once

#include "src/measure/listed.hpp"
#include "src/shapes/shape.hpp"

namespace chainswarm {

template <class... Types>
struct List {
  template <class Visit>
  static CHAINSWARM_FN constexpr void for_each(Visit visit) {
    (visit(Types{}), ...);
  }
};

// What is asked of a sample.
struct Request {
  const Params& params;
  const Measures& measures;
  bool with_bonds;
};

// A sample, at one of its sites or particles. Terms are handed to add(term, value), from 0.
template <class ShapeType, class Number, class World>
struct AtSite : Request {
  using Shape = ShapeType;
  using F = Number;

  World& world;
  Word<F> site;
  Point<F, Shape::kDim> point;
};

template <class ShapeType, class Number, class World>
struct AtParticle : Request {
  using Shape = ShapeType;
  using F = Number;

  World& world;
  Word<F> site;  // its first
  PoseOf<Shape, F> pose;
};

// A complex number of size 1 or less takes two terms.
template <class F, class Add>
CHAINSWARM_FN void add_complex(Add add, int term, const Vec<F, 2>& value) {
  add(term, round_to_word(value[0] * kTermUnits));
  add(term + 1, round_to_word(value[1] * kTermUnits));
}

struct Complex {
  double real;
  double imaginary;

  [[nodiscard]] CHAINSWARM_FN double square() const { return real * real + imaginary * imaginary; }
};

// The sums of one Order's terms.
struct Sums {
  const std::int64_t* terms;
  const Params& params;

  [[nodiscard]] CHAINSWARM_FN double mean(int term, double count) const {
    return static_cast<double>(terms[term]) / (static_cast<double>(kTermUnits) * count);
  }
  // Of the first two, as a complex number.
  [[nodiscard]] CHAINSWARM_FN Complex over_sites() const {
    return {mean(0, params.sites), mean(1, params.sites)};
  }
  [[nodiscard]] CHAINSWARM_FN Complex over_particles() const {
    return {mean(0, params.particles), mean(1, params.particles)};
  }
};

// An observable says what it is, and makes a double or a Complex of the sums.
template <class Observable>
concept IsObservable = requires(Sums sums) {
  { Observable::info() } -> std::same_as<ObservableInfo>;
  Observable::value(sums);
};
template <class Observable>
concept IsComplex = std::same_as<decltype(Observable::value(std::declval<Sums>())), Complex>;

// An Order derives from this, and adds its kName, its number of terms kCount, the List of its
// Observables, and of_site(at, add) or of_particle(at, add).
struct Order {
  static constexpr bool kByBonds = false;
  // If no shape has both it and the Order before it, they can have the same terms.
  static constexpr bool kTakesTermsOfLast = false;

  // Whether it is compiled for the shape, and whether this sample has such terms.
  template <class Shape>
  static constexpr bool kIsFor = true;
  static CHAINSWARM_FN bool has_site_terms(const Request& /*request*/) { return false; }
  static CHAINSWARM_FN bool has_particle_terms(const Request& /*request*/) { return false; }

  static CHAINSWARM_FN void of_site(const auto& /*at*/, auto /*add*/) {}
  static CHAINSWARM_FN void of_particle(const auto& /*at*/, auto /*add*/) {}
};

}  // namespace chainswarm
