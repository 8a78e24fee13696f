// The best line between two polygons, sharp or rounded, and when one that circles crosses it.
#pragma once

#include "src/geometry/paths.hpp"
#include "src/hulls/parting.hpp"
#include "src/state/features.hpp"

namespace chainswarm {

// It belongs to one polygon, and is met by a vertex of the other, which is said to face it.
template <class F>
struct PartingLine {
  Vec<F, 2> ahead;  // from the facing polygon to the line, in that polygon's own frame
  F distance;       // of the line from its centre
  F width;          // of the gap between the cores
  Mask<F> is_ours;  // the mover's

  CHAINSWARM_FN void offer(const Vec<F, 2>& way, F to_line, F gap, bool is_movers, F lead) {
    const Mask<F> is_wider = gap > width + lead;
    *this = {select(is_wider, way, ahead), select(is_wider, to_line, distance),
             select(is_wider, gap, width), is_movers ? is_ours || is_wider : is_ours && !is_wider};
  }

  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> of_facing(const Couple<F, 2>& couple,
                                                  const Vec<F, 2>& own) const {
    return complex_product(select(is_ours, couple.target.axes[0], couple.mover.axes[0]), own);
  }
  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> normal(const Couple<F, 2>& couple) const {
    return select(is_ours, F(-1.0F), F(1.0F)) * of_facing(couple, ahead);
  }
};

struct Polygons {
  static constexpr Features kFeatures = kPolytopesFeature;

  // It holds an edge, or else touches a rounded corner of the target.
  template <class F>
  static CHAINSWARM_FN PartingLine<F> best_line(const Couple<F, 2>& couple,
                                                const HullParams& hull) {
    PartingLine<F> line = best_edge(couple, hull);
    if (hull.rounding == 0) return line;
    const Vec<F, 2> normal = between_corners(couple, line.normal(couple), hull);
    const Vec<F, 2> ahead = couple.mover.own(normal);
    const auto [ours, theirs] = extents_along(ahead, F(-1.0F) * couple.target.own(normal), hull);
    const F distance = dot(normal, couple.apart) - theirs;
    line.offer(ahead, distance, distance - ours, false, F(0.125F * hull.tolerance));
    return line;
  }

  template <class F>
  static CHAINSWARM_FN Parting<F, 2> parting(const Couple<F, 2>& couple, Mask<F> /*wanted*/,
                                             const HullParams& hull) {
    const PartingLine<F> line = best_line(couple, hull);
    const Vec<F, 2> normal = line.normal(couple);
    const Vec<F, 2> corner = line.of_facing(couple, own_corner(line.ahead, hull));
    return {{normal, line.width - 2 * hull.rounding},
            select(line.is_ours, add_scaled(-line.width, normal, couple.apart + corner), corner)};
  }

  // The progress along the path of the mover's centre at which a vertex first reaches the line. The
  // mover's own line rests instead, and the target circles the other way. Each vertex has the
  // quadratic of Arc::to_plane, which is here solved for the inverse of the progress.
  template <class F>
  static CHAINSWARM_FN F lasting_progress(const Couple<F, 2>& couple, const Arc<F, false>& path,
                                          const PartingLine<F>& line, const HullParams& hull) {
    // If a vertex recedes, its root cancels. This makes the rounding err towards an early lapse.
    constexpr float kSafety = 1 + 0x1p-21F;
    const Vec<F, 2> normal = line.normal(couple);
    const Vec<F, 2> velocity =
        select(line.is_ours, path.direction + swept(couple.spin, couple.apart), path.direction);
    const F curvature = select(line.is_ours, -path.curvature, path.curvature);
    const F distance = line.distance - line.width + room_in(line.width - 2 * hull.rounding, hull);
    const F centre_closing = dot(velocity, normal);
    const F half_square = 0.5F * curvature * curvature;
    const F centre_bow = fma(half_square, distance, -curvature * cross(velocity, normal));
    F inverse(1e-9F);
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t k = 0; k < hull.vertices; ++k) {
      const Vec<F, 2> vertex = in_lanes<F, 2>(hull.vertex[k]);
      const F along = dot(line.ahead, vertex);
      const F twice_gap = 2.0F * max(distance - along, F(0.25F * hull.tolerance));
      const F closing = fma(curvature, cross(vertex, line.ahead), centre_closing);
      const F discriminant =
          fma(kSafety * closing, closing, -fma(half_square, along, centre_bow) * twice_gap);
      const F sum = closing + safe_sqrt(discriminant);
      inverse = max(inverse, select(discriminant > 0.0F, sum / twice_gap, F(0.0F)));
    }
    return 1.0F / inverse;
  }

 private:
  // Both polygons hold their centres, so only the side of a slab matters on which the other lies.
  template <class F>
  static CHAINSWARM_FN PartingLine<F> best_edge(const Couple<F, 2>& couple,
                                                const HullParams& hull) {
    const Vec<F, 2> turn = couple.mover.own(couple.target.axes[0]);
    const Vec<F, 2> to_target = couple.mover.own(couple.apart);
    const Vec<F, 2> to_mover = F(-1.0F) * couple.target.own(couple.apart);
    PartingLine<F> best{no_vector<F, 2>(), F(0.0F), F(-kNever), Mask<F>(false)};
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t k = 0; k < hull.slabs; ++k) {
      const HullParams::Slab& slab = hull.slab[k];
      const Vec<F, 2> normal = in_lanes<F, 2>(slab.normal);
      const auto seen_from = [&](const Vec<F, 2>& other, const Vec<F, 2>& into_its_frame) {
        const F along = dot(normal, other);
        const Mask<F> is_above = along > 0.0F;
        return Gap<F, 2>{
            select(is_above, F(-1.0F), F(1.0F)) * complex_product(into_its_frame, normal),
            abs(along) - select(is_above, F(slab.above), F(slab.below))};
      };
      const std::array edges{seen_from(to_target, {turn[0], -turn[1]}), seen_from(to_mover, turn)};
      const std::array<F, 2> extents = extents_along(edges[0].normal, edges[1].normal, hull);
      for_index<2>([&](int owner) {
        const auto& [ahead, distance] = edges[owner];
        best.offer(ahead, distance, distance - extents[owner], owner == 0, F(0.0F));
      });
    }
    return best;
  }

  // If two corners are closest, they are the ones that lead once the best edge's normal has leant a
  // little their way.
  template <class F>
  static CHAINSWARM_FN Vec<F, 2> between_corners(const Couple<F, 2>& couple,
                                                 const Vec<F, 2>& normal, const HullParams& hull) {
    constexpr float kLeaningRadians = 1e-3F;
    const auto way_along = [&](const Vec<F, 2>& direction) {
      return couple.apart + corner_of(couple.target, F(-1.0F) * direction, hull) -
             corner_of(couple.mover, direction, hull);
    };
    const F leaning =
        select(cross(normal, way_along(normal)) > 0.0F, F(kLeaningRadians), F(-kLeaningRadians));
    return unit_along(way_along(complex_product(normal, {F(1.0F), leaning})));
  }
};

}  // namespace chainswarm
