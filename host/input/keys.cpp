#include "host/input/keys.hpp"

#include <algorithm>
#include <cmath>

#include "host/errors.hpp"
#include "host/input/text.hpp"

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
          ? fmt::format("a whole number from {:.0f} to {:.0f}", key.least, key.most)
          : fmt::format("a number from {:g} to {:g}", key.least, key.most);
  return key.words.empty() ? range : range + ", or " + words;
}

std::string hint(const KeyInfo& key, std::string_view text) {
  if (key.type == KeyInfo::Type::kWord) {
    return fmt::format(" Did you mean {}?", nearest_word(text, key.words));
  }
  if (text.find(',') != std::string_view::npos) {
    return " Write decimals with a point, not a comma, and a list as [1, 2].";
  }
  const auto number = parse_real(text);
  if ((key.name == "density" || key.name == "target_error") && number && *number > key.most &&
      *number < 100) {
    return fmt::format(" It is a fraction: for {:g}%, write {:g}.", *number, *number / 100);
  }
  return "";
}

}  // namespace

const std::vector<KeyInfo>& all_keys() {
  using enum KeyInfo::Type;
  // clang-format off
  static const std::vector<KeyInfo> kKeys{
    {"shape", "System", kWord, {"disks", "dimers", "spheres"}, 0, 0, "disks, dimers or spheres (required)"},
    {"particles", "System", kCount, {}, 2, 4096, "number of particles, 2 to 4096 (required)"},
    {"density", "System", kReal, {}, 1e-4, 2, "packing fraction (required)"},
    {"aspect", "System", kReal, {}, 0.01, 100, "Ly/Lx (1)"},
    {"potential", "System", kWord, {"hard", "power"}, 0, 0, "hard or power (hard)"},
    {"epsilon", "System", kReal, {}, 1e-3, 1000, "power: strength in kT (1)"},
    {"exponent", "System", kReal, {}, 1, 1000, "power: n of (2/r)^n (12)"},
    {"cutoff", "System", kReal, {}, 2.01, 16, "power: range in radii (3.6)"},
    {"core", "System", kWord, {"true", "false"}, 0, 0, "power: true keeps the hard core (false)"},
    {"start", "System", kText, {}, 0, 0, "extended XYZ file to start from (generated)"},
    {"scheme", "Scheme", kWord,
     {"axes", "translation", "rotation", "hybrid", "ecmc-met", "metropolis", "StraightTXY", "DirectTXY",
      "StraightT", "ReflectT", "DirectT", "StraightR", "ReflectR", "DirectR", "Rbisector"}, 0, 0,
     "axes, translation, rotation, hybrid, ecmc-met, metropolis, or a name from the paper such as DirectR (translation; dimers hybrid)"},
    {"kernel", "Scheme", kWord, {"straight", "reflect", "direct"}, 0, 0, "straight, reflect or direct (direct; axes straight)"},
    {"refresh", "Scheme", kReal, {"inf"}, 1e-4, 1e6, "chain length over Lx, or inf (10; 0.2 for axes, ecmc-met and straight translation)"},
    {"refresh_law", "Scheme", kWord, {"fixed", "exponential"}, 0, 0, "fixed or exponential (fixed)"},
    {"radius", "Scheme", kReal, {}, 0.05, 1e6, "disks' rotation: radius of the circle (4)"},
    {"radius_spread", "Scheme", kReal, {}, 0, 1e6, "disks' rotation: Gaussian width of the radius (0)"},
    {"turn", "Scheme", kWord, {"clockwise", "anticlockwise", "both"}, 0, 0, "disks' rotation: clockwise, anticlockwise or both (clockwise)"},
    {"speed", "Scheme", kWord, {"unit", "gaussian"}, 0, 0, "translation: unit or gaussian (unit)"},
    {"max_shift", "Scheme", kReal, {}, 1e-4, 1024, "Metropolis shift in radii (tuned)"},
    {"max_angle", "Scheme", kReal, {"pi"}, 1e-4, 3.1416, "Metropolis turn in radians, up to pi (tuned)"},
    {"replicas", "Sampling", kCount, {"auto"}, 1, 1 << 24, "independent systems, or auto to fill the machine (auto)"},
    {"seed", "Sampling", kCount, {}, 0, 0x1p64, "64 bits (1)"},
    {"sweeps", "Sampling", kReal, {}, 1e-3, 1e12, "production length of each replica (from target_error)"},
    {"target_error", "Sampling", kReal, {}, 1e-4, 0.5, "relative error wanted on the slow tau_int, when sweeps is absent (0.02)"},
    {"burn_in", "Sampling", kReal, {}, 0, 1e12, "sweeps discarded (from a pilot run)"},
    {"interval", "Sampling", kReal, {}, 1e-3, 1e9, "sweeps between samples (from a pilot run)"},
    {"series", "Sampling", kCount, {"all"}, 0, 1 << 24, "replicas that keep their time series, or all (16)"},
    {"voronoi", "Sampling", kWord, {"true", "false"}, 0, 0, "dimers: false skips the monomers' psi6, the dearest observable (true)"},
    {"engine", "Machine", kWord, {"auto", "cuda", "cpu", "reference"}, 0, 0, "auto, cuda, cpu or reference (auto)"},
    {"threads", "Machine", kCount, {"all"}, 1, 4096, "CPU threads (all)"},
    {"gpus", "Machine", kText, {}, 0, 0, "devices, such as 0,2 (all)", true},
    {"shard", "Machine", kText, {}, 0, 0, "K/M: part K, from 0, of M parts of the replicas", true},
    {"checkpoint", "Machine", kReal, {}, 1e-3, 1e9, "seconds between checkpoints (60, or more if they are slow)", true},
    {"walltime", "Machine", kReal, {}, 1e-3, 1e9, "seconds after which to save and stop", true},
  };
  // clang-format on
  return kKeys;
}

const KeyInfo& find_key(std::string_view name, const std::string& where) {
  std::vector<std::string> names;
  for (const KeyInfo& key : all_keys()) {
    if (bare_word(key.name) == bare_word(name)) return key;
    names.push_back(key.name);
  }
  throw InputError(
      "{}: there is no key '{}'. Did you mean '{}'? `chainswarm run --help` lists them.", where,
      excerpt(name), nearest_word(name, names));
}

Json parse_value(const KeyInfo& key, std::string_view text, const std::string& where) {
  if (key.type == KeyInfo::Type::kText) return std::string(text);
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

}  // namespace chainswarm
