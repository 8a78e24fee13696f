// A site's hexatic order: the mean of exp(6 i theta) over the bonds to its Voronoi neighbours.
//
// The cell is walked anticlockwise from the nearest site, edge by edge. Once every corner lies
// within half the search radius, no site outside that radius can cut it, so the answer does not
// depend on which radius found it.
#pragma once

#include <array>

#include "src/geometry/window.hpp"
#include "src/state/conditioned_world.hpp"

namespace chainswarm {

template <class F>
struct BondOrder {
  Vec<F, 2> value;
  Mask<F> certain;
};

// The bond to another site, inverted in the unit circle: offset / |offset|^2. In that form a corner
// of the cell costs the least, and a bond is only two numbers. Zero means none.
template <class F>
using Bond = Vec<F, 2>;

template <class F>
CHAINSWARM_FN Vec<F, 2> inverted(const Vec<F, 2>& v) {
  return (1.0F / max(dot(v, v), F(1e-20F))) * v;
}

// Ties go by this, so that the order of the search cannot matter.
template <class F>
CHAINSWARM_FN Mask<F> comes_before(const Bond<F>& a, const Bond<F>& b) {
  return a[0] < b[0] || (a[0] == b[0] && a[1] < b[1]);
}

// Where the bisector of `other` crosses that of `offset`, in units of half that, anticlockwise, is
// this over cross(offset, other).
template <class F>
CHAINSWARM_FN F corner_numerator(const Vec<F, 2>& offset, const Bond<F>& other) {
  return fma(-other[0], offset[0], fma(-other[1], offset[1], F(1.0F)));
}

// The bond whose bisector is the next to cut that of `offset`, and where it does.
template <class F>
struct Corner {
  Bond<F> next;
  F along;
};

// Corners are fractions, and are compared without dividing. Where that comes within `doubt` of a
// tie, the order of the search could matter, and so they are compared again by value.
template <class F, class ForEach>
CHAINSWARM_FN Corner<F> next_corner(Mask<F> wanted, const Bond<F>& bond, const Vec<F, 2>& offset,
                                    F doubt, ForEach for_each) {
  constexpr float kOpen = 1e15F;
  constexpr float kRounding = 1e-6F;  // of a bond crossed with itself
  Bond<F> next = bond;
  F above(kOpen);
  F below(1.0F);
  F closest(kNever);
  for_each([&](const Bond<F>& other) {
    const F numerator = corner_numerator(offset, other);
    const F denominator = cross(offset, other);
    const F excess =
        select(denominator > kRounding, fma(numerator, below, -(above * denominator)), F(kNever));
    closest = min(closest, abs(excess));
    above = select(excess < 0.0F, numerator, above);
    below = select(excess < 0.0F, denominator, below);
    next = select(excess < 0.0F, other, next);
  });
  if (!any(wanted && closest < doubt)) return {next, above / below};

  Corner<F> first{bond, F(kOpen)};
  for_each([&](const Bond<F>& other) {
    const F along = corner_numerator(offset, other) / cross(offset, other);
    const Mask<F> sooner =
        cross(offset, other) > kRounding &&
        (along < first.along || (along == first.along && comes_before(other, first.next)));
    first = {select(sooner, other, first.next), select(sooner, along, first.along)};
  });
  return first;
}

// `for_each(visit)` offers the bonds to other sites.
template <class F, class ForEach>
CHAINSWARM_FN BondOrder<F> walk_cell(Mask<F> wanted, F radius, ForEach for_each) {
  // Four sites on one circle give an edge of no length, which makes no neighbour.
  constexpr float kShortestEdge = 1e-4F;
  constexpr int kMostEdges = 64;

  Bond<F> nearest{F(0.0F), F(0.0F)};
  F largest(0.0F);
  for_each([&](const Bond<F>& other) {
    const F square = dot(other, other);
    const Mask<F> nearer = square > largest || (square == largest && comes_before(other, nearest));
    largest = max(square, largest);
    nearest = select(nearer, other, nearest);
  });

  Vec<F, 2> sum{F(0.0F), F(0.0F)};
  F count(0.0F);
  Bond<F> bond = nearest;
  Bond<F> previous = nearest;
  Mask<F> walking = wanted && largest > 0.0F;
  Mask<F> certain(false);
  for (int edge = 0; edge < kMostEdges && any(walking); ++edge) {
    const F length_squared = 1.0F / max(dot(bond, bond), F(1e-20F));
    const Vec<F, 2> offset = length_squared * bond;
    // No bond is shorter than the nearest, so a product in next_corner is under 2 offset^2 /
    // nearest^2.
    const auto [next, edge_end] =
        next_corner<F>(walking, bond, offset, 2e-6F * length_squared * largest, for_each);
    // The first edge passes through the middle of the nearest bond, and always counts.
    const Mask<F> is_long =
        (edge_end - kShortestEdge) * cross(offset, previous) < corner_numerator(offset, previous);
    const Mask<F> counts = walking && (Mask<F>(edge == 0) || is_long);
    const Vec<F, 2> twice = complex_product(bond, offset);  // the phase
    sum = select(counts, sum + complex_product(twice, complex_product(twice, twice)), sum);
    count = select(counts, count + 1.0F, count);

    const F twice_corner_squared = length_squared * fma(edge_end, edge_end, F(1.0F));
    walking = walking && twice_corner_squared < 0.98F * radius * radius;
    const Mask<F> closed = next[0] == nearest[0] && next[1] == nearest[1];
    certain = certain || (walking && closed);
    walking = walking && !closed;
    previous = bond;
    bond = next;
  }
  return {(1.0F / max(count, F(1.0F))) * sum, certain};
}

// The slow way, which always works: every site, in nine copies of the box.
template <class F, class World>
CHAINSWARM_FN Vec<F, 2> bond_order_by_images(World& world, Mask<F> wanted,
                                             const Point<F, 2>& centre, const Params& params) {
  const F width(box_of(world, params).length_per_unit[0] * 0x1p32F);
  const F height(box_of(world, params).length_per_unit[1] * 0x1p32F);
  const auto images = [&](auto visit) {
    for (std::uint32_t other = 0; other < params.sites; ++other) {
      const Vec<F, 2> offset =
          box_of(world, params)
              .template separation<F, 2>(centre, position_of(world, Word<F>(other)));
      for (int row = -1; row <= 1; ++row) {
        for (int column = -1; column <= 1; ++column) {
          visit(inverted(offset + Vec<F, 2>{static_cast<float>(column) * width,
                                            static_cast<float>(row) * height}));
        }
      }
    }
  };
  return walk_cell<F>(wanted, 4.0F * (width + height), images).value;
}

// A large World has too many sites for that. Where there are more candidates than can be kept, as
// at the rim of a drop, it searches anew for each edge.
template <class F, class World>
CHAINSWARM_FN Vec<F, 2> bond_order(World& world, Word<F> site, const Point<F, 2>& centre,
                                   float first_radius, const Params& params) {
  constexpr int kMostCandidates = 96;
  const float largest_radius = 0.499F * shortest_side<2>(params.box);
  const F without_images(0.499F * shortest_side<2>(box_of(world, params)));

  Vec<F, 2> value{F(0.0F), F(0.0F)};
  Mask<F> wanted(true);
  for (float radius = min(first_radius, largest_radius);;
       radius = min(1.35F * radius, largest_radius)) {
    const auto search = [&](auto visit) {
      world.for_each_near(wanted, window_around<F, 2>(centre, {F(radius), 0}), OwnSites<F>{site, 1},
                          [&](Mask<F> valid, Word<F> /*other*/, const Point<F, 2>& position) {
                            const Vec<F, 2> offset =
                                box_of(world, params).template separation<F, 2>(centre, position);
                            const Mask<F> near = valid && dot(offset, offset) < radius * radius;
                            if (any(near))
                              visit(select(near, inverted(offset), {F(0.0F), F(0.0F)}));
                          });
    };
    std::array<Bond<F>, kMostCandidates> bonds;
    int count = 0;
    search([&](const Bond<F>& bond) {
      if (count < kMostCandidates) bonds[count] = bond;
      ++count;
    });
    if (!IsLargeWorld<World> && count > kMostCandidates) break;
    const BondOrder<F> found =
        walk_cell<F>(wanted, min(F(radius), without_images), [&](auto visit) {
          if constexpr (IsLargeWorld<World>) {
            if (count > kMostCandidates) return search(visit);
          }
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
