#include "host/model/tail.hpp"

#include "host/base/errors.hpp"

namespace chainswarm {
namespace {

// A body's sites count as species. Of very many sizes, an even choice stands for all.
std::vector<Species> kinds_of_sites(const Spec& spec) {
  constexpr std::size_t kMost = 128;
  if (!spec.has_angle() && spec.species().size() <= kMost) return spec.species();
  const std::vector<double> radii = spec.site_radii();
  const std::size_t count = spec.has_angle() ? spec.sites_per_particle() : kMost;
  std::vector<Species> kinds;
  for (std::size_t kind = 0; kind < count; ++kind)
    kinds.push_back(
        {radii[spec.has_angle() ? kind : (2 * kind + 1) * radii.size() / (2 * count)], 1});
  return kinds;
}

double mean_over(const std::vector<Species>& kinds, auto value) {
  double sum = 0;
  double count = 0;
  for (const Species& kind : kinds) {
    sum += kind.count * value(kind);
    count += kind.count;
  }
  return sum / count;
}

double tail_of_site(const Spec& spec, const Species& own, const std::vector<Species>& others) {
  const double sites_per_volume = spec.site_count() * spec.density / spec.content();
  return spec.epsilon * sites_per_volume * mean_over(others, [&](const Species& other) {
           const std::size_t pair = pair_index(own.listed, other.listed);
           const double diameter =
               spec.pair_diameters.empty() ? own.radius + other.radius : spec.pair_diameters[pair];
           if (diameter == 0) return 0.0;
           return (spec.pair_epsilons.empty() ? 1 : spec.pair_epsilons[pair]) *
                  spec.potential->beyond(spec, spec.cutoff * diameter / 2, diameter);
         });
}

}  // namespace

double tail_energy(const Spec& spec) {
  if (!spec.tail) return 0;
  const std::vector<Species> kinds = kinds_of_sites(spec);
  return 0.5 * spec.sites_per_particle() *
         mean_over(kinds, [&](const Species& own) { return tail_of_site(spec, own, kinds); });
}

double tail_of_species(const Spec& spec, std::size_t kind) {
  if (!spec.tail || !spec.is_mixture()) return 2 * tail_energy(spec);
  return tail_of_site(spec, spec.species()[kind], spec.species());
}

void check_tail(const Spec& spec) {
  if (!spec.tail) return;
  if (spec.shift)
    throw InputError("tail corrects a potential that is cut off but not shifted. Leave shift out.");
  if (spec.takes("exponent") && spec.exponent <= spec.dimensions())
    throw InputError("the tail of exponent {:g} is infinite. Raise it above {}, or leave tail out.",
                     spec.exponent, spec.dimensions());
  if (spec.has_profile())
    throw InputError(
        "tail needs a uniform density, and so no walls, field or slab. Leave it out, and lengthen "
        "cutoff.");
  if (spec.pressure)
    throw InputError(
        "tail needs a fixed volume. Give density in place of pressure, or leave tail out.");
}

}  // namespace chainswarm
