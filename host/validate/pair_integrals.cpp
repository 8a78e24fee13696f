#include "host/validate/pair_integrals.hpp"

#include "host/model/bodies.hpp"
#include "host/model/potentials.hpp"
#include "host/stats/estimator.hpp"
#include "src/math/quaternion.hpp"

namespace chainswarm {
namespace {

// Over a quarter of the plane, which the mirror symmetries make enough, and the relative angle.
PairIntegrals of_soft_dimers(const Spec& spec) {
  constexpr int kPoints = 120;
  constexpr int kAngles = 24;
  const double width = (spec.range() + 2) / kPoints;
  const SitePair pair(spec);
  PairIntegrals integrals;
  for (int turn = 0; turn < kAngles; ++turn) {
    const double angle = (turn + 0.5) * kPi / kAngles;
    for (int i = 0; i < kPoints; ++i) {
      for (int j = 0; j < kPoints; ++j) {
        double energy = 0;
        for (const double own : {-1, 1}) {
          for (const double other : {-1, 1}) {
            energy += pair.energy(std::hypot((i + 0.5) * width + other * std::cos(angle) - own,
                                             (j + 0.5) * width + other * std::sin(angle)));
          }
        }
        integrals.add(energy, 4 * width * width / kAngles);
      }
    }
  }
  return integrals;
}

// At each relative angle, the centre of the second is excluded from a union of disks.
PairIntegrals of_hard_bodies(const Spec& spec) {
  constexpr int kAngles = 2048;
  PairIntegrals integrals;
  for (int turn = 0; turn < kAngles; ++turn) {
    const double angle = (turn + 0.5) * 2 * kPi / kAngles;
    std::vector<Site> excluded;
    for (const Site& a : spec.body()) {
      for (const Site& b : spec.body()) {
        excluded.push_back({a.x - b.x * std::cos(angle) + b.y * std::sin(angle),
                            a.y - b.x * std::sin(angle) - b.y * std::cos(angle),
                            a.radius + b.radius});
      }
    }
    integrals.excluded += area_of_union(excluded) / kAngles;
  }
  return integrals;
}

// How much of a line along x the second body's centre is excluded from.
double excluded_length(const std::vector<Site>& body, const Quaternion& turn, double y, double z) {
  std::vector<std::pair<double, double>> chords;
  for (const Site& b : body) {
    const Vector arm = turn.turned(b.place());
    for (const Site& a : body) {
      const Vector centre = a.place() - arm - Vector{0, y, z};
      const double square =
          (a.radius + b.radius) * (a.radius + b.radius) - centre.y * centre.y - centre.z * centre.z;
      if (square > 0)
        chords.emplace_back(centre.x - std::sqrt(square), centre.x + std::sqrt(square));
    }
  }
  std::ranges::sort(chords);
  double length = 0;
  double end = -kInfinity;
  for (const auto& [from, to] : chords) {
    length += std::max(0.0, to - std::max(from, end));
    end = std::max(end, to);
  }
  return length;
}

// Over three angles, and the two coordinates of such a line, by a Kronecker sequence. Its error is
// from the scatter of its stretches.
PairIntegrals of_hard_bodies_in_space(const Spec& spec) {
  constexpr int kStretches = 16;
  constexpr int kPoints = 1 << 16;
  const double reach = spec.range() + 2 * spec.reach();
  std::vector<double> sums(kStretches);
  for (int i = 0; i < kStretches * kPoints; ++i) {
    const auto share = [&](double prime) { return std::fmod((i + 0.5) * std::sqrt(prime), 1); };
    const Vector a = std::sqrt(share(2)) * at_angle(2 * kPi * share(3));
    const Vector b = std::sqrt(1 - share(2)) * at_angle(2 * kPi * share(5));
    const Vector line = reach * share(7) * at_angle(2 * kPi * share(11));
    sums[i / kPoints] += 2 * kPi * reach * norm(line) / kPoints *
                         excluded_length(spec.body(), {a.x, {a.y, b.x, b.y}}, line.x, line.y);
  }
  const Measured mean = weighted_mean(sums, std::vector<double>(kStretches, 1));
  return {.excluded = mean.value, .excluded_error = mean.error};
}

}  // namespace

SitePair::SitePair(const Spec& spec)
    : SitePair(spec, spec.species().front(), spec.species().back()) {}

SitePair::SitePair(const Spec& spec, const Species& a, const Species& b)
    : spec_(spec), diameter_(a.radius + b.radius) {
  const std::size_t pair = pair_index(a.listed, b.listed);
  if (!spec.pair_diameters.empty()) diameter_ = spec.pair_diameters[pair];
  if (!spec.pair_epsilons.empty()) strength_ = spec.pair_epsilons[pair];
}

double SitePair::energy(double distance) const {
  constexpr double kAsGoodAsInfinite = 1000;
  if (distance < contact()) return kAsGoodAsInfinite;
  return std::min(kAsGoodAsInfinite, strength_ * pair_energy(spec_, distance, diameter_));
}

void PairIntegrals::add(double pair_energy, double weight) {
  excluded += weight * (1 - std::exp(-pair_energy));
  energy += weight * pair_energy * std::exp(-pair_energy);
}

// By the midpoint rule, on each side of the core's edge.
PairIntegrals integrals_of_balls(const Spec& spec, const SitePair& pair) {
  constexpr int kPoints = 100000;
  PairIntegrals integrals;
  for (const auto& [from, to] :
       {std::pair{0.0, pair.contact()}, std::pair{pair.contact(), pair.range()}}) {
    const double width = (to - from) / kPoints;
    for (int i = 0; i < kPoints && width > 0; ++i) {
      const double r = from + (i + 0.5) * width;
      integrals.add(pair.energy(r), 2 * kPi * r * width * (spec.dimensions() == 3 ? 2 * r : 1));
    }
  }
  return integrals;
}

PairIntegrals pair_integrals(const Spec& spec) {
  if (spec.hull) return {.excluded = 2 * spec.hull->second_virial()};
  if (spec.turns_in_space()) return of_hard_bodies_in_space(spec);
  if (!spec.has_angle()) return integrals_of_balls(spec, SitePair(spec));
  return spec.soft() ? of_soft_dimers(spec) : of_hard_bodies(spec);
}

}  // namespace chainswarm
