// Every key, with all that there is to know of it. A move declares its own
// (src/state/move_info.hpp).
#include <numbers>

#include "host/base/text.hpp"
#include "host/model/annealing.hpp"
#include "host/model/convex.hpp"
#include "host/model/insertions.hpp"
#include "host/model/keys.hpp"
#include "host/model/lattices.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace key_table {

using enum KeyMember::Type;

template <class T>
T number_in(const Json& value, const T* /*kind*/) {
  return value.get<T>();
}
template <class T>
T number_in(const Json& value, const std::optional<T>* /*kind*/) {
  return value.get<T>();
}

// The key's type follows from that of its member of Spec.
template <class T>
KeyMember of(T Spec::* member) {
  if constexpr (std::is_enum_v<T> || std::is_pointer_v<T>) {
    std::vector<std::string> words;
    for (const auto& spelling : spellings(T{})) words.push_back(spelling.first);
    return {kWord, words, [=](Spec& spec, const Json& value) { spec.*member = named<T>(value); },
            [=](const Spec& spec) {
              return std::is_pointer_v<T> && spec.*member == T{} ? Json()
                                                                 : Json(name_of(spec.*member));
            }};
  } else {
    using Value = decltype(number_in({}, static_cast<T*>(nullptr)));
    KeyMember key{std::is_floating_point_v<Value> ? kReal : kCount,
                  {},
                  [=](Spec& spec, const Json& value) { spec.*member = value.get<Value>(); },
                  [=](const Spec& spec) {
                    const std::optional<Value> value = spec.*member;
                    return value ? Json(*value) : Json();
                  }};
    if constexpr (std::is_same_v<T, bool>) {
      key.type = kWord;
      key.words = {"true", "false"};
    }
    return key;
  }
}

KeyMember of(std::string Spec::* member) {
  return {kText,
          {},
          [=](Spec& spec, const Json& value) { spec.*member = value; },
          [=](const Spec& spec) { return (spec.*member).empty() ? Json() : Json(spec.*member); }};
}

KeyMember of(std::vector<double> Spec::* member) {
  return {kNumbers,
          {},
          [=](Spec& spec, const Json& value) {
            spec.*member = parse_numbers(as_typed(value), 0, 1e9, "a list");
          },
          [=](const Spec& spec) { return (spec.*member).empty() ? Json() : Json(spec.*member); }};
}

KeyMember some_of(std::vector<std::string> words, std::string Spec::* member) {
  KeyMember key = of(member);
  key.type = kWords;
  key.words = std::move(words);
  return key;
}

KeyMember one_of(std::vector<std::string> words, std::string Spec::* member) {
  KeyMember key = some_of(std::move(words), member);
  key.type = kWord;
  return key;
}

// One whose value in a configuration is not just its member's.
KeyMember shown_as(KeyMember key, std::function<Json(const Spec&)> get) {
  key.get = std::move(get);
  return key;
}
// One that a configuration has only while it is on.
template <class T>
KeyMember while_on(T Spec::* member) {
  return shown_as(of(member),
                  [=](const Spec& spec) { return spec.*member ? Json(spec.*member) : Json(); });
}
// The machine does not change the result.
KeyMember never_shown(KeyMember key) {
  return shown_as(std::move(key), [](const Spec&) { return Json(); });
}

KeyMember of_sites() {
  return {kSites,
          {},
          [](Spec& spec, const Json& value) { spec.sites = parse_sites(as_typed(value), "sites"); },
          [](const Spec& spec) {
            Json all;
            for (const Site& site : spec.sites)
              all.push_back(site.z ? Json{site.x, site.y, *site.z, site.radius}
                                   : Json{site.x, site.y, site.radius});
            return all;
          }};
}

KeyMember of_vertices() {
  return {kVertices,
          {},
          [](Spec& spec, const Json& value) {
            spec.vertices = parse_vertices(as_typed(value), "vertices");
          },
          [](const Spec& spec) {
            Json all;
            for (const Vector& place : spec.vertices.places)
              all.push_back(spec.vertices.dimensions == 3 ? Json{place.x, place.y, place.z}
                                                          : Json{place.x, place.y});
            return all;
          }};
}

KeyMember of_start() {
  return {kText,
          {},
          [](Spec& spec, const Json& value) {
            spec.asks_for_fluid = value == kRandomStart;
            spec.asks_for_slab = value == kSlabStart;
            spec.start = spec.asks_for_fluid || spec.asks_for_slab ? "" : value.get<std::string>();
          },
          [](const Spec& spec) {
            if (spec.asks_for_slab) return Json(kSlabStart);
            return spec.asks_for_fluid ? Json(kRandomStart) : of(&Spec::start).get(spec);
          }};
}

KeyMember of_team() {
  return never_shown({kWord,
                      {"auto", "2", "4", "8", "16", "32", "block"},
                      [](Spec& spec, const Json& value) { spec.team = team_of(value); }});
}

KeyRow row_of(const Parameter* own) {
  const auto spelled = [own](double value) {
    return own->words.empty() ? Json(value) : Json(own->words.at(static_cast<std::size_t>(value)));
  };
  const auto set = [own](Spec& spec, const Json& value) {
    spec.move_keys[own->name] =
        own->words.empty()
            ? value.get<double>()
            : static_cast<double>(std::ranges::find(own->words, value.get<std::string>()) -
                                  own->words.begin());
  };
  const auto get = [=](const Spec& spec) {
    return spelled(spec.scheme != nullptr ? spec.situation()[own->name] : own->usual);
  };
  return {.name = own->name,
          .member = {own->words.empty() ? kReal : kWord, own->words, set, get},
          .least = own->least,
          .most = own->most,
          .help = own->help,
          .otherwise = own->usual_text,
          .scope = own->applies_to};
}

bool is_ball(const Spec& spec) { return spec.shape->sites.size() == 1; }
bool is_soft(const Spec& spec) { return spec.soft(); }
bool flows(const Spec& spec) { return spec.flows(); }
bool starts_from_file(const Spec& spec) { return !spec.start.empty() && !spec.starts_as_crystal(); }
// A start that has not been read yet may bring a mixture.
bool may_be_mixed(const Spec& spec) {
  return is_ball(spec) && (spec.is_mixture() || (starts_from_file(spec) && !spec.start_frames));
}

using enum KeyRow::Trait;
constexpr const char* kSoft = "soft potentials";
constexpr const char* kBalls = "disks and spheres";
constexpr const char* kPolytopes = "polygons and polyhedra";
constexpr const char* kFromFile = "starts from a file";
constexpr const char* kOfTable = R"(potential = "table")";
constexpr double kEndless = std::numeric_limits<double>::infinity();

// clang-format off
std::vector<KeyRow> of_system() {
  return {
    {.name = "shape", .member = shown_as(of(&Spec::shape), [](const Spec& s) { return s.shape != nullptr ? Json(s.shape->name) : Json(); }),
     .help = "the kind of particle", .otherwise = "required"},
    {.name = "particles", .member = of(&Spec::particles), .least = 2, .most = kMostParticles,
     .help = "the number of particles, N", .otherwise = "required", .traits = kInPositions},
    {.name = "density", .member = of(&Spec::density), .least = 1e-4, .most = 2,
     .help = "packing fraction; at constant pressure, the initial one", .otherwise = "required, but for a slab or with pressure", .traits = kInPositions},
    {.name = "number_density", .member = of(&Spec::number_density), .least = 1e-6, .most = 1e5,
     .help = "N (2 sigma)^d / V, in place of density", .otherwise = "from density",
     .rival = "density", .traits = kInPositions | kNotInRandomKey},
    {.name = "pressure", .member = of(&Spec::pressure), .least = 1e-6, .most = 1e4, .stand_ins = {{"none", nullptr}},
     .help = "beta P (2 sigma)^d, held in place of the volume", .otherwise = "none"},
    {.name = "box_moves", .member = of(&Spec::box_moves), .help = "volume keeps the box's aspect; sides moves each side alone",
     .otherwise = "volume; sides from a lattice", .scope = "runs with a pressure", .applies = [](const Spec& s) { return s.pressure.has_value(); }},
    {.name = "aspect", .member = of(&Spec::aspect), .least = 0.01, .most = 100, .help = "Ly/Lx", .traits = kInPositions},
    {.name = "sites", .member = of_sites(),
     .help = "a body's disks, as x,y,r;x,y,r, or spheres, as x,y,z,r;x,y,z,r", .otherwise = "required",
     .scope = "bodies", .traits = kInPositions | kSize},
    {.name = "bond", .member = of(&Spec::bond), .least = 0.01, .most = 2,
     .help = "the distance between a dumbbell's centres", .scope = "dumbbells"},
    {.name = "corners", .member = of(&Spec::corners), .least = 3, .most = kMostPolygonVertices,
     .help = "a regular polygon's number of corners, on a circle of radius 1", .otherwise = "required, or vertices", .scope = "polygons", .rival = "vertices"},
    {.name = "solid", .member = one_of(names_of_solids(), &Spec::solid),
     .help = "a polyhedron with its corners on a sphere of radius 1", .otherwise = "required, or vertices", .scope = "polyhedra", .rival = "vertices"},
    {.name = "vertices", .member = of_vertices(),
     .help = "the corners of a convex body, in any order: up to 16 as x,y;x,y, or up to 12 as x,y,z;x,y,z", .otherwise = "none", .scope = kPolytopes},
    {.name = "rounding", .member = of(&Spec::rounding), .most = kGreatestRadius,
     .help = "the radius by which the body is widened", .scope = kPolytopes},
    {.name = "length", .member = of(&Spec::rod_length), .least = 0.1, .most = 60,
     .help = "the distance between a spherocylinder's caps' centres, which is twice L/D", .otherwise = "required", .scope = "spherocylinders"},
    {.name = "radii", .member = of(&Spec::radii), .least = kLeastRadius, .most = kGreatestRadius,
     .help = "the species' radii, as 1,1.4", .otherwise = "1", .scope = kBalls, .applies = is_ball, .traits = kInPositions | kSize},
    {.name = "shares", .member = of(&Spec::shares), .least = 1e-9, .most = 1e9,
     .help = "the species' proportions, as 2,1", .otherwise = "equal", .scope = "disks and spheres with radii",
     .applies = [](const Spec& s) { return is_ball(s) && !s.radii.empty(); }, .traits = kInPositions | kSize},
    {.name = "polydispersity", .member = of(&Spec::polydispersity), .most = 0.4,
     .help = "standard deviation of evenly spread radii of mean 1", .scope = kBalls, .applies = is_ball,
     .traits = kInPositions | kSize | kOffAtFirst},
    {.name = "walls", .member = of(&Spec::walls), .help = "slit has walls at y = 0 and Ly, box on all sides; ball is round", .traits = kOffAtFirst},
    {.name = "field", .member = of(&Spec::field), .least = -100, .most = 100,
     .help = "A of each site's energy A cos(2 pi m y/Ly), in kT", .traits = kOffAtFirst},
    {.name = "field_waves", .member = of(&Spec::field_waves), .least = 1, .most = 64,
     .help = "m of the field's cosine", .scope = "runs with a field", .applies = [](const Spec& s) { return s.field != 0; }},
    {.name = "gravity", .member = of(&Spec::gravity), .least = -1000, .most = 1000,
     .help = "g of each site's energy g y, in kT a radius, between walls", .traits = kOffAtFirst},
    {.name = "trap", .member = of(&Spec::trap), .least = -1000, .most = 1000,
     .help = "A of each site's energy A r^2, with r from a ball's centre", .traits = kOffAtFirst},
    {.name = "field_table", .member = of(&Spec::field_table),
     .help = "your own field: a file with the columns y/Ly and energy", .otherwise = "none", .traits = kPath | kNotInRandomKey},
    {.name = "tether", .member = while_on(&Spec::tether), .most = 1e6,
     .help = "A of each particle's energy A u^2, with u the offset from its lattice point", .otherwise = "0"},
    {.name = "potential", .member = of(&Spec::potential), .help = "the interaction between sites"},
    {.name = "epsilon", .member = of(&Spec::epsilon), .least = -1e6, .most = 1e6,
     .help = "the potential's strength or depth, in kT", .scope = kSoft, .applies = is_soft},
    {.name = "temperature", .member = of(&Spec::temperature), .least = 1e-6, .most = 1000,
     .help = "1/epsilon, in place of epsilon", .otherwise = "from epsilon", .scope = kSoft, .applies = is_soft,
     .rival = "epsilon", .traits = kNotInRandomKey},
    {.name = "exponent", .member = of(&Spec::exponent), .least = 1, .most = 1000,
     .help = "n of the power law (2/r)^n", .scope = R"(potential = "power")"},
    {.name = "screening", .member = of(&Spec::screening), .least = 1e-3, .most = 30,
     .help = "Yukawa's kappa, per radius", .scope = R"(potential = "yukawa")"},
    {.name = "cutoff", .member = of(&Spec::cutoff), .least = 0.1, .most = 64,
     .help = "the range of a pair of radius 1, in radii",
     .otherwise = "lj 5; well 3; power 3.6 and yukawa 6, or more if they reach farther; a table's end",
     .scope = "the potentials power, lj, well, yukawa and table"},
    {.name = "shift", .member = of(&Spec::shift),
     .help = "whether the energy is shifted to 0 at the cutoff", .scope = "the potentials power, lj, yukawa and table"},
    {.name = "core", .member = of(&Spec::core),
     .help = "true keeps the hard core", .scope = "the potentials power, lj, wca, yukawa and table"},
    {.name = "tail", .member = while_on(&Spec::tail),
     .help = "whether the means are corrected for what lies beyond the cutoff; shift is then false", .otherwise = "false",
     .scope = "the potentials power, lj and yukawa", .traits = kNotInRandomKey},
    {.name = "table", .member = of(&Spec::table),
     .help = "your own potential: a file with the columns r and energy", .otherwise = "required", .scope = kOfTable,
     .traits = kPath | kNotInRandomKey},
    {.name = "table_unit", .member = of(&Spec::table_unit), .least = 1e-12, .most = 1e12, .stand_ins = {{"radius", 1}, {"diameter", 2}},
     .help = "the table's unit of length, by name or in radii", .otherwise = "the file's own, or radius",
     .scope = kOfTable, .traits = kAboutReading | kNotInRandomKey},
    {.name = "pair_diameters", .member = of(&Spec::pair_diameters), .most = 2 * kGreatestRadius,
     .help = "contact distances of the species' pairs AA, AB, BB, AC ...; 0 for no interaction", .otherwise = "the sums of the radii",
     .scope = kBalls, .applies = is_ball},
    {.name = "pair_epsilons", .member = of(&Spec::pair_epsilons), .most = 1000,
     .help = "factors on epsilon for the pairs AA, AB, BB, AC ...", .otherwise = "1", .scope = "soft disks and spheres",
     .applies = [](const Spec& s) { return is_ball(s) && s.soft(); }},
    {.name = "start", .member = of_start(),
     .help = "random, for the fluid; slab, for a liquid in its vapour; hexagonal, square, fcc, bcc or cubic; or a file: extended XYZ, GSD, LAMMPS dump, each as FILE or FILE:FRAME, or OUT.h5[:CASE]",
     .otherwise = "random, and checked against a lattice near freezing", .traits = kPath | kInPositions | kNotInRandomKey},
    {.name = "start_unit", .member = of(&Spec::start_unit), .least = 1e-12, .most = 1e12, .stand_ins = {{"radius", 1}, {"diameter", 2}},
     .help = "the start's unit of length, by name or in radii", .otherwise = "from the file's sizes or format",
     .scope = kFromFile, .applies = starts_from_file, .traits = kAboutReading | kNotInRandomKey},
    {.name = "ignore", .member = some_of({"charges", "bonds", "molecules", "orientations", "types", "boundaries", "others"}, &Spec::ignore),
     .help = "parts of the start's file to leave out", .otherwise = "nothing",
     .scope = kFromFile, .applies = starts_from_file, .traits = kAboutReading | kNotInRandomKey},
  };
}

std::vector<KeyRow> of_chains() {
  return {
    {.name = "scheme", .member = of(&Spec::scheme), .help = "how the particles move",
     .otherwise = "translation; dimers hybrid; trimers, dumbbells and bodies rigid; convex bodies newtonian; best if target is a mean, at constant pressure, for annealing and for a slab"},
    {.name = "kernel", .member = of(&Spec::kernel), .help = "the direction after an event", .otherwise = "direct; axes straight",
     .scope = "event chains, not metropolis or newtonian", .applies = [](const Spec& s) { return s.scheme->takes_kernel; }},
    {.name = "refresh", .member = of(&Spec::refresh), .least = 1e-4, .most = 1e6, .stand_ins = {{"inf", kEndless}},
     .help = "chain length over Lx, or over a tile's width; or inf",
     .otherwise = "10; 0.5 for orbit, and for unions of spheres; 0.2 for axes, ecmc-met and straight translation, and with gravity or trap; 0.05 for straight axes in tiles",
     .scope = "event chains, not metropolis", .applies = flows},
    {.name = "refresh_law", .member = of(&Spec::refresh_law), .help = "the distribution of the chain length",
     .scope = "event chains with a finite refresh", .applies = [](const Spec& s) { return s.flows() && std::isfinite(s.refresh); }},
  };
}

std::vector<KeyRow> of_other_moves() {
  return {
    {.name = "swaps", .member = of(&Spec::swaps), .most = 100,
     .help = "swaps of two radii proposed for each event", .scope = "mixtures", .applies = may_be_mixed},
    {.name = "max_shift", .member = of(&Spec::max_shift), .least = 1e-4, .most = 1024,
     .help = "Metropolis shift in radii", .otherwise = "tuned", .scope = "the metropolis scheme",
     .applies = [](const Spec& s) { return !s.flows(); }, .traits = kLeftOpen | kNotInRandomKey},
    {.name = "max_angle", .member = of(&Spec::max_angle), .least = 1e-4, .most = 3.1416, .stand_ins = {{"pi", std::numbers::pi}},
     .help = "Metropolis turn in radians, up to pi", .otherwise = "tuned", .scope = "particles that turn, under metropolis or ecmc-met",
     .applies = [](const Spec& s) { return s.move().turn_share > 0 && !is_ball(s); }, .traits = kLeftOpen | kNotInRandomKey},
    {.name = "tile", .member = shown_as(of(&Spec::tile), [](const Spec& s) { return Json(s.shape != nullptr ? tile_size(s) : 0); }),
     .least = 1, .most = kLargestTile, .stand_ins = {{"auto", nullptr}, {"none", 0}},
     .help = "about how many particles a tile has; none runs one chain", .otherwise = "auto, which is none up to 4096 particles", .traits = kOffAtFirst | kLeftOpen},
  };
}

std::vector<KeyRow> of_sampling() {
  return {
    {.name = "replicas", .member = of(&Spec::replicas), .least = 1, .most = 1 << 24, .stand_ins = {{"auto", nullptr}},
     .help = "independent systems, or auto to fill the machine", .otherwise = "auto; for annealing, 512 in each population", .traits = kLeftOpen},
    {.name = "seed", .member = of(&Spec::seed), .most = 0x1p64, .help = "the random seed"},
    {.name = "sweeps", .member = of(&Spec::sweeps), .least = 1e-3, .most = 1e12,
     .help = "production length of each replica, or of each stage of annealing", .otherwise = "from target_error; for annealing 5", .rival = "target_error", .traits = kLeftOpen},
    {.name = "target", .member = of(&Spec::target),
     .help = "the quantity that target_error bounds: the slow tau_int, or a mean", .otherwise = "tau_int", .traits = kNotAnnealed},
    {.name = "target_error", .member = of(&Spec::target_error), .least = 1e-7, .most = 0.5,
     .help = "relative error wanted on the target, when sweeps is absent", .scope = "runs without sweeps",
     .applies = [](const Spec& s) { return !s.sweeps; }, .traits = kLeftOpen | kNotAnnealed},
    {.name = "burn_in", .member = of(&Spec::burn_in), .most = 1e12, .help = "sweeps discarded", .otherwise = "from a pilot run", .traits = kLeftOpen | kNotAnnealed},
    {.name = "interval", .member = of(&Spec::interval), .least = 1e-3, .most = 1e9, .help = "sweeps between samples", .otherwise = "from a pilot run", .traits = kLeftOpen | kNotAnnealed},
    {.name = "series", .member = of(&Spec::series), .most = 1 << 24, .stand_ins = {{"all", kAllSeries}},
     .help = "how many replicas keep their time series", .traits = kNotAnnealed},
    {.name = "voronoi", .member = of(&Spec::voronoi), .help = "whether the monomers' psi6, the dearest observable, is measured", .scope = "dimers"},
    {.name = "q6", .member = of(&Spec::q6), .help = "whether Q6, the dearest observable, is measured", .scope = "spheres"},
    {.name = "tensor", .member = while_on(&Spec::tensor), .help = "whether the pressure along each axis is measured",
     .otherwise = "false; true for a slab, or such a target", .scope = "event chains, not metropolis", .applies = flows},
    {.name = "insertions", .member = while_on(&Spec::insertions), .most = kMostInsertions,
     .help = "Widom's trials of each species, in each sample", .otherwise = "0; N if they are the target"},
    {.name = "trajectory", .member = of(&Spec::trajectory), .most = 1 << 24, .help = "how many replicas keep their configurations", .traits = kOffAtFirst | kNotAnnealed},
    {.name = "trajectory_interval", .member = of(&Spec::trajectory_interval), .least = 1e-3, .most = 1e12,
     .help = "sweeps between frames", .otherwise = "twice the slow tau_int", .scope = "runs with a trajectory",
     .applies = [](const Spec& s) { return s.trajectory > 0; }, .traits = kLeftOpen},
    {.name = "populations", .member = of(&Spec::populations), .least = 8, .most = 4096,
     .help = "how many independent populations share the replicas; turns annealing on", .otherwise = "none; 16 under anneal"},
    {.name = "stages", .member = of(&Spec::stages), .least = 2, .most = kMostStages,
     .help = "how many densities or temperatures, both ends included", .otherwise = "from a pilot run",
     .scope = "annealing", .applies = [](const Spec& s) { return s.anneals(); }, .traits = kLeftOpen},
    {.name = "from_temperature", .member = of(&Spec::from_temperature), .least = 1e-6, .most = 1000,
     .help = "the first stage's temperature", .otherwise = "4 times temperature, or more if the particles still attract there",
     .scope = "the annealing of soft potentials", .applies = [](const Spec& s) { return s.anneals() && s.soft(); }, .traits = kLeftOpen},
  };
}

std::vector<KeyRow> of_machine() {
  return {
    {.name = "team", .member = of_team(), .help = "GPU lanes to a replica", .otherwise = "auto"},
    // The reference engine alone has trajectories of its own.
    {.name = "engine", .member = shown_as(of(&Spec::engine), [](const Spec& s) { return s.engine == EngineId::kReference ? Json(name_of(s.engine)) : Json(); }),
     .help = "the implementation that samples", .otherwise = "auto"},
    {.name = "threads", .member = never_shown(of(&Spec::threads)), .least = 1, .most = 4096, .stand_ins = {{"all", nullptr}},
     .help = "CPU threads", .otherwise = "all"},
    {.name = "self_check", .member = never_shown(of(&Spec::self_check)),
     .help = "whether some of the work is done twice, to check the card and the vector instructions", .otherwise = "true"},
    {.name = "gpus", .member = {kText}, .help = "the GPUs to use, as 0,2", .otherwise = "all"},
    {.name = "shard", .member = {kText}, .help = "K/M: part K, from 0, of M parts of the replicas", .otherwise = "the whole run"},
    {.name = "checkpoint", .member = {kReal}, .least = 1e-3, .most = 1e9, .help = "seconds between checkpoints", .otherwise = "60, or more if saving is slow"},
    {.name = "walltime", .member = {kReal}, .least = 1e-3, .most = 1e9, .help = "seconds after which to save and stop", .otherwise = "no limit"},
  };
}
// clang-format on

}  // namespace key_table

const std::vector<KeyInfo>& all_keys() {
  static const std::vector<KeyInfo> kKeys = [] {
    using enum KeyInfo::Group;
    std::vector<KeyInfo> keys;
    const auto add = [&](KeyInfo::Group group, const std::vector<KeyRow>& rows) {
      for (const KeyRow& row : rows) keys.emplace_back(group, row);
    };
    add(kSystem, key_table::of_system());
    add(kScheme, key_table::of_chains());
    for (const Parameter* own : keys_of_moves()) add(kScheme, {key_table::row_of(own)});
    add(kScheme, key_table::of_other_moves());
    add(kSampling, key_table::of_sampling());
    add(kMachine, key_table::of_machine());
    return keys;
  }();
  return kKeys;
}

}  // namespace chainswarm
