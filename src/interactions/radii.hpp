// The sizes of sites, and what they make of a pair. Each of these three does all that the one
// before it does.
#pragma once

#include "src/shapes/shape.hpp"
#include "src/state/features.hpp"
#include "src/state/tile_world.hpp"

namespace chainswarm {

// Every length of a pair's potential is in proportion to its diameter, and every energy to its
// strength.
template <class F>
struct Match {
  F diameter;
  F strength;
};

// What most runs use, and so what is compiled on its own.
struct UnitRadii {
  static constexpr Features kFeatures = 0;

  // What a search needs to know of the site that it is for.
  template <class F>
  struct Own {
    F radius;
  };

  template <class F, class World>
  static CHAINSWARM_FN Own<F> own(World& /*world*/, Word<F> /*site*/, const Params& /*params*/) {
    return {F(1.0F)};
  }

  template <class F, class World>
  static CHAINSWARM_FN Match<F> match(World& /*world*/, const Own<F>& /*own*/, Word<F> /*other*/,
                                      const Params& /*params*/) {
    return {F(kDiameter), F(1.0F)};
  }

  // Of the candidates that a search has found, those that can act on the seeker.
  template <class F>
  static CHAINSWARM_FN Mask<F> interacting(Mask<F> found, const Match<F>& /*match*/) {
    return found;
  }

  // How far something reaches from this site, if it has `unit_range` between sites of radius 1.
  template <class F>
  static CHAINSWARM_FN Range<F> range(const Own<F>& /*own*/, float unit_range,
                                      const Params& /*params*/) {
    return {F(unit_range), 0};
  }

  // The unit range of the hard core, in a case that has one.
  static CHAINSWARM_FN float core(const Params& /*params*/) { return kDiameter; }
};

// A pair's diameter is the sum of its radii.
struct AnyRadii : UnitRadii {
  static constexpr Features kFeatures = kRadiiFeature;

  template <class F, class World>
  static CHAINSWARM_FN F radius(World& world, Word<F> site, const Params& params) {
    const Sizes& sizes = params.sizes;
    if (params.rows.radii == 0) return F(sizes.largest_radius);
    if (sizes.first_large != 0)
      return select(site < sizes.first_large, F(sizes.smallest_radius), F(sizes.largest_radius));
    return from_bits(world.row(radius_row(params.rows, site))[0]);
  }

  template <class F, class World>
  static CHAINSWARM_FN Own<F> own(World& world, Word<F> site, const Params& params) {
    return {radius<F>(world, site, params)};
  }

  template <class F, class World>
  static CHAINSWARM_FN Match<F> match(World& world, const Own<F>& own, Word<F> other,
                                      const Params& params) {
    return {own.radius + radius<F>(world, other, params), F(1.0F)};
  }

  template <class F>
  static CHAINSWARM_FN Range<F> range(const Own<F>& own, float unit_range, const Params& params) {
    const Sizes& sizes = params.sizes;
    const float scale = unit_range / kDiameter;
    return {scale * (own.radius + sizes.largest_radius),
            min(scale, 1.0F) * (sizes.largest_radius - sizes.smallest_radius)};
  }
};

// Each pair of species may have a diameter and a strength of its own. A pair of diameter 0 does not
// interact.
struct PairTables {
  static constexpr Features kFeatures = kRadiiFeature | kPairTablesFeature;

  template <class F>
  struct Own : AnyRadii::Own<F> {
    std::array<Match<F>, kMostSpecies> with;
  };

  template <class F, class World>
  static CHAINSWARM_FN Own<F> own(World& world, Word<F> site, const Params& params) {
    const SpeciesParams& species = params.species;
    Own<F> found{AnyRadii::own<F>(world, site, params), {}};
    if (species.count == 0) return found;
    const Word<F> number = number_in_system(world, site, params);
    for_index<kMostSpecies>([&](int other) {
      found.with[other] = of_species<F>(number, species, [&](int kind) {
        return Match<F>{F(species.diameter[kind][other]), F(species.strength[kind][other])};
      });
    });
    return found;
  }

  template <class F, class World>
  static CHAINSWARM_FN Match<F> match(World& world, const Own<F>& own, Word<F> other,
                                      const Params& params) {
    if (params.species.count == 0) return AnyRadii::match<F>(world, own, other, params);
    return of_species<F>(number_in_system(world, other, params), params.species,
                         [&](int kind) { return own.with[kind]; });
  }

  template <class F>
  static CHAINSWARM_FN Mask<F> interacting(Mask<F> found, const Match<F>& match) {
    return found && match.diameter > 0.0F;
  }

  template <class F>
  static CHAINSWARM_FN Range<F> range(const Own<F>& own, float unit_range, const Params& params) {
    if (params.species.count == 0) return AnyRadii::range<F>(own, unit_range, params);
    return {F(unit_range / kDiameter * params.species.widest_diameter), 0};
  }

  static CHAINSWARM_FN float core(const Params& params) { return params.pairs.core; }

 private:
  template <class F, class OfKind>
  static CHAINSWARM_FN Match<F> of_species(Word<F> site, const SpeciesParams& species,
                                           OfKind of_kind) {
    Match<F> found = of_kind(0);
    for_index<kMostSpecies - 1>([&](int kind) {
      if (static_cast<std::uint32_t>(kind) + 1 >= species.count) return;
      const Mask<F> is_earlier = signed_less(site, Word<F>(species.end[kind]));
      const Match<F> later = of_kind(kind + 1);
      found = {select(is_earlier, found.diameter, later.diameter),
               select(is_earlier, found.strength, later.strength)};
    });
    return found;
  }
};

// A site of another particle, as one of a pose's sites sees it.
template <class F, int Dim>
struct Neighbour {
  Mask<F> valid;
  Word<F> site;
  Vec<F, Dim> separation;
  Match<F> match;
};

// The k-th site of a particle, from which a search is made.
template <class F, int Dim>
struct Seeker {
  Mask<F> wanted;
  Word<F> leading;  // of its particle
  int k;
  Point<F, Dim> point;
};

template <class Shape, class F, class World>
CHAINSWARM_FN Seeker<F, Shape::kDim> seeker_of(const World& world, Mask<F> wanted, Word<F> leading,
                                               const PoseOf<Shape, F>& pose, int k,
                                               const Params& params) {
  return {wanted, leading, k, Shape::template site<F>(pose, k, box_of(world, params), params)};
}

// Calls visit(neighbour) for at least the sites in window_for(point, range), where the range is
// what the seeker makes of `unit_range`.
template <class Shape, class Radii, class F, class World, class WindowFor, class Visit>
CHAINSWARM_FN void search_from_site(World& world, const Seeker<F, Shape::kDim>& seeker,
                                    float unit_range, const Params& params, WindowFor window_for,
                                    Visit visit) {
  constexpr int kDim = Shape::kDim;
  const Point<F, kDim> point = seeker.point;
  const auto own = Radii::template own<F>(
      world,
      Shape::template sibling<F>(seeker.leading, static_cast<std::uint32_t>(seeker.k), params),
      params);
  world.for_each_near(seeker.wanted,
                      window_for(point, Radii::template range<F>(own, unit_range, params)),
                      Shape::template own_sites<F>(seeker.leading, params),
                      [&](Mask<F> valid, Word<F> other, const Point<F, kDim>& position) {
                        const Vec<F, kDim> separation =
                            box_of(world, params).template separation<F, kDim>(point, position);
                        const Match<F> match = Radii::template match<F>(world, own, other, params);
                        visit(Neighbour<F, kDim>{Radii::template interacting<F>(valid, match),
                                                 other, separation, match});
                      });
}

// The same for the sites within range of the seeker.
template <class Shape, class Radii, class F, class World, class Visit>
CHAINSWARM_FN void search_around(World& world, const Seeker<F, Shape::kDim>& seeker,
                                 float unit_range, const Params& params, Visit visit) {
  search_from_site<Shape, Radii, F>(
      world, seeker, unit_range, params,
      [](const auto& point, Range<F> range) { return window_around<F>(point, range); }, visit);
}

// Calls visit(k, neighbour) for at least the sites within range of each of the pose's.
template <class Shape, class Radii, class F, class World, class Visit>
CHAINSWARM_FN void for_each_neighbour(World& world, Mask<F> wanted, Word<F> leading,
                                      const PoseOf<Shape, F>& pose, float unit_range,
                                      const Params& params, Visit visit) {
  Shape::for_each_site(params, [&](int k) {
    search_around<Shape, Radii>(world, seeker_of<Shape, F>(world, wanted, leading, pose, k, params),
                                unit_range, params,
                                [&](const auto& neighbour) { visit(k, neighbour); });
  });
}

}  // namespace chainswarm
