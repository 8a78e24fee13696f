// The best plane between two sharp polyhedra. Where they touch, it holds a face of one, or an edge
// of each. So all those are tried.
#pragma once

#include "src/hulls/tilting.hpp"

namespace chainswarm {

template <class F>
struct Face : Gap<F, 3> {
  Mask<F> is_ours;  // the mover's
};

// Both bodies hold their centres, so a normal that parts them points along the way between those.
template <class F>
CHAINSWARM_FN Face<F> best_face(const Couple<F, 3>& couple, const HullParams& hull) {
  Face<F> best{{no_vector<F, 3>(), F(-kNever)}, Mask<F>(false)};
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t k = 0; k < hull.slabs; ++k) {
    const HullParams::Slab& slab = hull.slab[k];
    const auto forwards = [&](const Frame<F, 3>& owner, float if_so, float if_not) {
      const Vec<F, 3> line = owner.turned(in_lanes<F, 3>(slab.normal));
      const F along = dot(line, couple.apart);
      return Gap<F, 3>{select(along > 0.0F, F(1.0F), F(-1.0F)) * line,
                       abs(along) - select(along > 0.0F, F(if_so), F(if_not))};
    };
    const std::array faces{forwards(couple.mover, slab.above, slab.below),
                           forwards(couple.target, slab.below, slab.above)};
    const std::array<F, 2> of_other = extents_along(F(-1.0F) * couple.target.own(faces[0].normal),
                                                    couple.mover.own(faces[1].normal), hull);
    for_index<2>([&](int owner) {
      const F width = faces[owner].width - of_other[owner];
      const Mask<F> is_wider = width > best.width;
      best = {{select(is_wider, faces[owner].normal, best.normal), max(best.width, width)},
              owner == 0 ? best.is_ours || is_wider : best.is_ours && !is_wider};
    });
  }
  return best;
}

template <class F>
struct Crossing : Gap<F, 3> {
  Vec<F, 3> our_edge;
  Vec<F, 3> their_edge;
};

// The two edges that leave the widest gap, if that beats the face's. Between aligned bodies, edges
// give a face's plane again, and must not win by rounding.
template <class F>
CHAINSWARM_FN Crossing<F> best_crossing(const Couple<F, 3>& couple, const Gap<F, 3>& face,
                                        const HullParams& hull) {
  Crossing<F> best{face, no_vector<F, 3>(), no_vector<F, 3>()};
  const F least = face.width + 0.125F * hull.tolerance;
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t own = 0; own < hull.directions; ++own) {
    const Vec<F, 3> ours = couple.mover.turned(in_lanes<F, 3>(hull.direction[own]));
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t other = 0; other < hull.directions; ++other) {
      const Vec<F, 3> theirs = couple.target.turned(in_lanes<F, 3>(hull.direction[other]));
      const Vec<F, 3> line = across_both(ours, theirs);
      const F sine = safe_sqrt(dot(line, line));
      const Vec<F, 3> normal =
          (select(dot(line, couple.apart) > 0.0F, F(1.0F), F(-1.0F)) / sine) * line;
      const F width = width_along(couple, normal, hull);
      const Mask<F> is_wider = sine > kLeastSine && width > max(best.width, least);
      best = {{select(is_wider, normal, best.normal), select(is_wider, width, best.width)},
              select(is_wider, ours, best.our_edge),
              select(is_wider, theirs, best.their_edge)};
    }
  }
  return best;
}

template <class F>
CHAINSWARM_FN TiltingPlane<F> sharp_plane(const Couple<F, 3>& couple, const HullParams& hull) {
  const Face<F> face = best_face(couple, hull);
  const Crossing<F> best = best_crossing(couple, face, hull);
  const Vec<F, 3> ours = corner_of(couple.mover, best.normal, hull);
  const Vec<F, 3> theirs = couple.apart + corner_of(couple.target, F(-1.0F) * best.normal, hull);
  const Vec<F, 3> swing = swept(couple.spin, best.normal);

  const Mask<F> by_edges = best.width > face.width;
  const Vec<F, 3> way = cross(best.normal, best.their_edge);
  const F inverse = 1.0F / select(by_edges, dot(way, best.our_edge), F(1.0F));
  const F along =
      max(min(dot(theirs - ours, way) * inverse, F(2 * hull.reach)), F(-2 * hull.reach));
  return {{best, select(by_edges, add_scaled(along, best.our_edge, ours),
                        select(face.is_ours, add_scaled(-best.width, best.normal, theirs), ours))},
          select(by_edges, dot(swing, best.our_edge) * inverse * way,
                 select(face.is_ours, swing, no_vector<F, 3>()))};
}

}  // namespace chainswarm
