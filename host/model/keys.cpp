#include "host/model/keys.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/table.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// So that ECMC+Met, ecmc_met and ecmc-met are one word.
std::string bare_word(std::string_view text) {
  std::string word = lower_case(trimmed(text));
  std::erase_if(word, [](char letter) { return letter == '-' || letter == '_' || letter == '+'; });
  return word;
}

std::string expectation(const KeyInfo& key) {
  const std::string words = fmt::format("{}", fmt::join(key.words, ", "));
  if (key.type == KeyInfo::Type::kWord) return "one of " + words;
  const std::string range =
      key.type == KeyInfo::Type::kCount
          ? fmt::format(
                "a whole number from {:.0f} to {}", key.least,
                key.most < 0x1p64 ? static_cast<std::uint64_t>(key.most) : ~std::uint64_t{0})
          : fmt::format("a number from {:g} to {:g}", key.least, key.most);
  return key.words.empty() ? range : range + ", or " + words;
}

std::string hint(const KeyInfo& key, std::string_view text) {
  if (key.type == KeyInfo::Type::kWord) {
    return suggestion(text, key.words);
  }
  if (text.find(',') != std::string_view::npos) {
    return " Write decimals with a point, not a comma, and a list as [1, 2].";
  }
  const auto number = parse_real(text);
  if ((key.name == "density" || key.name == "target_error") && number && *number > key.most &&
      *number < 100) {
    return fmt::format(" It is a fraction: for {:g}%, write {:g}.", *number, *number / 100);
  }
  return suggestion(text, key.words);
}

template <class Value>
std::vector<std::string> words_of() {
  std::vector<std::string> words;
  for (const auto& spelling : spellings(Value{})) words.push_back(spelling.first);
  return words;
}

}  // namespace

const std::vector<KeyInfo>& all_keys() {
  using enum KeyInfo::Type;
  using enum KeyInfo::Group;
  constexpr const char* kSoft = "soft potentials";
  constexpr const char* kBalls = "disks and spheres";
  constexpr const char* kChains = "event chains, not metropolis";
  constexpr const char* kCircles = "disks under rotation";
  // clang-format off
  static const std::vector<KeyInfo> kKeys{
    {"shape", kSystem, kWord, words_of<const ShapeRow*>(), 0, 0, "the particles", "required"},
    {"particles", kSystem, kCount, {}, 2, kMostParticles, "number of particles, 2 to 1048576", "required"},
    {"density", kSystem, kReal, {}, 1e-4, 2, "packing fraction", "required"},
    {"number_density", kSystem, kReal, {}, 1e-6, 1e5, "in place of density: N (2 sigma)^d / V, as with a diameter of 1", "from density"},
    {"aspect", kSystem, kReal, {}, 0.01, 100, "Ly/Lx", "1"},
    {"sites", kSystem, kSites, {}, 0, 0, "bodies: their disks, as x,y,r;x,y,r, or their spheres, as x,y,z,r;x,y,z,r", "required", "bodies"},
    {"bond", kSystem, kReal, {}, 0.01, 2, "dumbbells: the distance between their two centres", "2", "dumbbells"},
    {"radii", kSystem, kNumbers, {}, kLeastRadius, kGreatestRadius, "of the species, as 1,1.4", "1", kBalls},
    {"shares", kSystem, kNumbers, {}, 1e-9, 1e9, "of the species, as 2,1", "equal", "disks and spheres with radii"},
    {"polydispersity", kSystem, kReal, {}, 0, 0.4, "standard deviation of evenly spread radii of mean 1", "0", kBalls},
    {"walls", kSystem, kWord, words_of<WallsId>(), 0, 0, "at y = 0 and Ly; on all sides; or a round container", "none"},
    {"field", kSystem, kReal, {}, -100, 100, "A of each site's energy A cos(2 pi m y/Ly), in kT", "0"},
    {"field_waves", kSystem, kCount, {}, 1, 64, "its m", "1", "runs with a field"},
    {"gravity", kSystem, kReal, {}, -1000, 1000, "g of each site's energy g y, in kT a radius; it needs walls", "0"},
    {"trap", kSystem, kReal, {}, -1000, 1000, "A of each site's energy A r^2, with r from the centre; it needs a ball", "0"},
    {"field_table", kSystem, kText, {}, 0, 0, "your own field: a file with the columns y/Ly and energy", "none"},
    {"potential", kSystem, kWord, words_of<const PotentialRow*>(), 0, 0, "between sites", "hard"},
    {"epsilon", kSystem, kReal, {}, -1e6, 1e6, "the potential's strength or depth, in kT", "1", kSoft},
    {"temperature", kSystem, kReal, {}, 1e-6, 1000, "in place of epsilon: its inverse", "from epsilon", kSoft},
    {"exponent", kSystem, kReal, {}, 1, 1000, "power: n of (2/r)^n", "12", "potential = \"power\""},
    {"screening", kSystem, kReal, {}, 1e-3, 30, "yukawa: kappa, per radius", "1", "potential = \"yukawa\""},
    {"cutoff", kSystem, kReal, {}, 0.1, 64, "the range of a pair of radius 1, in radii", "lj 5; well 3; power 3.6 and yukawa 6, or more if they reach farther; a table's end", "the potentials power, lj, well, yukawa and table"},
    {"shift", kSystem, kWord, {"true", "false"}, 0, 0, "whether the energy is shifted to 0 at the cutoff", "true", "the potentials power, lj, yukawa and table"},
    {"core", kSystem, kWord, {"true", "false"}, 0, 0, "true keeps the hard core", "false", "the potentials power, lj, wca, yukawa and table"},
    {"table", kSystem, kText, {}, 0, 0, "your own potential: a file with the columns r and energy", "required", "potential = \"table\""},
    {"table_unit", kSystem, kReal, {"radius", "diameter"}, 1e-12, 1e12, "what r = 1 in table is, or so many radii", "what the file says, or radius; a doubtful one is refused", "potential = \"table\""},
    {"pair_diameters", kSystem, kNumbers, {}, 0, 2 * kGreatestRadius, "of the pairs of species AA, AB, BB, AC ...; 0 for one that does not interact", "the sums of the radii", kBalls},
    {"pair_epsilons", kSystem, kNumbers, {}, 0, 1000, "their factors on epsilon", "1", "soft disks and spheres"},
    {"start", kSystem, kText, {}, 0, 0, "random, for the fluid; hexagonal, square, fcc or bcc; or a file: extended XYZ, GSD, LAMMPS dump, each as FILE or FILE:FRAME, or OUT.h5[:CASE]", "random, and checked against a lattice near freezing"},
    {"start_unit", kSystem, kReal, {"radius", "diameter"}, 1e-12, 1e12, "what a length of 1 in start is, or so many radii", "what its sizes or its format say", "starts from a file"},
    {"ignore", kSystem, kWords, {"charges", "bonds", "molecules", "orientations", "types", "boundaries", "others"}, 0, 0, "what start has that is to be left out, as charges,bonds", "nothing", "starts from a file"},
    {"scheme", kScheme, kWord, words_of<const SchemeRow*>(), 0, 0, "the moves", "translation; dimers hybrid; trimers, dumbbells and bodies rigid; best if target is a mean"},
    {"kernel", kScheme, kWord, words_of<LiftingRule>(), 0, 0, "the direction after an event", "direct; axes straight", "event chains, not metropolis or newtonian"},
    {"refresh", kScheme, kReal, {"inf"}, 1e-4, 1e6, "chain length over Lx, or over a tile's width; or inf", "10; 0.5 for orbit, and for bodies in space; 0.2 for axes, ecmc-met and straight translation, and with gravity or trap; 0.05 for straight axes in tiles", kChains},
    {"refresh_law", kScheme, kWord, words_of<RefreshLaw>(), 0, 0, "of the chain length", "fixed", "event chains with a finite refresh"},
    {"radius", kScheme, kReal, {}, 0.05, 1e6, "disks' rotation: radius of the circle", "4", kCircles},
    {"radius_spread", kScheme, kReal, {}, 0, 1e6, "disks' rotation: Gaussian width of the radius", "0", kCircles},
    {"turn", kScheme, kWord, words_of<Sense>(), 0, 0, "disks' sense of rotation", "clockwise", kCircles},
    {"speed", kScheme, kWord, words_of<Speed>(), 0, 0, "of translations", "unit", "the translation scheme"},
    {"arm", kScheme, kReal, {}, 0.05, 100, "bodies that turn: the length that turns angular velocity into a speed", "the sites' r.m.s. distance from the centre", "rigid, and newtonian for dimers, dumbbells and bodies"},
    {"swaps", kScheme, kReal, {}, 0, 100, "swaps of two radii proposed for each event", "0", "mixtures"},
    {"max_shift", kScheme, kReal, {}, 1e-4, 1024, "Metropolis shift in radii", "tuned", "the metropolis scheme"},
    {"max_angle", kScheme, kReal, {"pi"}, 1e-4, 3.1416, "Metropolis turn in radians, up to pi", "tuned", "dimers, dumbbells and bodies under metropolis or ecmc-met"},
    {"tile", kScheme, kCount, {"auto", "none"}, 1, kLargestTile, "about how many particles a tile has; none runs one chain", "auto, which is none up to 4096 particles"},
    {"replicas", kSampling, kCount, {"auto"}, 1, 1 << 24, "independent systems, or auto to fill the machine", "auto"},
    {"seed", kSampling, kCount, {}, 0, 0x1p64, "64 bits", "1"},
    {"sweeps", kSampling, kReal, {}, 1e-3, 1e12, "production length of each replica", "from target_error"},
    {"target", kSampling, kWord, words_of<const ObservableRow*>(), 0, 0, "what target_error is about, the slow tau_int or an observable's mean", "tau_int"},
    {"target_error", kSampling, kReal, {}, 1e-7, 0.5, "relative error wanted on the target, when sweeps is absent", "0.02", "runs without sweeps"},
    {"burn_in", kSampling, kReal, {}, 0, 1e12, "sweeps discarded", "from a pilot run"},
    {"interval", kSampling, kReal, {}, 1e-3, 1e9, "sweeps between samples", "from a pilot run"},
    {"series", kSampling, kCount, {"all"}, 0, 1 << 24, "replicas that keep their time series, or all", "16"},
    {"voronoi", kSampling, kWord, {"true", "false"}, 0, 0, "dimers: false skips the monomers' psi6, the dearest observable", "true", "dimers"},
    {"q6", kSampling, kWord, {"true", "false"}, 0, 0, "spheres: false skips Q6, the dearest observable", "true", "spheres"},
    {"trajectory", kSampling, kCount, {}, 0, 1 << 24, "replicas that keep their configurations", "0"},
    {"trajectory_interval", kSampling, kReal, {}, 1e-3, 1e12, "sweeps between frames", "twice the slow tau_int", "runs with a trajectory"},
    {"team", kMachine, kWord, {"auto", "2", "4", "8", "16", "32", "block"}, 0, 0, "GPU lanes to a replica", "auto"},
    {"engine", kMachine, kWord, words_of<EngineId>(), 0, 0, "what samples", "auto"},
    {"threads", kMachine, kCount, {"all"}, 1, 4096, "CPU threads", "all"},
    {"self_check", kMachine, kWord, {"true", "false"}, 0, 0, "whether some of the work is done twice, to check the card and the vector instructions", "true"},
    {"gpus", kMachine, kText, {}, 0, 0, "devices, such as 0,2", "all", "", true},
    {"shard", kMachine, kText, {}, 0, 0, "K/M: part K, from 0, of M parts of the replicas", "the whole run", "", true},
    {"checkpoint", kMachine, kReal, {}, 1e-3, 1e9, "seconds between checkpoints", "60, or more if they are slow", "", true},
    {"walltime", kMachine, kReal, {}, 1e-3, 1e9, "seconds after which to save and stop", "no limit", "", true},
  };
  // clang-format on
  return kKeys;
}

const KeyInfo& find_key(std::string_view name, const std::string& where) {
  if (const auto exact = std::ranges::find(all_keys(), name, &KeyInfo::name);
      exact != all_keys().end())
    return *exact;
  std::vector<std::string> names;
  for (const KeyInfo& key : all_keys()) {
    if (bare_word(key.name) == bare_word(name)) return key;
    names.push_back(key.name);
  }
  throw InputError("{}: there is no key '{}'.{} `chainswarm run --help` lists them.", where,
                   excerpt(name), suggestion(name, names, "'", "'"));
}

Json parse_value(const KeyInfo& key, std::string_view text, const std::string& where) {
  if (key.type == KeyInfo::Type::kText) return std::string(text);
  if (key.type == KeyInfo::Type::kSites) return text_of(parse_sites(text, where));
  if (key.type == KeyInfo::Type::kWords) {
    KeyInfo one = key;
    one.type = KeyInfo::Type::kWord;
    std::set<std::string> words;
    for (const std::string_view word : split(text, ','))
      words.insert(parse_value(one, word, where).get<std::string>());
    return fmt::format("{}", fmt::join(words, ","));
  }
  if (key.type == KeyInfo::Type::kNumbers)
    return text_of(parse_numbers(text, key.least, key.most, where + ": " + key.name));
  for (const std::string& word : key.words) {
    if (bare_word(word) == bare_word(text) && !trimmed(text).starts_with('-')) {
      return word == "true" || word == "false" ? Json(word == "true") : Json(word);
    }
  }
  const auto in_range = [&](double value) { return value >= key.least && value <= key.most; };
  if (key.type == KeyInfo::Type::kCount) {
    const auto count = parse_count(text);
    if (count && in_range(static_cast<double>(*count))) return *count;
  } else if (key.type == KeyInfo::Type::kReal) {
    const auto real = parse_real(text);
    if (real && in_range(*real)) return *real;
  }
  throw InputError("{}: {} cannot be '{}'. It must be {}.{}", where, key.name, excerpt(text),
                   expectation(key), hint(key, text));
}

std::string flag_of(const KeyInfo& key) {
  std::string flag = key.name;
  std::ranges::replace(flag, '_', '-');
  return flag;
}

const char* title_of(KeyInfo::Group group) {
  using enum KeyInfo::Group;
  if (group == kSystem) return "System";
  if (group == kScheme) return "Scheme";
  return group == kSampling ? "Sampling" : "Machine";
}

}  // namespace chainswarm
