// One case as the user asked for it: a system, a scheme and how to sample it.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/base/json.hpp"
#include "host/model/hull.hpp"
#include "host/model/table.hpp"
#include "host/model/tabulated.hpp"

namespace chainswarm {

// The members are the configuration keys. An empty optional is for the program to choose.
struct Spec {
  const ShapeRow* shape = nullptr;
  std::uint32_t particles = 0;
  double density = 0;
  std::optional<double> number_density;  // if that is how the density was given
  std::optional<double> pressure;        // density and aspect are then those of the start
  BoxMoves box_moves = BoxMoves::kVolume;
  double aspect = 1;
  std::vector<Site> sites;  // also those that a bond gives, and the centre of a convex body
  double bond = 2;
  std::optional<std::uint32_t> corners;
  std::string solid;
  Vertices vertices;
  double rounding = 0;
  std::optional<double> rod_length;
  std::vector<double> radii;
  std::vector<double> shares;
  double polydispersity = 0;
  WallsId walls = WallsId::kNone;
  double field = 0;
  std::uint32_t field_waves = 1;
  double gravity = 0;
  double trap = 0;
  std::string field_table;
  double tether = 0;
  const PotentialRow* potential = &potential_rows().front();
  double epsilon = 1;
  std::optional<double> temperature;  // if that is how epsilon was given
  double exponent = 12;
  double screening = 1;
  double cutoff = 0;
  bool shift = true;
  bool core = false;
  bool tail = false;
  std::string table;
  std::optional<double> table_unit;  // in radii
  std::vector<double> pair_diameters;
  std::vector<double> pair_epsilons;
  std::string start;            // a lattice or a file
  bool asks_for_fluid = false;  // by start = "random"
  bool asks_for_slab = false;
  std::optional<double> start_unit;
  std::string ignore;

  const SchemeRow* scheme = nullptr;
  LiftingRule kernel = LiftingRule::kDirect;
  double refresh = 10;
  RefreshLaw refresh_law = RefreshLaw::kFixed;
  std::map<std::string, double> move_keys;  // those of them that were given
  double swaps = 0;
  std::optional<double> max_shift;
  std::optional<double> max_angle;
  std::optional<std::uint32_t> tile;  // 0 for none

  std::optional<std::uint32_t> replicas;
  std::uint64_t seed = 1;
  std::optional<double> sweeps;
  const ObservableRow* target = nullptr;  // whose mean target_error is about; null for tau_int
  double target_error = 0.02;
  std::optional<double> burn_in;
  std::optional<double> interval;
  std::uint32_t series = 16;
  bool voronoi = true;
  bool q6 = true;
  bool tensor = false;
  std::uint32_t insertions = 0;
  std::uint32_t trajectory = 0;
  std::optional<double> trajectory_interval;
  std::optional<std::uint32_t> populations;  // only if the case is annealed
  std::optional<std::uint32_t> stages;
  std::optional<double> from_temperature;

  EngineId engine = EngineId::kAuto;
  std::optional<std::uint32_t> threads;
  unsigned team = 0;  // auto
  bool self_check = true;

  // The frames of `start`, in fixed point: [frame][row of geometry][axis].
  std::shared_ptr<const std::vector<std::uint32_t>> start_frames;

  // What the keys of a convex body make.
  std::shared_ptr<const Hull> hull;

  // What `table` holds, once it is cut off and shifted.
  std::shared_ptr<const TabulatedPotential> tabulated;
  std::shared_ptr<const TabulatedField> tabulated_field;

  // Such a case goes on with the rows and channels that it began with.
  bool predates_format_3 = false;

  // The keys that the user chose, with their values, but for the start and the machine.
  Json given = Json::object();

  // How the start and the tables were understood, in sentences.
  std::vector<std::string> read;
  // What they said and the run does not honour. Only a case from before format 4 has any.
  std::vector<std::string> start_notes;

  [[nodiscard]] int dimensions() const { return shape->dimensions; }
  [[nodiscard]] const std::vector<Site>& body() const {
    return shape->sites.empty() ? sites : shape->sites;
  }
  // What gives a particle its symmetry: its sites, or its vertices.
  [[nodiscard]] std::vector<Site> outline() const;
  [[nodiscard]] std::uint32_t sites_per_particle() const { return body().size(); }
  [[nodiscard]] std::uint32_t site_count() const { return particles * sites_per_particle(); }
  // Particles then have a centre and an orientation of their own, beside their sites.
  [[nodiscard]] bool has_frames() const {
    return shape->id == ShapeId::kBodies || turns_in_space();
  }
  [[nodiscard]] bool turns_in_space() const { return shape->id == ShapeId::kSolids; }
  // Of a replica's first rows, which say where its particles are; and of those with its own box.
  [[nodiscard]] std::size_t place_words() const {
    return std::size_t{site_count() + (has_frames() ? 2 * particles : 0)} * dimensions();
  }
  [[nodiscard]] std::size_t geometry_words() const {
    return place_words() + (pressure ? kConditionsRows * dimensions() : 0);
  }
  [[nodiscard]] bool anneals() const { return populations.has_value(); }
  // The replicas that no shard or rank may part: a population, or else one.
  [[nodiscard]] std::uint32_t replicas_together() const {
    return populations ? replicas.value_or(0) / *populations : 1;
  }
  [[nodiscard]] std::vector<Species> species() const;
  [[nodiscard]] bool is_mixture() const { return species().size() > 1; }
  [[nodiscard]] std::vector<double> site_radii() const;
  // The greatest and the r.m.s. distance of a site from its particle's centre.
  [[nodiscard]] double reach() const;
  [[nodiscard]] double mean_reach() const;
  // The greatest distance between two of a particle's sites, or from one to its centre.
  [[nodiscard]] double length() const;
  [[nodiscard]] bool starts_as_crystal() const;
  [[nodiscard]] bool leaves_start_open() const {
    return start.empty() && !asks_for_fluid && !asks_for_slab;
  }
  [[nodiscard]] bool has_images() const { return trajectory > 0 && !predates_format_3; }
  [[nodiscard]] bool soft() const { return potential->curve != CurveId::kNone; }
  // Of the hard core of two sites of radius 1; 0 if there is none.
  [[nodiscard]] double core_diameter() const;
  [[nodiscard]] bool has_core() const { return core_diameter() > 0; }
  [[nodiscard]] bool has_pair_tables() const {
    return !pair_diameters.empty() || !pair_epsilons.empty();
  }
  [[nodiscard]] bool has_walls() const { return walls != WallsId::kNone; }
  [[nodiscard]] bool is_walled(int axis) const {
    return has_walls() && axis < dimensions() && (walls != WallsId::kSlit || axis == 1);
  }
  [[nodiscard]] bool has_field() const {
    return field != 0 || gravity != 0 || trap != 0 || !field_table.empty();
  }
  // The same everywhere.
  [[nodiscard]] bool is_bulk() const { return !has_walls() && !has_field() && tether == 0; }
  [[nodiscard]] bool has_profile() const { return has_walls() || has_field() || asks_for_slab; }
  [[nodiscard]] bool flows() const { return move().flows; }
  [[nodiscard]] bool measures_tensor() const { return tensor && flows(); }
  [[nodiscard]] bool has_angle() const { return sites_per_particle() > 1 || has_frames(); }
  // The density, less what pair_diameters let overlap.
  [[nodiscard]] double excluding_density() const;
  // The greatest of any pair.
  [[nodiscard]] double widest_diameter() const;
  [[nodiscard]] double range() const;
  // The contents of those that it has, by their keys.
  [[nodiscard]] std::map<std::string, Knots> tables() const;
  [[nodiscard]] const MoveInfo& move() const { return *scheme->move; }
  // What that may ask of the case, with the values of all its keys.
  [[nodiscard]] Situation situation() const;
  [[nodiscard]] bool takes(const std::string& name) const;
  // The area or volume that the sites cover.
  [[nodiscard]] double content() const;
  // Of the container; for a ball, its diameter.
  [[nodiscard]] std::array<double, 3> sides() const;
  // The container's volume over the product of those.
  [[nodiscard]] double filled_share() const;
  // N (2 sigma)^d / V, for each unit of density.
  [[nodiscard]] double number_per_density() const;
};

inline constexpr std::uint32_t kAllSeries = ~0U;

unsigned team_of(const std::string& word);

// From checked values by key. Fills in the defaults, and spells out the paper's names.
Spec spec_from(const Json& values);

// The keys that apply to the case, with their values: a configuration that repeats it.
Json config_of(const Spec& spec);

// A few words on the case, for messages.
std::string describe(const Spec& spec);

}  // namespace chainswarm
