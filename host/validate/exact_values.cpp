// Values that follow from a quadrature or a formula.
#include "host/model/limits.hpp"
#include "host/model/surroundings.hpp"
#include "host/validate/checks.hpp"
#include "host/validate/pair_integrals.hpp"

namespace chainswarm {
namespace {

// At constant pressure, the weight of V is (V - excluded) exp(-PV), from the least box on.
KnownValue volume_of_two(const Spec& spec, Measured excluded) {
  const int dimensions = spec.dimensions();
  const double scale = std::ldexp(1 / spec.pressure.value_or(1), dimensions);
  const double narrow = least_side(spec) / std::min(1.0, spec.aspect);
  const double least = std::pow(narrow, dimensions) * spec.aspect;
  const double free = least - excluded.value;
  const double unit = std::ldexp(0.5, -dimensions);
  return {"volume",
          false,
          {unit * (least + scale * (2 * scale + free) / (scale + free)), unit * excluded.error},
          "exact"};
}

// 1 - exp(-u) of two sites, in the middles of even steps of their distance.
struct MayerFunction {
  static constexpr int kPoints = 240;

  double step;
  std::vector<double> values;

  explicit MayerFunction(const SitePair& pair) : step(pair.range() / kPoints) {
    for (int i = 0; i < kPoints; ++i) values.push_back(-std::expm1(-pair.energy((i + 0.5) * step)));
  }
  [[nodiscard]] double at(double distance) const {
    return distance < kPoints * step ? values[std::min<std::size_t>(distance / step, kPoints - 1)]
                                     : 0;
  }
  // Of weight(r) times it, over all space.
  [[nodiscard]] double integral(int dimensions, auto weight) const {
    double sum = 0;
    for (int i = 0; i < kPoints && step > 0; ++i) {
      const double r = (i + 0.5) * step;
      sum += values[i] * weight(r) * 2 * kPi * r * step * (dimensions == 3 ? 2 * r : 1);
    }
    return sum;
  }
};

// That of three balls over that of two, by Mayer's expansion of both partition functions. It holds
// unless the three can join hands round the box.
std::vector<KnownValue> insertions_beside_two(const Spec& spec) {
  constexpr int kAngles = 120;
  const auto sides = spec.sides();
  if (spec.has_angle() || std::min(sides[0], sides[1]) < 3 * spec.range()) return {};
  const int dimensions = spec.dimensions();
  const double volume = spec.content() / spec.density;
  const std::vector<Species> all = spec.species();
  const auto excluded_by = [&](const Species& a, const Species& b) {
    return integrals_of_balls(spec, SitePair(spec, a, b)).excluded / volume;
  };
  std::vector<KnownValue> values;
  for (const Species& own : all) {
    const MayerFunction first(SitePair(spec, own, all.front()));
    const MayerFunction second(SitePair(spec, own, all.back()));
    const MayerFunction between(SitePair(spec, all.front(), all.back()));
    const double triangle = first.integral(dimensions, [&](double r) {
      return second.integral(dimensions, [&](double s) {
        double mean = 0;
        for (int i = 0; i < kAngles; ++i) {
          const double share = (i + 0.5) / kAngles;
          const double cosine = dimensions == 3 ? 2 * share - 1 : std::cos(kPi * share);
          mean += between.at(std::sqrt(r * r + s * s - 2 * r * s * cosine)) / kAngles;
        }
        return mean;
      });
    }) / (volume * volume);
    const double a = excluded_by(own, all.front());
    const double b = excluded_by(own, all.back());
    const double c = excluded_by(all.front(), all.back());
    values.push_back(
        {spec.is_mixture() ? "insertion_" + std::to_string(values.size()) : "insertion",
         false,
         {(1 - a - b - c + a * b + b * c + c * a - triangle) / (1 - c),
          (spec.soft() ? 3e-3 : 1e-3) * std::abs(triangle)},
         "exact"});
  }
  return values;
}

// The difference d of their offsets has the weight exp(-tether d^2 / 2 - u), by a Kronecker
// sequence. They lie half a cell apart along each axis.
std::vector<KnownValue> of_two_tethered(const Spec& spec) {
  constexpr int kPoints = 1 << 21;
  const auto sides = spec.sides();
  const double reach = 5.5 / std::sqrt(spec.tether);
  const SitePair pair(spec);
  double weights = 0;
  double squares = 0;
  for (int i = 0; i < kPoints; ++i) {
    Vector difference;
    Vector apart;
    for (int k = 0; k < spec.dimensions(); ++k) {
      difference[k] = reach * (2 * std::fmod((i + 0.5) * std::sqrt(std::array{2, 3, 5}[k]), 1) - 1);
      apart[k] = std::remainder(sides[k] / 2 + difference[k], sides[k]);
    }
    const double square = dot(difference, difference);
    const double weight = std::exp(-spec.tether * square / 2 - pair.energy(norm(apart)));
    weights += weight;
    squares += weight * square;
  }
  return {{"offset_sq", false, {squares / weights / 4, 2e-4 * squares / weights / 4}, "exact"}};
}

// Exact as long as the excluded region does not meet its own image.
std::vector<KnownValue> of_two_particles(const Spec& spec) {
  const auto sides = spec.sides();
  const bool is_smooth = !spec.has_core() && spec.shift && spec.exponent <= 24 && !spec.tabulated;
  // A moving box is under a quarter as wide as its usual one only a thousandth of the time.
  const double narrowest = std::min(sides[0], sides[1]) / (spec.pressure ? 4 : 1);
  if (spec.has_angle() && (narrowest <= 2 * (spec.range() + 2 * spec.reach()) ||
                           (spec.soft() && (spec.has_frames() || !is_smooth))))
    return {};
  const PairIntegrals integrals = pair_integrals(spec);
  const Measured excluded{integrals.excluded, integrals.excluded_error};
  if (spec.pressure) {
    if (spec.box_moves == BoxMoves::kSides) return {};
    return {volume_of_two(spec, excluded)};
  }
  const double volume = spec.content() / spec.density;
  const double free = volume - excluded.value;
  std::vector<KnownValue> values{
      {"Z", false, {(1 + volume / free) / 2, excluded.error * volume / (2 * free * free)}, "exact"},
      {"free_energy", false, {std::log(volume / free) / 2, excluded.error / (2 * free)}, "exact"}};
  if (spec.soft()) values.push_back({"energy", false, {integrals.energy / (2 * free), 0}, "exact"});
  const double number_density = spec.density * spec.number_per_density();
  for (const char* name : {"pressure_x", "pressure_y", "pressure_z"}) {
    const Measured z = values.front().value;
    values.push_back({name, false, {number_density * z.value, number_density * z.error}, "exact"});
  }
  if (spec.insertions > 0)
    std::ranges::copy(insertions_beside_two(spec), std::back_inserter(values));
  if (!spec.anneals()) values.erase(values.begin() + 1);
  return values;
}

// One ball's weights at even steps of its distance from the floor, or from a round wall. The first
// is at contact, and the others are midpoints.
struct Layers {
  static constexpr int kCount = 1200;

  std::vector<double> place;  // its height, or its distance from the centre
  std::vector<double> energy;
  std::vector<double> weight;
  double step;

  Layers(const Spec& spec, double radius) {
    const bool is_round = spec.walls == WallsId::kBall;
    const double room = (spec.sides()[1] - 2 * radius) / (is_round ? 2 : 1);
    step = room / kCount;
    for (int i = 0; i <= kCount; ++i) {
      const double gap = std::max(0.0, i - 0.5) * step;
      place.push_back(is_round ? room - gap : radius + gap);
      energy.push_back(field_energy(spec, place.back(), place.back()));
      weight.push_back(std::exp(-energy.back()) *
                       (is_round ? std::pow(place.back(), spec.dimensions() - 1) : 1));
    }
  }

  // The energy, and the force on the wall, which is the chance per length of touching it.
  [[nodiscard]] static std::vector<KnownValue> values(const Spec& spec, Measured energy,
                                                      Measured force, const char* source) {
    const double unit = std::ldexp(1 / floor_area(spec), spec.dimensions());
    return {{"energy", false, energy, source},
            {"wall_pressure", false, {force.value * unit, force.error * unit}, source}};
  }
};

// Given both one's and the other's layer, the rest can be integrated in closed form.
std::vector<KnownValue> of_two_confined(const Spec& spec) {
  const double contact = SitePair(spec).contact();
  const auto free_share = [&](double a, double b) {
    if (spec.walls == WallsId::kBall) {
      const double cosine =
          std::clamp((a * a + b * b - contact * contact) / (2 * a * b), -1.0, 1.0);
      return 1 - (spec.dimensions() == 3 ? (1 - cosine) / 2 : std::acos(cosine) / kPi);
    }
    const double square = std::max(0.0, contact * contact - (a - b) * (a - b));
    return 1 - (spec.dimensions() == 3 ? kPi * square : 2 * std::sqrt(square)) / floor_area(spec);
  };
  const Layers one(spec, spec.site_radii()[0]);
  const Layers other(spec, spec.site_radii()[1]);
  double sum = 0;
  double energy = 0;
  double force = 0;
  double if_ideal = 0;
  for (int i = 0; i <= Layers::kCount; ++i) {
    for (int j = i == 0 ? 1 : 0; j <= Layers::kCount; ++j) {
      const double weight =
          one.weight[i] * other.weight[j] * free_share(one.place[i], other.place[j]);
      if (i == 0 || j == 0) {
        force += weight / (i == 0 ? one.step : other.step);
        continue;
      }
      sum += weight;
      if_ideal += one.weight[i] * other.weight[j];
      energy += weight * (one.energy[i] + other.energy[j]) / 2;
    }
  }
  std::vector<KnownValue> values =
      Layers::values(spec, {energy / sum, 0}, {force / sum, 0}, "exact");
  // Along a slit, it is the derivative by the floor's area.
  const double lateral = spec.density * spec.number_per_density() * (1 + if_ideal / sum) / 2;
  for (const char* name : {"pressure_x", "pressure_z"})
    values.push_back({name, false, {lateral, 0}, "exact"});
  return values;
}

// The error allows for the volume that the balls take from each other, where they are densest.
std::vector<KnownValue> of_dilute_gas(const Spec& spec) {
  const Layers layers(spec, spec.site_radii()[0]);
  double sum = 0;
  double energy = 0;
  for (int i = 1; i <= Layers::kCount; ++i) {
    sum += layers.weight[i] * layers.step;
    energy += layers.weight[i] * layers.step * layers.energy[i];
  }
  const double error = spec.density * spec.sides()[1] * std::ranges::max(layers.weight) / sum;
  if (error > 0.005) return {};
  const double force = spec.particles * layers.weight[0] / sum;
  return Layers::values(spec, {energy / sum, error * std::abs(energy) / sum},
                        {force, error * force}, "barometric");
}

// Tonks, Phys. Rev. 50, 955 (1936). Neighbours that are not quite in line come a little closer.
std::vector<KnownValue> of_single_file(const Spec& spec) {
  const auto sides = spec.sides();
  const double play = sides[0] - 2;
  const double free = sides[1] - 2 * spec.particles + (spec.particles - 1) * play * play / 24;
  if (play > 0.11 || free < 0.2 * spec.particles) return {};
  return Layers::values(spec, {0, 0}, {spec.particles / free, 0}, "Tonks gas");
}

}  // namespace

std::vector<KnownValue> exact_values(const Spec& spec) {
  if (spec.tether > 0)
    return spec.particles == 2 ? of_two_tethered(spec) : std::vector<KnownValue>{};
  if (spec.is_bulk())
    return spec.particles == 2 ? of_two_particles(spec) : std::vector<KnownValue>{};
  if (spec.soft() || spec.has_angle()) return {};
  const bool is_layered =
      spec.walls == WallsId::kSlit || (spec.walls == WallsId::kBall && spec.field == 0 &&
                                       spec.gravity == 0 && !spec.tabulated_field);
  if (is_layered && spec.particles == 2) return of_two_confined(spec);
  if (spec.widest_diameter() != 2 || spec.is_mixture()) return {};
  if (spec.walls == WallsId::kSlit) return of_dilute_gas(spec);
  if (spec.walls == WallsId::kBox && spec.dimensions() == 2 && !spec.has_field())
    return of_single_file(spec);
  return {};
}

}  // namespace chainswarm
