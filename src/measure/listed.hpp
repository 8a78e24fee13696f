// The observables as plain data, for code that should not depend on how they are measured.
#pragma once

#include <string>
#include <vector>

#include "src/measure/measures.hpp"

namespace chainswarm {

// What an observable may ask about a case.
struct Subject {
  int dimensions;
  std::uint32_t particles = 0;
  bool has_angle = false;
  bool has_frames = false;
  bool is_mixture = false;
  std::uint32_t fold = 0;       // n of a body's n-fold symmetry
  bool has_shape_axis = false;  // that is far from a body's x axis
  int rank = 0;                 // of the multipole of a polyhedron that has no axis
  // Whether a convex body looks the same with its x axis along another line, or reversed.
  bool hides_x_axis = false;
  bool hides_sense = false;
  bool is_stiff_crystal = false;
  bool wants_bonds = false;  // of monomers and spheres, which a key can leave out
  bool has_energy = false;
  bool is_bulk = false;
  bool has_walls = false;
  bool flows = false;
  double typical_volume = 0;  // V / (N (2 sigma)^d) at constant pressure; otherwise 0
  bool is_slab = false;
  std::array<bool, 3> has_pressure_along{};
  double tether_spacing = 0;   // (V/N)^(1/d), if there are tethers
  int inserted_species = 0;    // how many there are, if any is inserted
  double insertion_units = 0;  // to a weight of 1 in every trial of a sample
};

// What an observable is to a case. The pilot chooses an interval that resolves the watched ones.
enum class Role : std::uint8_t { kAbsent, kAside, kWatched };

constexpr Role watched_if(bool is_there) { return is_there ? Role::kWatched : Role::kAbsent; }
constexpr Role aside_if(bool is_there) { return is_there ? Role::kAside : Role::kAbsent; }
// A mixture is judged by its cages alone.
constexpr Role watched_unless_mixed(bool is_there, const Subject& subject) {
  return subject.is_mixture ? aside_if(is_there) : watched_if(is_there);
}

struct ObservableInfo {
  std::string name;
  const char* symbol;  // in TeX
  Role (*role)(const Subject&);
  // To 1. The largest value, times this, must fit in a channel.
  double (*units)(const Subject&) = [](const Subject&) { return kOrderUnits; };
  bool plotted = true;
  bool sets_burn_in = true;       // not where random starts already have its distribution
  bool needs_square = false;      // only in a square box does symmetry forbid a real part
  bool from_events = false;       // an average over the interval, not a property of one sample
  bool per_volume = false;        // the one before it, times N (2 sigma)^d / V
  bool per_floor = false;         // a force over the floor's area, times (2 sigma)^d
  bool is_modulus = false;        // or the square of one
  bool is_thermodynamic = false;  // it tells phases apart, and is slow to settle after a quench
  bool shows_ageing = false;      // it forgets only as a glass does
  bool is_energy = false;
  int inserted = -1;  // the species whose insertion it is
  // Twice the amount of each axis's virial, if it is of the pressure tensor. Unless they add up to
  // 2, it is a tension.
  std::array<std::int8_t, 3> (*axis_weights)(const Subject&) = nullptr;
};

struct ObservableRow : ObservableInfo {
  std::uint8_t index;
  bool is_complex;
  bool by_bonds;
};

// In the order of a summary, so that a case's slow one comes first.
const std::vector<ObservableRow>& listed_observables();

// Where the terms of the Order of this name begin.
int first_term_of(const std::string& order);

// channel_value(), for the host.
std::int32_t find_channel(const Channel& channel, const TermSums& sums, const Params& params);

}  // namespace chainswarm
