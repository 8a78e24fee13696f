// Widom's insertions, J. Chem. Phys. 39, 2808 (1963): the mean of exp(-U) of a particle that is
// tried at random places, and never stays.
#pragma once

#include "src/interactions/sets.hpp"
#include "src/measure/correlator.hpp"
#include "src/measure/order.hpp"

namespace chainswarm {

// A copy of a particle, somewhere else. It meets the original as it does any other.
template <class Shape>
struct Ghost : Shape {
  template <class F>
  struct Pose {
    PoseOf<Shape, F> original;
    Point<F, Shape::kDim> shift;
  };

  template <class F>
  static CHAINSWARM_FN Point<F, Shape::kDim> site(const Pose<F>& pose, int k, const auto& box,
                                                  const Params& params) {
    return Shape::template site<F>(pose.original, k, box, params) + pose.shift;
  }
  template <class F>
  static CHAINSWARM_FN OwnSites<F> own_sites(Word<F> /*leading*/, const Params& /*params*/) {
    return {Word<F>(0U), 0};
  }
};

// The particles share out the trials. Each addresses its random numbers by the bits of its place,
// so a sample needs to know neither its replica nor its time.
struct Insertions : Order {
  static constexpr const char* kName = "insertions";
  static constexpr int kCount = kMostSpecies;

  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return request.params.insertions.count != 0;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    using F = typename At::F;
    using Shape = typename At::Shape;
    if constexpr (!IsLargeWorld<std::remove_reference_t<decltype(at.world)>>) {
      const Params& params = at.params;
      const auto place = position_of(at.world, at.site);
      CHAINSWARM_NO_UNROLL
      for (Word<F> trial = Shape::template particle_of<F>(at.site, params);
           any(trial < params.insertions.count); trial = trial + params.particles) {
        const Stream<F> stream{params.key, trial, {place[0], place[1]}};
        const RandomWords<F> words = stream.draw(Purpose::kInsertion);
        const PoseOf<Ghost<Shape>, F> pose{
            turned_at_random<Shape>(at.pose, stream, params),
            make_vec<Word<F>, Shape::kDim>([&](int k) { return words[k]; })};
        CHAINSWARM_NO_UNROLL
        for (int kind = 0; kind < at.measures.species; ++kind) {
          const Word<F> first(kind == 0 ? 0 : at.measures.species_end[kind - 1]);
          const Word<F> units =
              weight_units<Shape, F>(at.world, trial < params.insertions.count,
                                     Shape::kHasAngle ? at.site : first, pose, words[3], params);
          for_index<(Shape::kHasAngle ? 1 : kCount)>(
              [&](int term) { add(term, term == kind ? units : Word<F>(0U)); });
        }
      }
    }
  }

  // Of one species of a mixture, or else of the only one.
  template <int Kind, bool IsOfMixture>
  struct Weight {
    static ObservableInfo info() {
      return {.name = IsOfMixture ? "insertion_" + std::to_string(Kind) : "insertion",
              .symbol = R"(\langle e^{-\beta\Delta U}\rangle)",
              .role =
                  [](const Subject& s) {
                    return aside_if(s.inserted_species > Kind && s.is_mixture == IsOfMixture);
                  },
              .units = [](const Subject& subject) { return subject.insertion_units; },
              .plotted = false,
              .sets_burn_in = false,
              .inserted = Kind};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      const InsertionParams& own = sums.params.insertions;
      return static_cast<double>(sums.terms[Kind]) / (static_cast<double>(own.units) * own.count);
    }
  };
  using Observables =
      List<Weight<0, false>, Weight<0, true>, Weight<1, true>, Weight<2, true>, Weight<3, true>>;

 private:
  // In space, a turn about z, and then the half turn that takes z to a random direction.
  template <class Shape, class F>
  static CHAINSWARM_FN PoseOf<Shape, F> turned_at_random(PoseOf<Shape, F> pose,
                                                         const Stream<F>& stream,
                                                         const Params& params) {
    if constexpr (Shape::kHasAngle) {
      const RandomWords<F> words = stream.draw(Purpose::kInsertionTurn);
      const auto still = make_vec<F, Shape::kDim>([](int /*axis*/) { return F(0.0F); });
      const Vec<F, 3> up{F(0.0F), F(0.0F), F(1.0F)};
      pose = Shape::template displaced<F>(pose, still, Turn<F>{words[0], up}, params.box);
      if constexpr (Shape::kDim == 3) {
        const Vec<F, 3> between = up + uniform_direction<F, 3>(words[1], words[2]);
        const Turn<F> half{Word<F>(1U << 31U), (1.0F / safe_sqrt(dot(between, between))) * between};
        pose = Shape::template displaced<F>(pose, still, half, params.box);
      }
    }
    return pose;
  }

  // It is rounded up or down at random, so that even the smallest weights count on average.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN Word<F> weight_units(World& world, Mask<F> wanted, Word<F> original,
                                            const PoseOf<Ghost<Shape>, F>& pose, Word<F> random,
                                            const Params& params) {
    const auto sum =
        AnyPairs::energy_of<Ghost<Shape>, F>(world, wanted, original, pose, true, params);
    const F weight = params.insertions.units *
                     exponential(signed_to_float(sum.signed_units()) * (-1 / kEnergyUnits));
    const F rounded =
        min(weight, F(static_cast<float>(kLargestChannel))) + (uniform<F>(random) - 0.5F);
    return select(wanted && sum.is_allowed(), round_to_word(rounded), Word<F>(0U));
  }
};

}  // namespace chainswarm
