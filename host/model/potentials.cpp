#include "host/model/potentials.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/errors.hpp"

namespace chainswarm {
namespace {

constexpr double kLennardJonesMinimum = 2.244924096618746;  // 2^(7/6)

double lennard_jones(const Spec& /*spec*/, double r, double diameter) {
  return 4 * (std::pow(diameter / r, 12) - std::pow(diameter / r, 6));
}

double surface_of_ball(const Spec& spec, double r) {
  return spec.dimensions() == 3 ? 4 * kPi * r * r : 2 * kPi * r;
}

double power_beyond(const Spec& spec, double r, double diameter, double exponent) {
  return surface_of_ball(spec, r) * r * std::pow(diameter / r, exponent) /
         (exponent - spec.dimensions());
}

double lennard_jones_beyond(const Spec& spec, double r, double diameter) {
  return 4 * (power_beyond(spec, r, diameter, 12) - power_beyond(spec, r, diameter, 6));
}

double yukawa(const Spec& spec, double r, double diameter) {
  return diameter / r * std::exp(-spec.screening * (r - diameter));
}

double yukawa_beyond(const Spec& spec, double r, double diameter) {
  const double widening = spec.dimensions() == 3 ? 1 + 1 / (spec.screening * r) : 1;
  return surface_of_ball(spec, r) * yukawa(spec, r, diameter) * widening / spec.screening;
}

// Where the energy of a pair of radius 1 is least, and that energy.
Knot deepest_point(const Spec& spec) {
  constexpr int kPoints = 1024;
  Knot deepest{spec.cutoff, 0};
  const auto look_at = [&](double r, double energy) {
    if (energy < deepest.y) deepest = {r, energy};
  };
  if (spec.tabulated) {
    for (const Knot& knot : spec.tabulated->knots) look_at(knot.x, spec.epsilon * knot.y);
    return deepest;
  }
  for (int i = 0; i < kPoints; ++i) {
    const double r =
        std::lerp(std::max(spec.core_diameter(), 0.01), spec.cutoff, 1.0 * i / kPoints);
    look_at(r, pair_energy(spec, r));
  }
  return deepest;
}

void check_table(const Spec& spec) {
  if (!spec.tabulated)
    throw InputError("potential table needs a file with the columns r and energy. Give --table.");
  check_spacing(spec.tabulated->knots, spec.table, "r", spec.epsilon * strongest_pair(spec), 0);
}

// The energy that a cutoff takes from one site, over the density of its neighbours: by the shift
// within it, and the tail beyond it.
double lost_to_cutoff(const Spec& spec, double cutoff) {
  constexpr int kShells = 400;
  constexpr double kWidening = 1.02;
  const auto energy = [&](double r) { return spec.potential->formula(spec, r, kDiameter); };
  const auto volume = [&](double r) { return std::pow(r, spec.dimensions()); };
  double lost = energy(cutoff) * volume(cutoff);
  for (int shell = 0; shell < kShells; ++shell) {
    const double r = cutoff * std::pow(kWidening, shell);
    lost += energy(std::sqrt(kWidening) * r) * (volume(kWidening * r) - volume(r));
  }
  return std::abs(spec.epsilon) * strongest_pair(spec) * lost;
}

void check_pair_tables(const Spec& spec) {
  if (spec.polydispersity > 0)
    throw InputError(
        "pair_diameters and pair_epsilons need species. Give radii, not polydispersity.");
  for (const double diameter : spec.pair_diameters) {
    if (diameter > 0 && diameter < 2 * kLeastRadius)
      throw InputError(
          "pair_diameters has {:g}. Give {:g} or more, or 0 for a pair that does not interact.",
          diameter, 2 * kLeastRadius);
  }
  if (spec.widest_diameter() == 0)
    throw InputError(
        "pair_diameters are all 0, so nothing would interact. Give some pair a diameter.");
  const std::size_t species = spec.radii.size();
  if (species > kMostSpecies)
    throw InputError("pair_diameters and pair_epsilons take up to {} species, and radii has {}.",
                     kMostSpecies, species);
  for (const auto& [name, values] : {std::pair{"pair_diameters", &spec.pair_diameters},
                                     std::pair{"pair_epsilons", &spec.pair_epsilons}}) {
    if (values->empty() || values->size() == pair_index(species, 0)) continue;
    std::vector<std::string> pairs;
    for (std::size_t b = 0; b < species; ++b) {
      for (std::size_t a = 0; a <= b; ++a) pairs.push_back(species_name(a) + species_name(b));
    }
    throw InputError("{} has {} values, and {} species need {}. Give them for {}, in that order.",
                     name, values->size(), species, pairs.size(), fmt::join(pairs, ", "));
  }
}

}  // namespace

// A row names only what sets it apart.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
const std::vector<PotentialRow>& potential_rows() {
  using enum CurveId;
  // clang-format off
  static const std::vector<PotentialRow> kRows{
      {.name = "hard", .has_core = true},
      {.name = "power", .keys = {"exponent", "cutoff", "shift", "core", "tail"}, .curve = kPowerLaw, .cutoff = 3.6, .least_cutoff = 2.01,
       .formula = [](const Spec& spec, double r, double diameter) { return std::pow(diameter / r, spec.exponent); },
       .beyond = [](const Spec& spec, double r, double diameter) { return power_beyond(spec, r, diameter, spec.exponent); }},
      {.name = "lj", .keys = {"cutoff", "shift", "core", "tail"}, .curve = kLennardJonesCore, .tail = kLennardJonesTail,
       .cutoff = 5, .least_cutoff = 2.25, .formula = lennard_jones, .beyond = lennard_jones_beyond},
      {.name = "wca", .keys = {"core"}, .curve = kLennardJonesCore, .cutoff = kLennardJonesMinimum, .formula = lennard_jones},
      {.name = "well", .keys = {"cutoff"}, .curve = kSquareStep, .sign = -1, .has_core = true, .is_shifted = false,
       .cutoff = 3, .least_cutoff = 2.001, .formula = [](const Spec&, double, double) { return -1.0; }},
      {.name = "harmonic", .curve = kHarmonic, .cutoff = 2,
       .formula = [](const Spec&, double r, double diameter) { return std::pow(1 - r / diameter, 2) / 2; }},
      {.name = "yukawa", .keys = {"screening", "cutoff", "shift", "core", "tail"}, .curve = kYukawa, .cutoff = 6, .least_cutoff = 2.01,
       .formula = yukawa, .beyond = yukawa_beyond},
      {.name = "table", .keys = {"table", "table_unit", "cutoff", "shift", "core"}, .curve = kTabulated,
       .formula = [](const Spec& spec, double r, double diameter) { return value_at(spec.tabulated->knots, 2 * r / diameter); }},
  };
  // clang-format on
  return kRows;
}
#pragma GCC diagnostic pop

double strongest_pair(const Spec& spec) {
  return spec.pair_epsilons.empty() ? 1 : std::ranges::max(spec.pair_epsilons);
}

double depth_of_well(const Spec& spec) { return spec.soft() ? -deepest_point(spec).y : 0; }

double cohesion(const Spec& spec) {
  constexpr int kShells = 64;
  const double nearest = effective_diameter(spec);
  double energy = 0;
  for (int shell = 0; shell < kShells && attracts(spec); ++shell) {
    const auto edge = [&](double i) { return std::lerp(nearest, spec.cutoff, i / kShells); };
    energy +=
        std::min(0.0, pair_energy(spec, edge(shell + 0.5))) *
        (std::pow(edge(shell + 1), spec.dimensions()) - std::pow(edge(shell), spec.dimensions()));
  }
  return energy * spec.sites_per_particle() / 2;
}

double pair_energy(const Spec& spec, double distance, double diameter) {
  const double range = spec.cutoff * diameter / 2;
  if (!spec.soft() || distance >= range) return 0;
  const auto formula = spec.potential->formula;
  return spec.epsilon *
         (formula(spec, distance, diameter) - (spec.shift ? formula(spec, range, diameter) : 0));
}

double effective_diameter(const Spec& spec) {
  if (!spec.soft()) return kDiameter;
  const Knot deepest = deepest_point(spec);
  double inside = std::max(spec.core_diameter(), 0.2);
  double outside = std::max(inside, deepest.x);
  for (int halving = 0; halving < 24; ++halving) {
    const double middle = (inside + outside) / 2;
    (pair_energy(spec, middle) > deepest.y + 1 ? inside : outside) = middle;
  }
  return inside;
}

PairParams pair_params(const Spec& spec) {
  const PotentialRow& row = *spec.potential;
  PairParams pairs{
      static_cast<float>(spec.core_diameter()), static_cast<float>(spec.range()), {}, {}};
  if (!spec.soft()) return pairs;
  CurveParams curve{row.curve,
                    static_cast<float>(std::abs(spec.epsilon)),
                    static_cast<float>(spec.cutoff),
                    spec.shift,
                    static_cast<float>(spec.shift ? row.formula(spec, spec.cutoff, 2) : 0),
                    static_cast<float>(spec.exponent / 2),
                    static_cast<float>(spec.screening),
                    {}};
  if (spec.tabulated) {
    // It was shifted when it was read.
    const auto part = [&](const PackedKnots& knots) {
      const Polyline line = knots.polyline();
      return line.rows == 0
                 ? CurveParams{}
                 : CurveParams{row.curve, curve.strength, line.last_x, false, 0, 0, 0, line};
    };
    pairs.repulsion = part(spec.tabulated->repulsion);
    pairs.attraction = part(spec.tabulated->attraction);
    return pairs;
  }
  if (row.tail != CurveId::kNone) {
    pairs.attraction = curve;
    pairs.attraction.id = row.tail;
    pairs.attraction.height_at_range = -curve.height_at_range;
  }
  if (row.curve == CurveId::kLennardJonesCore) {
    curve.range = static_cast<float>(kLennardJonesMinimum);
    curve.is_shifted = false;
    curve.height_at_range = 0;
  }
  (row.sign * spec.epsilon > 0 ? pairs.repulsion : pairs.attraction) = curve;
  return pairs;
}

SpeciesParams species_params(const Spec& spec) {
  SpeciesParams params{};
  if (!spec.has_pair_tables()) return params;
  const std::vector<Species> all = spec.species();
  params.count = static_cast<std::uint32_t>(all.size());
  for (std::size_t a = 0; a < all.size(); ++a) {
    params.end[a] = (a > 0 ? params.end[a - 1] : 0) + all[a].count;
    for (std::size_t b = 0; b < all.size(); ++b) {
      const std::size_t pair = pair_index(all[a].listed, all[b].listed);
      params.diameter[a][b] = static_cast<float>(
          spec.pair_diameters.empty() ? all[a].radius + all[b].radius : spec.pair_diameters[pair]);
      params.strength[a][b] =
          static_cast<float>(spec.pair_epsilons.empty() ? 1 : spec.pair_epsilons[pair]);
    }
  }
  params.widest_diameter = static_cast<float>(spec.widest_diameter());
  return params;
}

double default_cutoff(const Spec& spec) {
  constexpr int kLongestTenths = 640;
  const PotentialRow& row = *spec.potential;
  if (!spec.takes("exponent") && !spec.takes("screening")) return row.cutoff;
  Spec usual;
  usual.shape = spec.shape;
  usual.potential = &row;
  const double allowed = lost_to_cutoff(usual, row.cutoff);
  for (auto tenths = std::lround(10 * row.cutoff); tenths <= kLongestTenths; ++tenths) {
    const double cutoff = static_cast<double>(tenths) / 10;
    if (lost_to_cutoff(spec, cutoff) <= allowed) return cutoff;
  }
  throw InputError(
      "potential {} reaches so far with these parameters that any range changes the system. Give "
      "the cutoff that you mean.",
      row.name);
}

bool attracts(const Spec& spec) { return pair_params(spec).attraction.id != CurveId::kNone; }

void check_potential(const Spec& spec) {
  if (spec.has_pair_tables()) check_pair_tables(spec);
  if (!spec.soft()) return;
  const PotentialRow& row = *spec.potential;
  if (spec.takes("table")) check_table(spec);
  if (spec.cutoff < row.least_cutoff)
    throw InputError(
        "cutoff {:g} is too short for potential {}. It is in radii, so twice what it is in "
        "diameters. Give {:g} or more.",
        spec.cutoff, row.name, row.least_cutoff);
  if (std::abs(spec.epsilon) < 1e-3)
    throw InputError(
        "epsilon is {:g}, and its size must be at least 0.001. For none, use potential hard.",
        spec.epsilon);
  if (spec.epsilon < 0 && (spec.tabulated || row.curve == CurveId::kLennardJonesCore ||
                           row.curve == CurveId::kHarmonic))
    throw InputError("potential {} is {} with a negative epsilon. Give a positive one.", row.name,
                     spec.tabulated ? "not defined" : "unbounded below, or collapses,");
  if (spec.epsilon < 0 && !spec.has_core())
    throw InputError(
        "potential {} is unbounded below with a negative epsilon, so the particles would collapse. "
        "Add core = true, or give a positive epsilon.",
        row.name);

  // A particle's energy must fit the engines' sums, even among close-packed neighbours.
  const Knot deepest = deepest_point(spec);
  const double depth = -deepest.y * strongest_pair(spec);
  const double most = 200.0 / spec.sites_per_particle();
  if (depth > most) {
    throw InputError("{} falls to {:.3g} kT at r = {:.4g}, and the limit is -{:.3g}. {}",
                     spec.tabulated ? spec.table : fmt::format("potential {}", row.name), -depth,
                     deepest.x, most,
                     spec.tabulated && deepest.x == spec.tabulated->knots.front().x
                         ? "It seems to be unbounded below. Begin it at a larger r, which makes a "
                           "hard core there."
                         : "Lower epsilon, or raise temperature.");
  }
  if (depth == 0) return;
  constexpr int kShells = 64;
  const double nearest = effective_diameter(spec);
  double crowded = 0;
  for (int shell = 0; shell < kShells; ++shell) {
    const auto edge = [&](double i) { return std::lerp(nearest, spec.cutoff, i / kShells); };
    const auto within = [&](double r) { return std::pow(2 * r / nearest, spec.dimensions()); };
    crowded -= std::min(0.0, pair_energy(spec, edge(shell + 0.5))) *
               (within(edge(shell + 1)) - within(edge(shell)));
  }
  if (crowded * strongest_pair(spec) * spec.sites_per_particle() > 4000)
    throw InputError(
        "among close-packed neighbours a particle would have less than -4000 kT, which is the "
        "limit, "
        "and the system would collapse. Lower epsilon or cutoff, or make the core repel.");
}

std::string doubt_about_potential(const Spec& spec) {
  if (spec.potential->tail == CurveId::kLennardJonesTail && spec.cutoff <= 3) {
    return fmt::format(
        "The cutoff is only {:g} diameters, since it is in radii. For {:g} diameters, give {:g}.",
        spec.cutoff / 2, spec.cutoff, 2 * spec.cutoff);
  }
  if (!spec.tabulated) return "";
  const Knot worst =
      worst_interpolation(spec.tabulated->knots, spec.epsilon * strongest_pair(spec), 0);
  if (worst.y <= 3e-4) return "";
  return fmt::format(
      "{} is taken as straight between its rows, which near r = {:.4g} misses a smooth curve by "
      "about {:.1g} kT. For precise work, give closer rows.",
      spec.table, worst.x, worst.y);
}

}  // namespace chainswarm
