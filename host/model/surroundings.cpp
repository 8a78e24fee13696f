#include "host/model/surroundings.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/errors.hpp"
#include "host/model/bodies.hpp"
#include "host/model/potentials.hpp"
#include "src/math/vector.hpp"

namespace chainswarm {
namespace {

// Per radius.
double steepest_of_profile(const Spec& spec) {
  if (!spec.tabulated_field) return 0;
  const Knots& knots = spec.tabulated_field->knots;
  double steepest = 0;
  for (std::size_t row = 1; row < knots.size(); ++row) {
    // As the engines have them.
    const double width = static_cast<float>(knots[row].x) - static_cast<float>(knots[row - 1].x);
    const double rise = static_cast<float>(knots[row].y) - static_cast<float>(knots[row - 1].y);
    steepest = std::max(steepest, width > 0 ? std::abs(rise / width) : kInfinity);
  }
  return steepest / spec.sides()[1];
}

// Gravity, a trap and an attraction all gather the sites into something as dense as a liquid.
double crowded_volume(const Spec& spec, double of_box) {
  const bool gathers = spec.gravity != 0 || spec.trap != 0 || attracts(spec);
  if (!gathers && !spec.has_walls()) return of_box;
  return std::max(spec.content() / std::max(spec.density, gathers ? 0.35 : 0), of_box / 8);
}

void check_room(const Spec& spec) {
  constexpr double kLeastPlay = 1.005;
  const auto sides = spec.sides();
  if (spec.walls == WallsId::kBall && spec.aspect != 1)
    throw InputError("walls ball is round, so aspect must be 1, not {:g}. Remove it.", spec.aspect);
  const double gap = spec.walls == WallsId::kSlit ? sides[1] : std::min(sides[0], sides[1]);
  const bool must_turn = spec.has_angle() && spec.walls == WallsId::kBall;
  const double least = spec.has_angle() ? width_of(spec.body()) : 2 * spec.species().back().radius;
  const double width = must_turn ? spec.length() + spec.widest_diameter() : least;
  if (gap >= kLeastPlay * width) return;
  throw InputError(
      "the {} is too narrow: it is {:.5g} radii wide, a particle is {:.5g}, and it needs {:.5g} to "
      "move. Raise particles, or lower density{}.",
      name_of(spec.walls), gap, width, kLeastPlay * width,
      spec.aspect == 1 ? "" : ", or give an aspect nearer 1");
}

void check_profile(const Spec& spec) {
  const Knots& knots = spec.tabulated_field->knots;
  if (knots.front().x != 0 || knots.back().x != 1) {
    throw InputError("{} has y/Ly from {:g} to {:g}. It must cover the box, from 0 to 1.",
                     spec.field_table, knots.front().x, knots.back().x);
  }
  if (!spec.has_walls() && std::abs(knots.front().y - knots.back().y) > 1e-6) {
    throw InputError(
        "{} begins at {:g} kT and ends at {:g}, but the box is periodic. Make them equal, or give "
        "walls.",
        spec.field_table, knots.front().y, knots.back().y);
  }
  if (steepest_of_profile(spec) > 1000) {
    throw InputError(
        "{} has a step, or a slope of more than 1000 kT a radius, which is the limit for a field. "
        "Make it a ramp over a wider stretch.",
        spec.field_table);
  }
  check_spacing(knots, spec.field_table, "y/Ly", 1, std::ranges::min(knots, {}, &Knot::y).y);
}

}  // namespace

double floor_area(const Spec& spec) {
  const double width = spec.sides()[0];
  return (spec.walls == WallsId::kBall ? kPi : 1) * width * (spec.dimensions() == 3 ? width : 1);
}

// It is also wide enough for the steps of a chain, and for some shells of g(r).
double dead_layer(const Spec& spec) {
  return spec.has_walls() ? std::max(spec.range(), spec.length()) + 6 : 0;
}

double field_energy(const Spec& spec, double y, double r) {
  const double share = y / spec.sides()[1];
  return spec.field * std::cos(2 * kPi * spec.field_waves * share) + spec.gravity * y +
         spec.trap * r * r +
         (spec.tabulated_field ? value_at(spec.tabulated_field->knots, share) : 0);
}

void set_box(const Spec& spec, Params& params) {
  params.side = params.inner_side = spec.sides();
  Container& container = params.container;
  container.walls = spec.walls;
  container.radius = static_cast<float>(params.inner_side[0] / 2);
  double volume = 1;
  for (int k = 0; k < params.dimensions; ++k) {
    double& side = params.side[k];
    if (spec.is_walled(k)) {
      const double inner = side;
      side = std::max(inner + dead_layer(spec), 2 * dead_layer(spec));
      container.end_units[k] = static_cast<std::uint32_t>(0x1p32 * inner / side);
      container.dead_middle_units[k] = container.end_units[k] / 2 + (1U << 31U);
      container.stretch_whole[k] = static_cast<std::uint32_t>(side / inner);
      container.stretch_fraction[k] =
          static_cast<std::uint32_t>(0x1p32 * std::fmod(side / inner, 1));
    }
    params.box.length_per_unit[k] = static_cast<float>(side * 0x1p-32);
    params.box.units_per_length[k] = static_cast<float>(0x1p32 / side);
    volume *= side;
  }
  params.searched_box = params.box;
  params.crowded_volume = crowded_volume(spec, volume);
}

FieldParams field_params(const Spec& spec, double top_speed) {
  const double height = spec.sides()[1];
  return {spec.has_field(),
          static_cast<float>(height),
          static_cast<float>(1.0001 * top_speed),
          {static_cast<float>(spec.field), spec.field_waves,
           static_cast<float>(spec.field * 2 * kPi * spec.field_waves / height)},
          static_cast<float>(spec.gravity),
          static_cast<float>(spec.trap),
          spec.tabulated_field ? spec.tabulated_field->packed.polyline() : Polyline{},
          static_cast<float>(steepest_of_profile(spec))};
}

void check_surroundings(const Spec& spec) {
  if (spec.gravity != 0 && !spec.has_walls())
    throw InputError("gravity needs a floor. Give walls = slit, box or ball.");
  if (spec.trap != 0 && spec.walls != WallsId::kBall)
    throw InputError("trap needs walls = ball. For none that matters, give a low density.");
  if (spec.has_walls()) check_room(spec);
  double largest = 0;
  if (spec.tabulated_field) {
    check_profile(spec);
    for (const Knot& knot : spec.tabulated_field->knots)
      largest = std::max(largest, std::abs(knot.y));
  }
  const double height = spec.sides()[1];
  largest += std::abs(spec.field) + std::abs(spec.gravity) * height +
             std::abs(spec.trap) * height * height / 4;
  if (largest * spec.sites_per_particle() > 4000) {
    throw InputError(
        "the field gives a particle up to {:.4g} kT, and the limit is 4000. Weaken it, or make the "
        "container smaller, by a higher density.",
        largest * spec.sites_per_particle());
  }
}

}  // namespace chainswarm
