// Values that this program had no part in.
#include "host/base/text.hpp"
#include "host/model/keys.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {
namespace {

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
// The example programs of Allen and Tildesley, Computer Simulation of Liquids (2017).
constexpr const char* kTextbook = "Allen and Tildesley 2017";
// NIST's Standard Reference Simulation Website, with or without its tail correction of -0.24067
// epsilon.
constexpr const char* kNist = "NIST";
// These three give no errors. Ours allow for the last digit, and for a system of another size.
// Pedersen, Schroeder and Dyre, Phys. Rev. Lett. 120, 165501 (2018).
constexpr const char* kOfGlass = "Pedersen et al. 2018";
constexpr const char* kOfWca = "Mirzaeinia et al.";
// Davidchack, Laird and Roth, Condens. Matter Phys. 19, 23001 (2016), for a bulk density of 0.367.
constexpr const char* kAtWall = "Davidchack et al. 2016";
constexpr const char* kOfWell = "Etomica's tests";

constexpr const char* kTrimersInSpace =
    "shape=bodies sites=-2,0,0,1;0,0,0,1;2,0,0,1 particles=80 density=0.33";
constexpr const char* kLennardJones = "shape=spheres particles=256 density=0.3926991 potential=lj";
constexpr const char* kKobAndersen =
    "shape=spheres particles=500 density=0.5882911 potential=lj temperature=1.028 shares=4,1 "
    "pair_diameters=2,1.6,1.76 pair_epsilons=1,1.5,0.5";
constexpr const char* kWca =
    "shape=spheres particles=500 density=0.4 potential=wca temperature=0.9";
// In its middle the density is 0.367, and its bins begin at contact.
constexpr const char* kSlit = "shape=spheres particles=500 density=0.3575 aspect=1.6923 walls=slit";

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
    {"shape=spheres particles=60 density=0.5544888 radii=1,1.4", {"Z", false, {18.0619, 0.0005}, kOfMixtures}},
    {"shape=spheres particles=60 density=0.5652457 radii=1,1.4", {"Z", false, {19.610, 0.002}, kOfMixtures}},
    {"shape=disks particles=72 density=0.6", {"free_energy", false, {2.4567, 0.0006}, kComputed}},
    {"shape=spheres particles=500 density=0.4063126 potential=lj temperature=0.85 cutoff=6 tail=true", {"energy", false, {-6.48482, 0.00054}, kNist}},
    {"shape=spheres particles=64 pressure=6.21555", {"number_density", false, {0.79981, 0.00010}, kComputed}},
    {"shape=spheres particles=256 pressure=6.21555", {"number_density", false, {0.80037, 0.00020}, kComputed}},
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
    {"shape=dumbbells particles=64 density=0.4", {"Z", false, {11.121, 0.003}, kComputed}},
    {"shape=dumbbells particles=64 density=0.4", {"S2", false, {0.1074, 0.0004}, kComputed}},
    {"shape=dumbbells particles=64 density=0.4 scheme=rigid", {"S2", true, {58, 6}, kComputed}},
    {"shape=dumbbells particles=64 density=0.4 scheme=rigid kernel=straight", {"S2", true, {48, 4}, kComputed}},
    {"shape=dumbbells particles=64 density=0.4 scheme=newtonian", {"S2", true, {32, 2}, kComputed}},
    {kTrimersInSpace, {"Z", false, {9.349, 0.004}, kComputed}},
    {kTrimersInSpace, {"S2", false, {0.1039, 0.0009}, kComputed}},
    {kTrimersInSpace, {"S2", true, {95, 10}, kComputed}},
    {"shape=disks particles=36 density=0.5379184 potential=lj epsilon=1.2", {"energy", false, {-2.1383, 0.0002}, kComputed}},
    {"shape=disks particles=36 density=0.5379184 potential=lj epsilon=1.2", {"Z", false, {1.960, 0.001}, kComputed}},
    {"shape=disks particles=36 density=0.4417865 potential=well", {"energy", false, {-1.9813, 0.0002}, kComputed}},
    {"shape=disks particles=36 density=0.4417865 potential=well", {"Z", false, {1.0868, 0.0006}, kComputed}},
    {"shape=disks particles=36 density=0.4417865 walls=slit gravity=0.3", {"energy", false, {0.3 * 7.317, 0.3 * 0.002}, kComputed}},
    {"shape=disks particles=48 density=0.12 walls=ball trap=0.1", {"energy", false, {4.4300, 0.0006}, kComputed}},
    {"shape=polygons corners=4 particles=64 density=0.65", {"Z", false, {9.831, 0.005}, kComputed}},
    {"shape=polygons corners=5 particles=64 density=0.65", {"Z", false, {9.986, 0.006}, kComputed}},
    {"shape=spherocylinders length=10 particles=144 density=0.1", {"Z", false, {2.1719, 0.0015}, kComputed}},
    {"shape=spherocylinders length=10 particles=144 density=0.31", {"Z", false, {8.202, 0.003}, kComputed}},
    {"shape=spherocylinders length=10 particles=160 density=0.352", {"Z", false, {10.260, 0.008}, kComputed}},
    {"shape=polyhedra solid=cube particles=100 density=0.25", {"Z", false, {4.535, 0.004}, kComputed}},
    {"shape=polyhedra solid=cube particles=64 density=0.42", {"Z", false, {11.92, 0.02}, kComputed}},
    {"shape=polyhedra solid=tetrahedron particles=100 density=0.4", {"Z", false, {13.40, 0.05}, kComputed}},
    {kLennardJones, {"energy", false, {-4.4295, 0.0006}, kComputed}},
    {kLennardJones, {"energy", false, {-4.4300, 0.0005}, kTextbook}},
    {kLennardJones, {"pressure", false, {0.971, 0.002}, kTextbook}},
    {"shape=spheres particles=500 density=0.4063126 potential=lj temperature=0.85 cutoff=6 shift=false", {"energy", false, {(-5.51210 + 0.24067) / 0.85, 0.00046 / 0.85}, kNist}},
    {kKobAndersen, {"energy", false, {-5.974 / 1.028, 0.003}, kOfGlass}},
    {kKobAndersen, {"pressure", false, {10.19 / 1.028, 0.015}, kOfGlass}},
    {kWca, {"Z", false, {7.613, 0.005}, kOfWca}},
    {kWca, {"energy", false, {0.655 / 0.9, 0.001}, kOfWca}},
    {"shape=spheres particles=505 density=0.35 potential=well temperature=2", {"pressure", false, {1.8056, 0.0004}, kOfWell}},
    {kSlit, {"number density", false, {3.754, 0.01}, kAtWall, 1.02}},
    {kSlit, {"number density", false, {0.3455, 0.001}, kAtWall, 2.18}},
    {kSlit, {"number density", false, {1.059, 0.002}, kAtWall, 3.10}},
  };
  // clang-format on
  return kEntries;
}

// A mean depends on the system alone, and a tau_int on the scheme too.
bool describes(const Entry& entry, const Spec& spec) {
  Json values;
  for (const std::string_view word : split_words(entry.system)) {
    const auto parts = split(word, '=');
    // Before they are parsed, since a build with few models may lack them.
    if ((parts[0] == "shape" && parts[1] != spec.shape->name) ||
        (parts[0] == "scheme" && parts[1] != spec.scheme->name))
      return false;
    values[std::string(parts[0])] = parse_value(find_key(parts[0], ""), parts[1], "");
  }
  const Json wanted = config_of(spec_from(values));
  const Json given = config_of(spec);
  return std::ranges::all_of(all_keys(), [&](const KeyInfo& key) {
    if ((key.name == "start" && !spec.asks_for_slab && wanted.value("start", "") != "slab") ||
        key.name == "number_density" || key.name == "temperature" ||
        (key.name == "density" && spec.pressure) ||
        (key.group != KeyInfo::Group::kSystem &&
         (key.group != KeyInfo::Group::kScheme || !entry.known.is_tau)))
      return true;
    const Json ours = given.value(key.name, Json());
    const Json theirs = wanted.value(key.name, Json());
    if (!ours.is_number_float() || !theirs.is_number_float()) return ours == theirs;
    return std::abs(ours.get<double>() - theirs.get<double>()) < 1e-6;
  });
}

// Tildesley and Streett, Mol. Phys. 41, 85 (1980). The fit is good to about 0.4%, which is taken
// for two errors.
std::vector<KnownValue> of_dumbbell_fluid(const Spec& spec) {
  const bool is_hard_bulk = !spec.soft() && spec.is_bulk() && spec.tether == 0 && !spec.pressure;
  if (!spec.takes("bond") || !is_hard_bulk || spec.particles < 100 || spec.density > 0.45)
    return {};
  const double l = spec.bond / 2;
  const double x = spec.density;
  const double z = (1 + (1 + 0.37836 * l + 1.07860 * l * l * l) * x +
                    (1 + 1.30376 * l + 1.80010 * l * l * l) * x * x -
                    (1 + 2.39803 * l + 0.35700 * l * l * l) * x * x * x) /
                   std::pow(1 - x, 3);
  return {{"Z", false, {z, 0.002 * z}, "Tildesley and Streett 1980"}};
}

}  // namespace

std::vector<KnownValue> known_values(const Spec& spec) {
  std::vector<KnownValue> values = spec.tail ? std::vector<KnownValue>{} : exact_values(spec);
  std::ranges::copy(of_dumbbell_fluid(spec), std::back_inserter(values));
  for (const Entry& entry : entries()) {
    if (describes(entry, spec)) values.push_back(entry.known);
  }
  const auto measured = observables_of(spec, plan_legs(spec, {1, {}, {}}, 1));
  std::erase_if(values, [&](const KnownValue& known) {
    if (known.observable == "free_energy") return !spec.anneals();
    if (known.is_tau && spec.anneals()) return true;
    return !known.height && known.observable != "number_density" &&
           std::ranges::count(measured, known.observable, &Observable::name) == 0;
  });
  return values;
}

}  // namespace chainswarm
