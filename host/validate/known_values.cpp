// Values that this program had no part in.
#include <numbers>

#include "host/base/text.hpp"
#include "host/model/keys.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {
namespace {

// Over the places of a second particle: 1 - exp(-u), which is the excluded volume, and u exp(-u).
struct PairIntegrals {
  double excluded = 0;
  double energy = 0;

  void add(double pair_energy, double weight) {
    excluded += weight * (1 - std::exp(-pair_energy));
    energy += weight * pair_energy * std::exp(-pair_energy);
  }
};

double site_energy(const Spec& spec, double distance) {
  constexpr double kAsGoodAsInfinite = 1000;
  if (spec.has_core() && distance < 2) return kAsGoodAsInfinite;
  if (distance >= spec.range()) return 0;
  return std::min(kAsGoodAsInfinite, spec.epsilon * (std::pow(2 / distance, spec.exponent) -
                                                     std::pow(2 / spec.cutoff, spec.exponent)));
}

// By the midpoint rule, on each side of the core's edge.
PairIntegrals of_balls(const Spec& spec) {
  constexpr int kPoints = 100000;
  PairIntegrals integrals;
  for (const auto& [from, to] : {std::pair{0.0, 2.0}, std::pair{2.0, spec.range()}}) {
    const double width = (to - from) / kPoints;
    for (int i = 0; i < kPoints; ++i) {
      const double r = from + (i + 0.5) * width;
      integrals.add(site_energy(spec, r),
                    2 * std::numbers::pi * r * width * (spec.dimensions() == 3 ? 2 * r : 1));
    }
  }
  return integrals;
}

// Over a quarter of the plane, which the mirror symmetries make enough, and the relative angle.
PairIntegrals of_soft_dimers(const Spec& spec) {
  constexpr int kPoints = 120;
  constexpr int kAngles = 24;
  const double width = (spec.range() + 2) / kPoints;
  PairIntegrals integrals;
  for (int turn = 0; turn < kAngles; ++turn) {
    const double angle = (turn + 0.5) * std::numbers::pi / kAngles;
    for (int i = 0; i < kPoints; ++i) {
      for (int j = 0; j < kPoints; ++j) {
        double energy = 0;
        for (const double own : {-1, 1}) {
          for (const double other : {-1, 1}) {
            energy +=
                site_energy(spec, std::hypot((i + 0.5) * width + other * std::cos(angle) - own,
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
    const double angle = (turn + 0.5) * 2 * std::numbers::pi / kAngles;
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

// Exact as long as the excluded region does not meet its own image.
std::vector<KnownValue> of_two_particles(const Spec& spec) {
  const auto sides = spec.sides();
  if (spec.field != 0) return {};
  if (spec.has_angle() && (std::min(sides[0], sides[1]) <= 2 * (spec.range() + 2 * spec.reach()) ||
                           (spec.soft() && (spec.core || spec.exponent > 24))))
    return {};
  PairIntegrals integrals;
  if (spec.soft()) {
    integrals = spec.has_angle() ? of_soft_dimers(spec) : of_balls(spec);
  } else if (spec.has_angle()) {
    integrals = of_hard_bodies(spec);
  } else {
    const double contact = spec.site_radii()[0] + spec.site_radii()[1];
    integrals.excluded =
        std::numbers::pi * contact * contact * (spec.dimensions() == 3 ? 4 * contact / 3 : 1);
  }

  const double volume = spec.content() / spec.density;
  const double free = volume - integrals.excluded;
  std::vector<KnownValue> values{{"Z", false, {(1 + volume / free) / 2, 0}, "exact"}};
  if (spec.soft()) values.push_back({"energy", false, {integrals.energy / (2 * free), 0}, "exact"});
  return values;
}

struct Entry {
  const char* system;  // as a configuration; keys that it leaves out have their defaults
  KnownValue known;
};

// Li, Nishikawa, Hoellmer, Carillo, Maggs and Krauth, J. Chem. Phys. 157, 234111 (2022).
constexpr const char* kPublished = "Li et al. 2022";
// Callaham and Machta, Phys. Rev. E 95, 063315 (2017): means over their published runs.
constexpr const char* kOfMixtures = "Callaham and Machta 2017";
// Separate double-precision samplers, written before this program.
constexpr const char* kComputed = "independent sampler";

const std::vector<Entry>& entries() {
  // clang-format off
  static const std::vector<Entry> kEntries{
    {"shape=disks particles=72 density=0.65", {"pressure", false, {6.901074, 0.000071}, kPublished}},
    {"shape=disks particles=72 density=0.7", {"pressure", false, {8.55170, 0.00059}, kPublished}},
    {"shape=disks particles=72 density=0.65 aspect=0.866025", {"pressure", false, {6.945931, 0.000066}, kPublished}},
    {"shape=disks particles=870 density=0.67", {"pressure", false, {7.986779, 0.000025}, kPublished}},
    {"shape=disks particles=64 density=0.708", {"Z", false, {11.397, 0.002}, kComputed}},
    {"shape=disks particles=64 density=0.708", {"abs_psi6_sq", false, {0.3146, 0.0003}, kComputed}},
    {"shape=disks particles=64 density=0.708 scheme=axes refresh=0.198", {"abs_psi6", true, {60, 1}, kComputed}},
    {"shape=disks particles=64 density=0.708 scheme=translation", {"abs_psi6", true, {53.6, 0.9}, kComputed}},
    {"shape=disks particles=64 density=0.708 scheme=rotation kernel=straight", {"abs_psi6", true, {52.2, 0.9}, kComputed}},
    {"shape=disks particles=64 density=0.708 scheme=rotation", {"abs_psi6", true, {57, 1}, kComputed}},
    {"shape=dimers particles=32 density=0.5", {"Z", false, {5.441, 0.001}, kComputed}},
    {"shape=dimers particles=32 density=0.5", {"S2", false, {0.1687, 0.0002}, kComputed}},
    {"shape=dimers particles=32 density=0.5 scheme=rotation", {"S2", true, {4.48, 0.04}, kComputed}},
    {"shape=dimers particles=32 density=0.5 scheme=hybrid", {"S2", true, {6.91, 0.07}, kComputed}},
    {"shape=dimers particles=32 density=0.5 scheme=ecmc-met refresh=0.1 max_angle=pi", {"S2", true, {13.7, 0.3}, kComputed}},
    {"shape=dimers particles=32 density=0.7", {"Z", false, {17.607, 0.002}, kComputed}},
    {"shape=dimers particles=32 density=0.7", {"S2", false, {0.1801, 0.0003}, kComputed}},
    {"shape=dimers particles=32 density=0.7 scheme=hybrid", {"S2", true, {388, 6}, kComputed}},
    {"shape=disks particles=32 density=0.5 potential=power", {"energy", false, {0.5807, 0.0003}, kComputed}},
    {"shape=disks particles=32 density=0.5 potential=power", {"Z", false, {4.499, 0.002}, kComputed}},
    {"shape=spheres particles=60 density=0.4520222 radii=1,1.4", {"Z", false, {9.002058, 0.000059}, kOfMixtures}},
    {"shape=spheres particles=100 density=0.4500704 radii=1,1.4", {"Z", false, {8.940954, 0.000042}, kOfMixtures}},
    {"shape=disks particles=64 density=0.65 radii=1,1.4", {"Z", false, {8.2552, 0.0031}, kComputed}},
    {"shape=disks particles=32 density=0.5 field=1 field_waves=4", {"energy", false, {-0.13792, 0.00048}, kComputed}},
    {"shape=dimers particles=32 density=0.5 scheme=rigid", {"S2", true, {3.94, 0.09}, kComputed}},
    {"shape=trimers particles=24 density=0.5", {"Z", false, {6.6397, 0.0031}, kComputed}},
    {"shape=trimers particles=24 density=0.5", {"S2", false, {0.2319, 0.0012}, kComputed}},
    {"shape=trimers particles=24 density=0.5", {"S2", true, {19.6, 0.8}, kComputed}},
    {"shape=bodies sites=-0.5,0,1;0.7,0,0.6 particles=32 density=0.5610887", {"Z", false, {5.9901, 0.0029}, kComputed}},
    {"shape=bodies sites=-0.5,0,1;0.7,0,0.6 particles=32 density=0.5610887", {"S2", false, {0.1622, 0.0003}, kComputed}},
    {"shape=bodies sites=-0.5,0,1;0.7,0,0.6 particles=32 density=0.5610887", {"S2", true, {3.05, 0.06}, kComputed}},
    {"shape=dimers particles=32 density=0.5 scheme=newtonian", {"S2", true, {2.68, 0.02}, kComputed}},
    {"shape=dimers particles=32 density=0.7 scheme=newtonian", {"S2", true, {75, 5}, kComputed}},
    {"shape=trimers particles=24 density=0.5 scheme=newtonian", {"S2", true, {9.8, 0.2}, kComputed}},
    {"shape=bodies sites=-0.5,0,1;0.7,0,0.6 particles=32 density=0.5610887 scheme=newtonian", {"S2", true, {2.04, 0.03}, kComputed}},
  };
  // clang-format on
  return kEntries;
}

// A mean depends on the system alone, and a tau_int on the scheme too.
bool describes(const Entry& entry, const Spec& spec) {
  Json values;
  for (const std::string_view word : split_words(entry.system)) {
    const auto parts = split(word, '=');
    values[std::string(parts[0])] = parse_value(find_key(parts[0], ""), parts[1], "");
  }
  const Json wanted = config_of(spec_from(values));
  const Json given = config_of(spec);
  return std::ranges::all_of(all_keys(), [&](const KeyInfo& key) {
    if (key.name == "start" || key.name == "number_density" ||
        (key.group != KeyInfo::Group::kSystem &&
         (key.group != KeyInfo::Group::kScheme || !entry.known.is_tau)))
      return true;
    const Json ours = given.value(key.name, Json());
    const Json theirs = wanted.value(key.name, Json());
    if (!ours.is_number_float() || !theirs.is_number_float()) return ours == theirs;
    return std::abs(ours.get<double>() - theirs.get<double>()) < 1e-6;
  });
}

}  // namespace

std::vector<KnownValue> known_values(const Spec& spec) {
  std::vector<KnownValue> values =
      spec.particles == 2 ? of_two_particles(spec) : std::vector<KnownValue>{};
  for (const Entry& entry : entries()) {
    if (describes(entry, spec)) values.push_back(entry.known);
  }
  const auto measured = observables_of(spec, plan_legs(spec, {1, {}, {}}, 1));
  std::erase_if(values, [&](const KnownValue& known) {
    return std::ranges::count(measured, known.observable, &Observable::name) == 0;
  });
  return values;
}

}  // namespace chainswarm
