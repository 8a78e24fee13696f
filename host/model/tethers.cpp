#include "host/model/tethers.hpp"

#include <bit>

#include "host/base/errors.hpp"
#include "host/model/lattices.hpp"
#include "host/model/limits.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {

double mean_spacing(const Spec& spec) {
  return std::pow(spec.content() / spec.density / spec.particles, 1.0 / spec.dimensions());
}

TetherParams tether_params(const Spec& spec) {
  const Lattice* const lattice = lattice_named(spec.start);
  if (spec.tether == 0 || lattice == nullptr) return {};
  const auto cells = cells_for(*lattice, spec.particles, spec.aspect);
  if (!cells) return {};
  Anchors anchors{static_cast<std::uint32_t>(std::countr_zero(lattice->places.size())),
                  {},
                  {cells->across, cells->up, cells->across},
                  {},
                  {}};
  for (int k = 0; k < 3; ++k) {
    for (std::size_t place = 0; place < lattice->places.size(); ++place)
      anchors.halves[k] |= one_if(lattice->places[place][k] != 0) << place;
    anchors.quarter_units[k] = (1U << 30U) / anchors.cells[k];
    anchors.inverse_cells[k] = ((1U << 31U) - 1) / anchors.cells[k] + 1;
  }
  // On a coarse grid, so that the last bit of pow, which libraries differ in, cannot change it.
  return {static_cast<float>(spec.tether),
          static_cast<float>(std::floor(0x1p12 / mean_spacing(spec)) * 0x1p-12), anchors};
}

void shorten_chains_on_tethers(Spec& spec) {
  // The neighbours' cage is a spring too, of about this stiffness.
  constexpr double kOfCage = 8;
  if (spec.tether > 0)
    spec.refresh = std::ceil(2e4 / std::sqrt(spec.tether + kOfCage) / spec.sides()[0]) / 1e4;
}

void check_tethers(const Spec& spec) {
  if (spec.tether == 0) return;
  if (!spec.starts_as_crystal())
    throw InputError("tether ties particles to a lattice. Give one as start, or tether = 0.");
  refuse_to_combine("tether", {{spec.has_walls(), "walls"},
                               {spec.has_field(), "a field"},
                               {spec.pressure.has_value(), "pressure"},
                               {spec.is_mixture(), "a mixture"},
                               {spec.has_angle(), "particles that turn"},
                               {is_tiled(spec), "tiles"}});
  if (spec.flows() && !spec.move().is_straight)
    throw InputError("tether needs straight chains, and scheme {} has others. Use scheme best.",
                     spec.scheme->name);
  if (spec.flows() && std::isinf(spec.refresh))
    throw InputError("refresh = inf is not ergodic with tether. Leave it out.");
  // The whole crystal drifts, and an offset of half the box would wrap round.
  constexpr double kLeastBarrier = 30;
  const double half = std::min(spec.sides()[0], spec.sides()[1]) / 2;
  if (const double least = kLeastBarrier / (spec.particles * half * half); spec.tether < least)
    throw InputError(
        "tether {:g} is too weak to keep this crystal in its place. Give {:.2g} or more.",
        spec.tether, 1.05 * least);
}

}  // namespace chainswarm
