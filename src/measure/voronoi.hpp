// A site's hexatic order: the mean of exp(6 i theta) over the bonds to its Voronoi neighbours.
//
// The cell is walked anticlockwise from the nearest site, edge by edge. Once every corner lies
// within half the search radius, no site outside that radius can cut it, so the answer does not
// depend on which radius found it.
#pragma once

#include <array>

#include "src/geometry/window.hpp"
#include "src/state/layout.hpp"

namespace chainswarm {

template <class F>
struct BondOrder {
  Vec<F, 2> value;
  Mask<F> certain;
};

// The vector to another site. Zero means none. A GPU loads it at once.
template <class F>
struct alignas(4 * alignof(F) == 16 ? 16 : alignof(F)) Bond {
  Vec<F, 2> offset;
  F square;
  Word<F> rank;  // ties go to the lowest, so that the order of the search cannot matter
};

template <class F>
CHAINSWARM_FN Bond<F> bond_along(const Vec<F, 2>& offset, Word<F> rank) {
  return {offset, dot(offset, offset), rank};
}

template <class F>
CHAINSWARM_FN F corner_numerator(const Vec<F, 2>& bond, const Bond<F>& other) {
  return fma(-other.offset[0], bond[0], fma(-other.offset[1], bond[1], other.square));
}

// Where the bisector of `other` crosses that of `bond`, in units of half the bond, anticlockwise.
template <class F>
CHAINSWARM_FN F corner_along(const Vec<F, 2>& bond, const Bond<F>& other) {
  return corner_numerator(bond, other) / cross(bond, other.offset);
}

template <class F>
CHAINSWARM_FN Vec<F, 2> sixfold_phase(const Vec<F, 2>& bond) {
  const Vec<F, 2> twice = (1.0F / max(dot(bond, bond), F(1e-20F))) * complex_product(bond, bond);
  return complex_product(twice, complex_product(twice, twice));
}

// The bond whose bisector is the next to cut that of `bond`, and where it does.
template <class F>
struct Corner {
  Vec<F, 2> next;
  F along;
};

// Corners are fractions, and are compared without dividing. Where that comes within `doubt` of a
// tie, the order of the search could matter, and so they are compared again by value and rank.
template <class F, class ForEach>
CHAINSWARM_FN Corner<F> next_corner(Mask<F> wanted, const Vec<F, 2>& bond, float doubt,
                                    ForEach for_each) {
  constexpr float kOpen = 1e15F;
  const F rounding = 1e-6F * dot(bond, bond);  // of the bond crossed with itself
  Vec<F, 2> next = bond;
  F above(kOpen);
  F below(1.0F);
  F closest(kNever);
  for_each([&](const Bond<F>& other) {
    const F numerator = corner_numerator(bond, other);
    const F denominator = cross(bond, other.offset);
    const F excess =
        select(denominator > rounding, fma(numerator, below, -(above * denominator)), F(kNever));
    closest = min(closest, abs(excess));
    above = select(excess < 0.0F, numerator, above);
    below = select(excess < 0.0F, denominator, below);
    next = select(excess < 0.0F, other.offset, next);
  });
  if (!any(wanted && closest < doubt)) return {next, above / below};

  Corner<F> first{bond, F(kOpen)};
  Word<F> rank(0U);
  for_each([&](const Bond<F>& other) {
    const F along = corner_along(bond, other);
    const Mask<F> sooner = cross(bond, other.offset) > rounding &&
                           (along < first.along || (along == first.along && other.rank < rank));
    rank = select(sooner, other.rank, rank);
    first = {select(sooner, other.offset, first.next), select(sooner, along, first.along)};
  });
  return first;
}

// `for_each(visit)` offers the bonds to other sites.
template <class F, class ForEach>
CHAINSWARM_FN BondOrder<F> walk_cell(Mask<F> wanted, float radius, ForEach for_each) {
  // Four sites on one circle give an edge of no length, which makes no neighbour.
  constexpr float kShortestEdge = 1e-4F;
  constexpr int kMostEdges = 64;
  // No bond is longer than the radius, so a product in next_corner is under 2 radius^4.
  const float doubt = 2e-6F * radius * radius * radius * radius;

  Vec<F, 2> nearest{F(0.0F), F(0.0F)};
  F least(kNever);
  Word<F> rank(0U);
  for_each([&](const Bond<F>& other) {
    const Mask<F> nearer = other.square > 0.0F &&
                           (other.square < least || (other.square == least && other.rank < rank));
    rank = select(nearer, other.rank, rank);
    least = select(nearer, other.square, least);
    nearest = select(nearer, other.offset, nearest);
  });

  Vec<F, 2> sum{F(0.0F), F(0.0F)};
  F count(0.0F);
  Vec<F, 2> bond = nearest;
  F edge_start(-kNever);
  Mask<F> walking = wanted;
  Mask<F> certain(false);
  for (int edge = 0; edge < kMostEdges && any(walking); ++edge) {
    const auto [next, edge_end] = next_corner<F>(walking, bond, doubt, for_each);
    const Mask<F> counts = walking && edge_end - edge_start > kShortestEdge;
    sum = select(counts, sum + sixfold_phase(bond), sum);
    count = select(counts, count + 1.0F, count);

    const F twice_corner_squared = dot(bond, bond) * fma(edge_end, edge_end, F(1.0F));
    walking = walking && least < kNever && twice_corner_squared < 0.98F * radius * radius;
    const Mask<F> closed = next[0] == nearest[0] && next[1] == nearest[1];
    certain = certain || (walking && closed);
    walking = walking && !closed;
    edge_start = corner_along(next, bond_along(bond, rank));
    bond = next;
  }
  return {(1.0F / max(count, F(1.0F))) * sum, certain};
}

// The slow way, which always works: every site, in nine copies of the box.
template <class F, class World>
CHAINSWARM_FN Vec<F, 2> bond_order_by_images(World& world, Mask<F> wanted,
                                             const Point<F, 2>& centre, const Params& params) {
  const float width = params.box.length_per_unit[0] * 0x1p32F;
  const float height = params.box.length_per_unit[1] * 0x1p32F;
  const auto images = [&](auto visit) {
    for (std::uint32_t other = 0; other < params.sites; ++other) {
      const Vec<F, 2> offset =
          params.box.separation<F, 2>(centre, position_of(world, Word<F>(other)));
      for (int row = -1; row <= 1; ++row) {
        for (int column = -1; column <= 1; ++column) {
          visit(bond_along(offset + Vec<F, 2>{F(static_cast<float>(column) * width),
                                              F(static_cast<float>(row) * height)},
                           Word<F>(other)));
        }
      }
    }
  };
  return walk_cell<F>(wanted, 4 * (width + height), images).value;
}

template <class F, class World>
CHAINSWARM_FN Vec<F, 2> bond_order(World& world, std::uint32_t site, const Point<F, 2>& centre,
                                   float first_radius, const Params& params) {
  constexpr int kMostCandidates = 96;
  const float largest_radius =
      min(params.box.length_per_unit[0], params.box.length_per_unit[1]) * (0.499F * 0x1p32F);

  Vec<F, 2> value{F(0.0F), F(0.0F)};
  Mask<F> wanted(true);
  for (float radius = min(first_radius, largest_radius);;
       radius = min(1.35F * radius, largest_radius)) {
    std::array<Bond<F>, kMostCandidates> bonds;
    int count = 0;
    world.template for_each_near<1>(
        wanted, window_around<F, 2>(centre, F(radius), params.box), Word<F>(site),
        [&](Mask<F> valid, Word<F> other, const Point<F, 2>& position) {
          const Bond<F> bond = bond_along(params.box.separation<F, 2>(centre, position), other);
          const Mask<F> near = valid && bond.square < radius * radius;
          if (!any(near)) return;
          if (count < kMostCandidates)
            bonds[count] = {select(near, bond.offset, {F(0.0F), F(0.0F)}),
                            select(near, bond.square, F(0.0F)), other};
          ++count;
        });
    if (count > kMostCandidates) break;
    const BondOrder<F> found = walk_cell<F>(wanted, radius, [&](auto visit) {
      for (int i = 0; i < count; ++i) visit(bonds[i]);
    });
    value = select(found.certain, found.value, value);
    wanted = wanted && !found.certain;
    if (!any(wanted)) return value;
    if (radius == largest_radius) break;
  }
  return select(wanted, bond_order_by_images<F>(world, wanted, centre, params), value);
}

}  // namespace chainswarm
