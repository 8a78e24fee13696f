#include "host/base/format.hpp"
#include "host/config/start_file.hpp"
#include "host/config/xyz.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

const std::string kConfig =
    "# density \xCF\x81\nshape = \"dimers\"\nparticles = 32\ndensity = [0.5, 0.7]\nrefresh = "
    "inf\nvoronoi = false\n\n[[case]]\nscheme = \"rotation\"\nreplicas = 1e3\n";

const std::string kFrame =
    "4\nLattice=\"6 0 0 0 5 0 0 0 1\" Properties=species:S:1:pos:R:3:radius:R:1:molecule:I:1 "
    "pbc=\"T T F\"\n"
    "X 1.0 1.0 0 0.5 2\nX 4.0 3.0 0 0.5 1\nX 2.0 1.0 0 0.5 2\nX 4.0 4.0 0 0.5 1\n";

std::string configs_of(const std::string& bytes) {
  std::string all;
  for (const Spec& of : cases_of(decode_text(bytes, "test"))) all += to_text(config_of(of));
  return all;
}

// A few random edits, with the pieces that parsers trip on.
std::string mutated(std::string text, Dice& dice) {
  static const std::vector<std::string> kPieces{"\"",       "'",    "\n",
                                                "\r",       ",",    "=",
                                                "[",        "]",    "[[case]]",
                                                "{",        "#",    "\\",
                                                ":",        " ",    "-",
                                                ".",        "e999", "nan",
                                                "inf",      "0",    "99999999999999999999",
                                                "\xFF\xFE", "\xC2", std::string(1, '\0')};
  for (std::size_t edits = 1 + dice.below(3); edits > 0; --edits) {
    const std::size_t place = dice.below(text.size() + 1);
    text.erase(place, dice.below(20) == 0 ? text.size() : dice.below(4));
    if (dice.below(4) != 0) text.insert(place, kPieces[dice.below(kPieces.size())]);
  }
  return text;
}

}  // namespace

TEST_CASE("a configuration means the same however it was saved", "[host]") {
  const std::string expected = configs_of(kConfig);
  std::string ascii = kConfig;
  ascii.replace(ascii.find('\xCF'), 2, "rho");
  const auto each_letter = [&](auto change) {
    std::string text;
    for (const char letter : ascii) text += change(letter);
    return text;
  };
  CHECK(configs_of("\xEF\xBB\xBF" + kConfig) == expected);
  CHECK(configs_of("# densit\xE9\n" + ascii) == expected);
  CHECK(configs_of(each_letter([](char c) {
          return c == '\n' ? std::string("\r\n") : std::string(1, c);
        })) == expected);
  CHECK(configs_of(each_letter([](char c) { return static_cast<char>(std::toupper(c)); })) ==
        expected);
  const std::string little = each_letter([](char c) { return std::string{c, '\0'}; });
  const std::string big = each_letter([](char c) { return std::string{'\0', c}; });
  for (const std::string& wide : {little, "\xFF\xFE" + little, big, "\xFE\xFF" + big})
    CHECK(configs_of(wide) == expected);
}

TEST_CASE("bad input is refused with the place and the remedy", "[host]") {
  const std::string base = "shape = 'disks'\nparticles = 64\n";
  const auto [text, part] = GENERATE(table<std::string, std::string>({
      {"densty = 0.5", "line 3: there is no key 'densty'. Did you mean 'density'?"},
      {"density = 70", "for 70%, write 0.7"},
      {"density = 0.95", "generated up to 0.80"},
      {"density = nan", "line 3: density cannot be 'nan'"},
      {"density = 0,5", "with a point, not a comma"},
      {"density = '0,5'", "with a point, not a comma"},
      {"density = []", "is empty"},
      {"density = 0.5\naspect = 0.02", "box is too small"},
      {"density = 0.5\nscheme = rotation", "key = \"word\""},
      {"density = 0.5\nscheme = 'rotaton'", "Did you mean rotation?"},
      {"density = 0.5\nradius = 2", "line 4: radius applies only to disks under rotation"},
      {"density = 0.5\nscheme = 'DirectR'\nkernel = 'straight'", "does not already set the kernel"},
      {"density = 0.5\nscheme = 'axes'\nrefresh = inf", "not ergodic"},
      {"density = 0.5\nscheme = 'hybrid'", "not defined for disks"},
      {"density = 0.5\nrefresh = -inf", "refresh cannot be"},
      {"density = 0.5\nreplicas = 2.5", "a whole number"},
      {"density = 0.5\n[run]\nseed = 1", "[run] is not allowed"},
      {"density = 0.5\nburn_in = 1\nburn-in = 2", "given twice"},
      {"density = 0.5\n[[case]]\nwalltime = 5", "holds for the whole run"},
      {"", "density is required"},
  }));
  const std::string toml = base + text;
  const std::string message = refusal([&] { cases_of(toml); });
  INFO(message);
  CHECK(mentions(message, part));
}

TEST_CASE("flags are checked like keys", "[host]") {
  CHECK(mentions(refusal([] { specs("shape=disks particles=64 density=0,5"); }),
                 "write decimals with a point"));
  CHECK(mentions(refusal([] { specs("shape=disks particles=64 density=0.5 burn_in=1,000"); }),
                 "thousands"));
  CHECK(mentions(refusal([] { specs("shape=dimers particles=8 density=0.5 scheme=translation"); }),
                 "never turns a dimer"));
  CHECK(spec("shape=disks particles=64 density=0.5 seed=18446744073709551615").seed ==
        ~std::uint64_t{0});
  std::string hundred = "1";
  for (int i = 2; i <= 100; ++i) hundred += "," + std::to_string(i);
  CHECK(mentions(refusal([&] {
                   specs(fmt::format(
                       "shape=disks particles=64 density=0.5 seed={0} refresh={0} sweeps={0}",
                       hundred));
                 }),
                 "1000000 cases"));
}

TEST_CASE("lists multiply, tables and flags override, and keys drop where they do not apply",
          "[host]") {
  Settings settings = parse_settings(
      "shape = 'disks'\nparticles = [9, 16]\ndensity = 0.3\nsweeps = 5\nscheme = ['rotation', "
      "'metropolis']\nradius = [1, 2]\n"
      "[[case]]\n[[case]]\nparticles = 25\ndensity = 0.5",
      "test");
  settings.flags = {parse_flag(find_key("density", ""), "0.4"),
                    parse_flag(find_key("target_error", ""), "0.1")};
  std::string seen;
  for (const Spec& of : expand_cases(settings)) {
    CHECK((of.density == 0.4 && !of.sweeps));
    seen += fmt::format("{}{}{} ", of.particles, of.scheme->name[0],
                        config_of(of).value("radius", 0.0));
  }
  CHECK(seen == "9r1 9r2 9m0 16r1 16r2 16m0 25r1 25r2 25m0 ");
}

TEST_CASE("extended XYZ is scaled by its radius and sorted by molecule", "[host]") {
  const XyzFile file = parse_xyz(kFrame + kFrame, "test");
  CHECK(file.side[0] == 12);
  CHECK(file.frames.size() == 2);
  CHECK(file.frames[0][1].y == 8);
  CHECK(file.lines[1] == std::vector<std::size_t>{10, 12, 9, 11});
  CHECK(mentions(refusal([] { parse_xyz(kFrame.substr(0, kFrame.size() - 18), "f"); }),
                 "ends in the middle"));
  CHECK(mentions(refusal([] { parse_xyz("2\nplain\nX 0 0 0\nX 3 0 0\n", "f"); }),
                 "f line 2: there is no box"));
}

TEST_CASE("mutated files are read or refused, and nothing else", "[host]") {
  Dice dice(7);
  int configs = 0;
  int frames = 0;
  for (int i = 0; i < 5000; ++i) {
    configs += refusal([&] { configs_of(mutated(kConfig, dice)); }) == "(accepted)" ? 1 : 0;
    frames +=
        refusal([&] { parse_xyz(decode_text(mutated(kFrame, dice), "f"), "f"); }) == "(accepted)"
            ? 1
            : 0;
  }
  CHECK((configs > 100 && configs < 4000));
  CHECK((frames > 100 && frames < 4000));
}

TEST_CASE("errors are shown in the last places", "[host]") {
  CHECK(with_error(4.4812, 0.0431) == "4.481(43)");
  CHECK(with_error(0.5, 0.000998) == "0.5000(10)");
  CHECK(with_error(1234.4, 210.2) == "1234(210)");
}

}  // namespace chainswarm::test
