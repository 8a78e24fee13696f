#include "host/base/format.hpp"
#include "host/formats/exports.hpp"
#include "host/formats/frames.hpp"
#include "host/formats/series_file.hpp"
#include "host/formats/table_text.hpp"
#include "host/model/bodies.hpp"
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
  for (const std::string& wide : {"\xFF\xFE" + little, "\xFE\xFF" + big})
    CHECK(configs_of(wide) == expected);
  CHECK_THROWS_AS(configs_of(little), InputError);
}

TEST_CASE("bad input is refused with the place and the remedy", "[host]") {
  const std::string base = "shape = 'disks'\nparticles = 64\n";
  const auto [text, part] = GENERATE(table<std::string, std::string>({
      {"densty = 0.5", "line 3: there is no key 'densty'. Did you mean 'density'?"},
      {"density = 70", "for 70%, write 0.7"},
      {"density = 0.95", "generated up to 0.83"},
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
      {"density = 0.5\nradii = [1, 1.4]\nshares = [1]", "2 radii but 1 shares"},
      {"density = 0.5\nradii = [1, -1]", "radii has '-1'"},
      {"density = 0.5\nradii = [1, 2]\nshares = [999, 1]", "no particle would have the radius 2"},
      {"density = 0.5\nradii = [1, 2]\npolydispersity = 0.1", "Give one of them"},
      {"density = 0.5\npair_diameters = [2, 1.6]", "2 values, and 1 species need 1"},
      {"density = 0.5\nswaps = 1", "swaps applies only to mixtures"},
      {"density = 0.5\nwalls = 'slit'\nscheme = 'orbit'", "It needs walls = ball"},
      {"density = 0.5\nscheme = 'newtonian'\nrefresh = inf", "not ergodic"},
      {"density = 0.5\n[[case]]\nshape = 'bodies'", "needs sites"},
      {"density = 0.5\n[[case]]\nshape = 'bodies'\nsites = [[0, 0]]", "disk 1 of sites is '0,0'"},
      {"density = 0.5\n[[case]]\nshape = 'bodies'\nsites = '0,0,1;1,0,0'",
       "disk 2 of sites has the radius 0"},
      {"density = 0.5\n[[case]]\nshape = 'bodies'\nsites = '0,0,1;30,0,1'",
       "too small for so large a body"},
      {"density = 0.5\n[[case]]\nshape = 'bodies'\nsites = "
       "'0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;"
       "0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1;0,0,1'",
       "Give 1 to 16"},
      {"density = 0.5\n[[case]]\nshape = 'trimers'\narm = 0", "arm cannot be '0'"},
      {"density = 0.5\n[[case]]\nshape = 'trimers'\nscheme = 'orbit'",
       "orbit is not defined for trimers"},
      {"", "density is required"},
  }));
  const std::string toml = base + text;
  const std::string message = refusal([&] { cases_of(toml); });
  INFO(message);
  CHECK(mentions(message, part));
}

TEST_CASE("any table comes back from its text, and the engines' form gives its values", "[host]") {
  Dice dice(11);
  for (int trial = 0; trial < 200; ++trial) {
    Knots knots{{dice.between(0, 2), 3}};
    for (std::size_t rows = 1 + dice.below(60); rows > 0; --rows) {
      // Even stretches, crowded ones and steps.
      const bool may_step = knots.size() > 1 && knots.end()[-2].x != knots.back().x;
      const double width = std::array{0.1, 1e-4, may_step ? 0 : 0.03}[dice.below(3)];
      knots.push_back({knots.back().x + width, dice.between(-2, 2)});
    }
    const char* const separator = std::array{" ", "\t", ",", ";"}[dice.below(4)];
    std::string text = trial % 2 == 0 ? "" : fmt::format("r{}energy\n", separator);
    for (const Knot& knot : knots) text += fmt::format("{}{}{}\n", knot.x, separator, knot.y);
    if (trial % 3 == 0) text.pop_back();
    REQUIRE(parse_table(text, "table", "r").knots == knots);

    const TabulatedPotential potential(knots);
    const auto part_at = [](const PackedKnots& part, float r) {
      return part.polyline().rows == 0 ? 0 : part.polyline().at(r).y;
    };
    for (std::size_t row = 1; row < knots.size(); ++row) {
      const double width = knots[row].x - knots[row - 1].x;
      if (width == 0) continue;
      const auto r = static_cast<float>(knots[row].x - width * dice.between(0.1, 0.9));
      REQUIRE(std::abs(part_at(potential.repulsion, r) - part_at(potential.attraction, r) -
                       value_at(knots, r)) < 2e-5 + 4e-6 / width);
    }
  }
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

TEST_CASE("extended XYZ is sorted by molecule", "[host]") {
  const Frames file = parse_frames(kFrame + kFrame, "test");
  CHECK(file.side[0] == 6);
  CHECK(file.frames.size() == 2);
  CHECK(file.frames[0][1].position.y == 4);
  CHECK(file.frames[1][0].place == 10);
  CHECK(mentions(refusal([] { parse_frames(kFrame.substr(0, kFrame.size() - 18), "f"); }),
                 "ends in the middle"));
  CHECK(mentions(refusal([] { parse_frames("2\nplain\nX 0 0 0\nX 3 0 0\n", "f"); }),
                 "f line 2: there is no box"));
}

TEST_CASE("mutated files are read or refused, and nothing else", "[host]") {
  Dice dice(7);
  int configs = 0;
  int frames = 0;
  for (int i = 0; i < 5000; ++i) {
    configs += refusal([&] { configs_of(mutated(kConfig, dice)); }) == "(accepted)" ? 1 : 0;
    frames +=
        refusal([&] { parse_frames(decode_text(mutated(kFrame, dice), "f"), "f"); }) == "(accepted)"
            ? 1
            : 0;
  }
  CHECK((configs > 100 && configs < 4000));
  CHECK((frames > 100 && frames < 4000));
}

TEST_CASE("mutated dumps, GSD files, series and sites are read or refused too", "[host]") {
  const Spec of = spec("shape=trimers particles=2 density=0.1");
  const Params params = params_of(of);
  const Swarm two(params, {}, {0, 1}, 0);
  const std::string gsd = format_gsd(of, {{Configuration(params, two.positions.data())}});
  const std::string dump =
      "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 8\n0 8\n0 "
      "1\nITEM: ATOMS id xs ys\n2 0.1 0.1\n1 0.5 0.5\n";
  CHECK(parse_frames(gsd, "f").frames[0].size() == 6);
  CHECK(parse_frames(dump, "f").frames[0][0].position.x == 4);
  Dice dice(8);
  std::array<int, 4> accepted{};
  for (int i = 0; i < 3000; ++i) {
    std::string flipped = gsd;
    flipped[dice.below(gsd.size())] = static_cast<char>(dice.word());
    const std::array messages{
        refusal([&] { parse_frames(flipped, "f"); }),
        refusal([&] { parse_frames(mutated(dump, dice), "f"); }), refusal([&] {
          parse_series(mutated("a,b\n3,1\n1,4\n1,5\n9,2\n6,5\n3,5\n8,9\n7,9\n3,2\n", dice), "f");
        }),
        refusal([&] {
          parse_sites(mutated("-1.25,0.5,1.75; 1.25,0.125,0.75; 2.5,2.5,1.5", dice), "f");
        })};
    for (std::size_t k = 0; k < messages.size(); ++k)
      accepted[k] += messages[k] == "(accepted)" ? 1 : 0;
  }
  for (const int count : accepted) CHECK((count > 20 && count < 2950));
}

TEST_CASE("the area of a union of disks agrees with counting points", "[host]") {
  Dice dice(3);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<Site> disks(1 + dice.below(8));
    for (Site& disk : disks)
      disk = {dice.between(-1, 1), dice.between(-1, 1), dice.between(0.1, 1)};
    disks.push_back(disks.front());
    constexpr int kPoints = 20000;
    double share = 0;
    for (int i = 0; i < kPoints; ++i) {
      const double x = dice.between(-2, 2);
      const double y = dice.between(-2, 2);
      const auto covers = [&](const Site& disk) {
        return std::hypot(x - disk.x, y - disk.y) < disk.radius;
      };
      share += std::ranges::any_of(disks, covers) ? 1.0 / kPoints : 0;
    }
    CHECK(std::abs(area_of_union(disks) / 16 - share) <
          4 * std::sqrt(share * (1 - share) / kPoints));
  }
  // The excluded area of two dimers is 30.418633.
  const Spec two = spec("shape=dimers particles=2 density=0.1");
  const double volume = two.content() / two.density;
  CHECK(std::abs(known_values(two).at(0).value.value - (1 + volume / (volume - 30.418633)) / 2) <
        1e-7);
  CHECK(fold_of(parse_sites("0,0,1;2,0,1;1,1.732,1", "")) == 3);
  CHECK(fold_of(parse_sites("0,0,1;2,0,1;1,1.732,0.9", "")) == 1);
}

TEST_CASE("errors are shown in the last places", "[host]") {
  CHECK(with_error(4.4812, 0.0431) == "4.481(43)");
  CHECK(with_error(0.5, 0.000998) == "0.5000(10)");
  CHECK(with_error(1234.4, 210.2) == "1234(210)");
}

}  // namespace chainswarm::test
