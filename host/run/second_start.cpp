#include "host/run/second_start.hpp"

#include "host/base/errors.hpp"
#include "host/config/crystal.hpp"
#include "host/model/lattices.hpp"
#include "host/model/potentials.hpp"
#include "host/results/astray.hpp"

namespace chainswarm {
namespace {

constexpr std::uint32_t kSmallSystem = 128;  // particles

// A small periodic box favours the crystal by some kT in all, and so freezes early. In a large one
// a crystal below freezing is only slow to melt.
double least_freezing_density(const Spec& spec) {
  return freezing_density(spec.dimensions()) -
         (spec.particles <= kSmallSystem ? 1.8 / spec.particles : 0);
}

}  // namespace

std::optional<Spec> from_a_lattice(const Spec& spec) {
  if (!spec.leaves_start_open() || spec.has_angle() || spec.is_mixture() || !spec.is_bulk() ||
      spec.density * std::pow(effective_diameter(spec) / 2, spec.dimensions()) <=
          least_freezing_density(spec))
    return std::nullopt;
  Spec crystal = spec;
  crystal.start = closest_packing(spec.dimensions()).name;
  crystal.given["aspect"] = spec.aspect;
  try {
    start_on_lattice(crystal);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return crystal;
}

bool is_known_to_freeze(const Spec& spec) {
  return spec.leaves_start_open() && spec.dimensions() == 3 && spec.particles > kSmallSystem &&
         would_freeze(spec);
}

}  // namespace chainswarm
