#include "src/reference/measure.hpp"

#include <complex>
#include <numeric>

#include "src/measure/listed.hpp"
#include "src/reference/dice.hpp"

namespace chainswarm::reference {
namespace {

// A corner of a convex polygon, with the bond whose bisector is the edge that leaves it.
struct Corner {
  Vector point;
  Vector bond;
};

// Sutherland and Hodgman's clipping, by the bisector of a bond.
std::vector<Corner> clipped(const std::vector<Corner>& cell, Vector bond) {
  const auto beyond = [&](Vector point) { return dot(point, bond) - dot(bond, bond) / 2; };
  std::vector<Corner> result;
  result.reserve(cell.size() + 1);
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const Vector from = cell[i].point;
    const Vector to = cell[(i + 1) % cell.size()].point;
    const bool starts_inside = beyond(from) <= 0;
    if (starts_inside) result.push_back(cell[i]);
    if (starts_inside != (beyond(to) <= 0)) {
      const double share = beyond(from) / (beyond(from) - beyond(to));
      result.push_back({from + share * (to - from), starts_inside ? bond : cell[i].bond});
    }
  }
  return result;
}

// By the library's spherical harmonics, whose sign alternates with m.
void add_harmonics(Vector bond, double* sums) {
  ++sums[0];
  const double polar = std::atan2(std::hypot(bond.x, bond.y), bond.z);
  const double units = kHarmonicUnits * std::sqrt(4 * kPi / 13);
  sums[1] += units * std::sph_legendre(6, 0, polar);
  for (unsigned m = 1; m <= 6; ++m) {
    const double size =
        (m % 2 == 0 ? 1 : -1) * std::numbers::sqrt2 * units * std::sph_legendre(6, m, polar);
    sums[std::size_t{2} * m] += size * std::cos(m * angle_of(bond));
    sums[2 * m + 1] += size * std::sin(m * angle_of(bond));
  }
}

// A body's share of the multipole's terms, scaled to a length of 1.
void add_multipole(const System& system, const Particle& particle, unsigned rank, double* sums) {
  const HullParams& hull = system.params().hull;
  std::array<double, 2 * kHighestRank + 1> terms{};
  for (std::uint32_t k = 0; k < hull.vertices; ++k) {
    const Vector arm = system.turned(particle, hull.vertex[k]);
    const double polar = std::atan2(std::hypot(arm.x, arm.y), arm.z);
    terms.back() += std::pow(norm(arm), rank) * std::sph_legendre(rank, 0, polar);
    for (unsigned m = 1; m <= rank; ++m) {
      const double size = (m % 2 == 0 ? 1 : -1) * std::numbers::sqrt2 * std::pow(norm(arm), rank) *
                          std::sph_legendre(rank, m, polar);
      terms[std::size_t{2} * (rank - m)] += size * std::cos(m * angle_of(arm));
      terms[2 * (rank - m) + 1] += size * std::sin(m * angle_of(arm));
    }
  }
  const double length =
      std::sqrt(std::inner_product(terms.begin(), terms.end(), terms.begin(), 0.0));
  for (const double term : terms) *sums++ += kTermUnits * term / length;
}

std::vector<Vector> close_bonds(const System& system, std::uint32_t site, double radius) {
  std::vector<Vector> bonds;
  for (std::uint32_t other = 0; other < system.params().sites; ++other) {
    const Vector bond = system.nearest_image(system.site(other) - system.site(site));
    if (other != site && norm(bond) < radius) bonds.push_back(bond);
  }
  return bonds;
}

std::complex<double> slab_wave(const System& system) {
  std::complex<double> wave;
  for (std::uint32_t site = 0; site < system.params().sites; ++site)
    wave += std::polar(1.0, 2 * kPi * system.site(site).y / system.params().side[1]);
  return wave;
}

void add_offsets(const System& system, double* sums) {
  for (std::uint32_t index = 0; index < system.particles.size(); ++index) {
    const Vector offset = double{system.params().tethers.inverse_spacing} *
                          system.offset(index, system.particles[index].centre);
    sums[0] += kTermUnits * dot(offset, offset);
    for (int k = 0; k < 3; ++k) sums[1 + k] += kTermUnits * offset[k];
  }
}

// The configuration itself chooses the random numbers.
void add_insertions(const System& system, const Measures& measures, double* sums) {
  const Params& params = system.params();
  Dice dice(params, ~0U);
  double digest = 0;
  for (const Particle& particle : system.particles) digest += particle.centre.x;
  dice.begin_step(std::bit_cast<std::uint64_t>(digest));
  for (int kind = 0; kind < measures.species; ++kind) {
    for (std::uint32_t trial = 0; trial < params.insertions.count; ++trial) {
      Particle copy;
      for (int k = 0; k < params.dimensions; ++k) copy.centre[k] = dice.uniform() * params.side[k];
      if (system.turns_in_space()) {
        copy.orient(Quaternion{dice.gaussian(), dice.gaussian_vector()}.normalised());
      } else if (system.has_angle()) {
        copy.axis = unit(dice.gaussian_vector());
      }
      sums[kind] +=
          params.insertions.units *
          std::exp(-system.energy_of_copy(kind == 0 ? 0 : measures.species_end[kind - 1], copy));
    }
    sums[kind] = std::floor(std::min(sums[kind], 0x1p40) + dice.uniform());
  }
}

}  // namespace

std::vector<Vector> voronoi_bonds(const System& system, std::uint32_t site) {
  const double width = system.params().side[0];
  const double height = system.params().side[1];
  // The site's own images leave it this much.
  std::vector<Corner> cell{{{width / 2, -height / 2}, {width, 0}},
                           {{width / 2, height / 2}, {0, height}},
                           {{-width / 2, height / 2}, {-width, 0}},
                           {{-width / 2, -height / 2}, {0, -height}}};
  const auto reach_squared = [&] {
    double farthest = 0;
    for (const Corner& corner : cell)
      farthest = std::max(farthest, dot(corner.point, corner.point));
    return 4 * farthest;
  };
  double reach = reach_squared();
  for (const double row : {0, -1, 1}) {
    for (const double column : {0, -1, 1}) {
      const Vector shift{column * width, row * height};
      if (dot(shift, shift) / 4 > reach) continue;
      for (std::uint32_t other = 0; other < system.params().sites; ++other) {
        const Vector bond = system.nearest_image(system.site(other) - system.site(site)) + shift;
        if (other == site || dot(bond, bond) > reach) continue;
        cell = clipped(cell, bond);
        reach = reach_squared();
      }
    }
  }

  std::vector<Vector> bonds;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const double edge = norm(cell[(i + 1) % cell.size()].point - cell[i].point);
    if (edge > 5e-5 * norm(cell[i].bond)) bonds.push_back(cell[i].bond);
  }
  return bonds;
}

TermSums measure(const System& system, const Measures& measures, bool with_bonds) {
  const Params& params = system.params();
  static const int kPeak = first_term_of("peak wave");
  static const int kWave = first_term_of("longest wave");
  static const int kSteinhardt = first_term_of("steinhardt");
  static const int kSixfold = first_term_of("sixfold");
  static const int kEnergy = first_term_of("energy");
  static const int kFolded = first_term_of("folded");
  static const int kNematic = first_term_of("nematic");
  static const int kPolar = first_term_of("polar");
  static const int kShapeNematic = first_term_of("shape nematic");
  static const int kMultipole = first_term_of("multipole");
  static const int kVolume = first_term_of("volume");
  static const int kOffsets = first_term_of("offsets");
  static const int kInsertions = first_term_of("insertions");
  std::array<double, kTerms> sums{};
  if (params.tethers.stiffness > 0) add_offsets(system, &sums[kOffsets]);
  if (params.insertions.count > 0) add_insertions(system, measures, &sums[kInsertions]);
  if (measures.slab_term != 0) {
    sums[measures.slab_term] = kTermUnits * slab_wave(system).real();
    sums[measures.slab_term + 1] = kTermUnits * slab_wave(system).imag();
  }
  sums[kVolume] = bits_of(static_cast<float>(system.volume()));
  const double shell =
      measures.bond_radius_per_side > 0
          ? measures.bond_radius_per_side * (params.side[0] + params.side[1] + params.side[2])
          : measures.bond_radius;
  const auto add_phase = [&](int term, double weight, double angle) {
    sums[term] += weight * kTermUnits * std::cos(angle);
    sums[term + 1] += weight * kTermUnits * std::sin(angle);
  };
  const auto add_tensor = [&](int term, Vector axis) {
    add_phase(term, 1 - axis.z * axis.z, 2 * angle_of(axis));
    for (int k = 0; k < 3; ++k) sums[term + 2 + k] += kTermUnits * axis.z * axis[k];
  };
  for (std::uint32_t site = 0; site < params.sites; ++site) {
    const Vector place = system.inside(system.site(site));
    if (measures.peak_waves != 0)
      add_phase(kPeak, 1, 2 * kPi * measures.peak_waves * place.x / params.inner_side[0]);
    if (params.dimensions == 3 && !system.has_angle()) {
      const int axis = measures.wave_axis;
      add_phase(kWave, 1, 2 * kPi * place[axis] / params.inner_side[axis]);
      system.for_each_other(site, system.site(site), [&](std::uint32_t other, Vector bond) {
        if (with_bonds && site < other && norm(bond) < shell)
          add_harmonics(bond, &sums[kSteinhardt]);
      });
    } else if (with_bonds) {
      const std::vector<Vector> bonds = params.container.has_walls()
                                            ? close_bonds(system, site, measures.bond_radius)
                                            : voronoi_bonds(system, site);
      for (const Vector& bond : bonds) {
        add_phase(kSixfold, 1 / static_cast<double>(bonds.size()), 6 * angle_of(bond));
      }
    }
  }
  for (std::uint32_t index = 0; index < params.particles; ++index) {
    const Particle& particle = system.particles[index];
    sums[kEnergy] += kEnergyUnits * system.field_energy(particle);
    if (system.has_angle()) {
      if (measures.fold > 2) add_phase(kFolded, 1, measures.fold * angle_of(particle.axis));
      if (measures.rank != 0) add_multipole(system, particle, measures.rank, &sums[kMultipole]);
      add_tensor(kNematic, particle.axis);
      add_phase(kPolar, std::hypot(particle.axis.x, particle.axis.y), angle_of(particle.axis));
      if (measures.has_shape_axis)
        add_tensor(kShapeNematic, system.turned(particle, measures.shape_axis));
    }
    if (system.is_soft()) {
      sums[kEnergy] += kEnergyUnits * system.energy(index, particle, false) / 2;
    }
  }
  TermSums rounded{};
  std::ranges::transform(sums, rounded.begin(), [](double sum) { return std::llrint(sum); });
  return rounded;
}

void add_axis_virials(const Params& params, const std::uint32_t* words, TermSums& sums) {
  static const int kTensor = first_term_of("tensor");
  for (int k = 0; k < params.dimensions && params.rows.axis_virials != 0; ++k) {
    for (const int half : {kLowWordsRow, kHighWordsRow})
      sums[kTensor + 2 * k + half] = static_cast<std::int32_t>(
          words[(params.rows.axis_virials + half) * params.dimensions + k]);
  }
}

void count_pairs(const System& system, const Measures& measures, std::span<std::int64_t> counts) {
  Vector shift;  // which brings a slab to the middle
  if (measures.slab_term != 0)
    shift.y = (0.5 - std::arg(slab_wave(system)) / (2 * kPi)) * system.params().side[1];
  for (std::size_t a = 0; a < system.particles.size() && measures.centre_bins > 0; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Vector to =
          system.nearest_image(system.particles[a].centre - system.particles[b].centre);
      if (const auto bin = static_cast<int>(norm(to) * kPairBinsPerLength);
          bin < measures.centre_bins)
        ++counts[measures.centre_start() + bin];
    }
  }
  for (std::uint32_t site = 0; site < system.params().sites; ++site) {
    system.for_each_other(
        site / system.sites_per_particle(), system.site(site), [&](std::uint32_t other, Vector to) {
          const auto bin = static_cast<int>(norm(to) * kPairBinsPerLength);
          if (other < site && bin < measures.pair_bins)
            ++counts[measures.pair_start(measures.species_of(site), measures.species_of(other)) +
                     bin];
        });
    if (measures.profile_bins == 0) continue;
    const Vector place = system.inside(system.site(site) + shift);
    const double share = system.params().container.is_round()
                             ? norm(place - system.middle()) / system.middle().y
                             : place.y / system.params().inner_side[1];
    ++counts[measures.profile_start() +
             std::min(static_cast<int>(share * measures.profile_bins), measures.profile_bins - 1)];
  }
}

}  // namespace chainswarm::reference
