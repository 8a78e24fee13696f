#include "host/model/lattices.hpp"

#include <algorithm>

#include "host/base/text.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {

const std::vector<Lattice>& lattices() {
  using std::numbers::sqrt2, std::numbers::sqrt3;
  static const std::vector<Lattice> kAll{
      {"hexagonal", 2, sqrt3, {{0, 0}, {0.5, 0.5}}, kPi / (2 * sqrt3)},
      {"fcc", 3, 1, {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}, kPi / (3 * sqrt2)},
      {"square", 2, 1, {{0, 0}}, kPi / 4},
      {"bcc", 3, 1, {{0, 0, 0}, {0.5, 0.5, 0.5}}, kPi * sqrt3 / 8},
      {"cubic", 3, 1, {{0, 0, 0}}, kPi / 6}};
  return kAll;
}

const Lattice* lattice_named(std::string_view name) {
  const auto found = std::ranges::find(lattices(), lower_case(name), &Lattice::name);
  return found == lattices().end() ? nullptr : &*found;
}

bool is_word_for_a_start(std::string_view start) {
  return lattice_named(start) != nullptr || lower_case(start) == kRandomStart ||
         lower_case(start) == kSlabStart;
}

const Lattice& closest_packing(int dimensions) {
  return *std::ranges::find(lattices(), dimensions, &Lattice::dimensions);
}

// Bernard and Krauth (2011); Hoover and Ree (1968).
double freezing_density(int dimensions) { return dimensions == 2 ? 0.700 : 0.494; }

std::optional<LatticeCells> cells_for(const Lattice& lattice, std::uint32_t particles,
                                      double aspect) {
  std::optional<LatticeCells> best;
  double least_strain = 1.5001;
  for (std::uint32_t across = 1; across <= particles; ++across) {
    const std::size_t layer =
        lattice.places.size() * across * (lattice.dimensions == 3 ? across : 1);
    if (layer > particles) break;
    if (particles % layer != 0) continue;
    const auto up = static_cast<std::uint32_t>(particles / layer);
    const double own = lattice.cell_aspect * up / across;
    if (const double strain = std::max(own / aspect, aspect / own); strain < least_strain) {
      least_strain = strain;
      best = {across, up, own};
    }
  }
  return best;
}

std::vector<std::uint32_t> counts_near(const Lattice& lattice, std::uint32_t particles,
                                       double aspect) {
  std::vector<std::uint32_t> counts;
  for (const int step : {-1, 1}) {
    for (std::uint32_t count = particles + step; count >= 2 && count <= kMostParticles;
         count += step) {
      if (!cells_for(lattice, count, aspect)) continue;
      counts.push_back(count);
      break;
    }
  }
  return counts;
}

}  // namespace chainswarm
