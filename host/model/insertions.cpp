#include "host/model/insertions.hpp"

#include "host/model/limits.hpp"
#include "host/model/potentials.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {

// The trials that carry the mean are those that bind as well as a real particle does. They get some
// tens of units, which leaves room for a million times more.
InsertionParams insertion_params(const Spec& spec) {
  if (spec.insertions == 0) return {};
  const double binding =
      strongest_pair(spec) * std::max(-2 * cohesion(spec) * spec.density, 2 * depth_of_well(spec));
  const auto halvings = static_cast<int>(std::min(100.0, std::ceil(binding / std::numbers::ln2)));
  return {spec.insertions, std::ldexp(1.0F, 6 - halvings)};
}

void check_insertions(const Spec& spec) {
  if (spec.insertions == 0) return;
  refuse_to_combine("insertions", {{spec.has_walls(), "walls"},
                                   {spec.has_field(), "a field"},
                                   {spec.asks_for_slab, "start slab"},
                                   {spec.starts_as_crystal(), "a lattice as start"},
                                   {spec.pressure.has_value(), "pressure"},
                                   {spec.anneals(), "annealing"},
                                   {is_tiled(spec), "tiles"},
                                   {spec.species().size() > kMostSpecies, "over four species"}});
}

}  // namespace chainswarm
