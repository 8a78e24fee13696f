#include "host/model/slab.hpp"

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/model/potentials.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// A little less than at a triple point. It has few digits, so that libraries cannot differ in it.
double density_of_liquid(const Spec& spec) {
  const double of_hard = spec.dimensions() == 3 ? 0.38 : 0.55;
  const double swelling = std::pow(effective_diameter(spec) / 2, spec.dimensions());
  return std::min(1.9, std::round(200 * of_hard / swelling) / 200);
}

}  // namespace

void complete_slab(Spec& spec, const Json& values) {
  if (!values.contains("aspect")) spec.aspect = 3;
  if (!values.contains("tensor")) spec.tensor = true;
  if (!values.contains("target") && spec.measures_tensor())
    spec.target = named<const ObservableRow*>("surface_tension");
}

double usual_density_of_slab(const Spec& spec) { return density_of_liquid(spec) * 2 / 5; }

Spec liquid_of_slab(Spec spec) {
  const double liquid = density_of_liquid(spec);
  spec.aspect *= spec.density / liquid;
  spec.density = liquid;
  spec.number_density.reset();
  spec.asks_for_slab = spec.tensor = false;
  return spec;
}

double order_of_fresh_slab(const Spec& spec) {
  const double angle = kPi * spec.density / density_of_liquid(spec);
  return std::sin(angle) / angle;
}

void check_slab(const Spec& spec) {
  if (!spec.asks_for_slab) return;
  refuse_to_combine("start slab", {{spec.has_walls(), "walls"},
                                   {spec.has_field(), "a field"},
                                   {spec.pressure.has_value(), "pressure"},
                                   {spec.anneals(), "annealing"},
                                   {is_tiled(spec), "tiles, and so with over 4096 particles"}});
  if (!attracts(spec))
    throw InputError("start slab needs a liquid, and so a potential that attracts, such as lj.");
  // A thinner one would curl into a drop, or leave a bubble, or feel its own far side.
  const auto sides = spec.sides();
  const double thickness = liquid_of_slab(spec).sides()[1];
  const double least = std::max(0.6 * sides[0], least_side(spec));
  const double gap = sides[1] - thickness;
  if (thickness >= least && gap >= std::max(least, 0.3 * sides[1])) return;
  throw InputError(
      "the slab would be {:.3g} radii thick, and its vapour {:.3g}. Each needs {:.3g}, and the "
      "vapour 30% of the box. Leave density and aspect out, or raise particles.",
      thickness, std::max(0.0, gap), least);
}

}  // namespace chainswarm
