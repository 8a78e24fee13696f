// Everything that fixes a case's dynamics, as plain numbers in the units of src/math/units.hpp.
//
// Each part has a struct of its own, and reads no other part's. They stand here, and not in the
// parts' headers, because the host and the reference engine need them but not the parts. Only a
// flow's stands in its header (move_info.hpp).
#pragma once

#include <array>
#include <cstdint>

#include "src/geometry/anchors.hpp"
#include "src/geometry/container.hpp"
#include "src/geometry/tiling.hpp"
#include "src/math/polyline.hpp"
#include "src/math/random.hpp"
#include "src/math/units.hpp"
#include "src/state/columns.hpp"

namespace chainswarm {

// Each is named as its type is, which src/models/list.cmake relies on.
enum class ShapeId : std::uint8_t { kDisks, kDimers, kSpheres, kBodies, kSolids };
enum class CurveId : std::uint8_t {
  kNone,
  kPowerLaw,
  kSquareStep,
  kHarmonic,
  kYukawa,
  kLennardJonesCore,
  kLennardJonesTail,
  kTabulated
};

// A move is known by a hash of its name, so that a new one joins no list.
enum class MoveId : std::uint32_t {};
CHAINSWARM_FN constexpr MoveId move_id(const char* name) {
  std::uint32_t hash = 2166136261U;  // FNV-1a
  for (; *name != 0; ++name) hash = (hash ^ static_cast<unsigned char>(*name)) * 16777619U;
  return MoveId{hash};
}
// The two with which the host makes starts, and the one that changes a box.
inline constexpr MoveId kMetropolisId = move_id("Metropolis");
inline constexpr MoveId kRelaxId = move_id("Relax");
inline constexpr MoveId kRescaleId = move_id("Rescale");

// Shapes.

inline constexpr int kMostBodySites = 16;
inline constexpr unsigned kBodySiteBits = 4;
static_assert(1 << kBodySiteBits >= kMostBodySites);

// The places of a particle's sites, in its own frame.
struct BodyPlan {
  std::uint32_t sites;
  std::array<Vec<float, 3>, kMostBodySites> place;
  float reach;  // of the farthest, from the centre
};

// Interactions.

inline constexpr int kMostPolygonVertices = 16;
inline constexpr int kMostPolyhedronVertices = 12;
inline constexpr int kMostHullFaces = 2 * kMostPolyhedronVertices - 4;  // by Euler's formula
inline constexpr int kMostHullEdges = 3 * kMostPolyhedronVertices - 6;

// A convex body, in its own frame: a core with flat faces, widened by a radius. Its one site is its
// centre, which lies inside it, and the site's radius is that of the ball round it.
struct HullParams {
  // Two faces, or one face and a corner, between which the core lies.
  struct Slab {
    Vec<float, 3> normal;
    float above;  // how far the core reaches along that, and against it
    float below;
  };

  std::uint32_t vertices;  // 0 if the particles are made of sites, and 2 for a rod along x
  // If each vertex has an opposite, the first half have no opposite among them. Those then tell how
  // far the core reaches, once this mask has taken the sign off their products.
  std::uint32_t leading_vertices;
  std::uint32_t product_mask;
  std::uint32_t slabs;
  std::uint32_t edges;
  std::uint32_t directions;  // that the edges have, in space
  float rounding;
  float reach;      // of the core's farthest vertex
  float width;      // of the largest ball about the centre that fits in the body
  float tolerance;  // bodies that are so close touch
  std::array<Vec<float, 3>, kMostPolygonVertices> vertex;
  std::array<Slab, kMostHullFaces> slab;
  std::array<std::array<std::uint8_t, 2>, kMostHullEdges> ends;
  std::array<Vec<float, 3>, kMostHullEdges> direction;
};

// Disks and spheres are numbered from the smallest to the largest.
struct Sizes {
  float smallest_radius;
  float largest_radius;
  std::uint32_t first_large;  // where there are just two sizes; otherwise 0
};

inline constexpr int kMostSpecies = 4;  // that pair tables and g(r) tell apart

// Where each pair of species has a diameter and a strength of its own.
struct SpeciesParams {
  std::uint32_t count;                          // 0 if sites simply touch at the sum of their radii
  std::array<std::uint32_t, kMostSpecies> end;  // of each one's sites
  std::array<std::array<float, kMostSpecies>, kMostSpecies> diameter;
  std::array<std::array<float, kMostSpecies>, kMostSpecies> strength;
  float widest_diameter;
};

// One half of a pair potential (src/curves/curve.hpp), for two sites of radius 1.
struct CurveParams {
  CurveId id;
  float strength;  // kT for each unit of its height
  float range;
  bool is_shifted;        // down, so that it does not jump at the range
  float height_at_range;  // by how much, or 0
  float half_exponent;    // of a power law
  float screening;        // of Yukawa's
  Polyline table;
};

// The energy of a pair is the repulsion's less the attraction's, outside a hard core.
struct PairParams {
  float core;   // its diameter for two sites of radius 1; 0 if there is none
  float range;  // no two sites farther apart than this interact
  CurveParams repulsion;
  CurveParams attraction;

  [[nodiscard]] constexpr bool is_soft() const {
    return repulsion.id != CurveId::kNone || attraction.id != CurveId::kNone;
  }
};

// The terms of src/interactions/landscapes.hpp. One that is all zeros is off.
struct FieldParams {
  struct Wave {
    float amplitude;
    std::uint32_t count;
    float slope;  // amplitude * 2 pi count / Ly
  };

  bool is_on;
  float height;     // Ly
  float top_speed;  // of any site, and a little more
  Wave wave;
  float gravity;
  float trap;
  Polyline profile;
  float steepest_of_profile;
};

// A particle at the offset u from its anchor has the energy stiffness u^2.
struct TetherParams {
  float stiffness;        // 0 if there are none
  float inverse_spacing;  // (N/V)^(1/d)
  Anchors anchors;
};

struct SwapParams {
  float draws_per_time;  // under event chains
  float share_of_steps;  // under Metropolis
};

// Flows.

// The paper's "kernels".
enum class LiftingRule : std::uint8_t { kStraight, kReflect, kDirect };

// Any law for the radius of a circle is valid. Below this one, a chain would only spin in place.
inline constexpr float kSmallestCircleRadius = 0.05F;

// Moves.

struct ChainParams {
  LiftingRule rule;
  // No step is longer. It belongs to the case, so every engine cuts a path at the same points.
  std::uint32_t horizon_ticks;
  std::uint64_t refresh_ticks;  // kForever: never
  float mean_refresh_ticks;     // the same as a float, for the exponential law
  bool exponential_refresh;
  float inverse_horizon_length;  // that the fastest site goes in the longest step
};

struct MetropolisParams {
  float max_shift;
  float max_turn_revolutions;  // at most 1/2
  float turn_share;            // of the proposals
};

// Sites that are closer than `too_close` are pushed apart to `roomy`, in contact distances.
struct RelaxParams {
  float too_close;
  float roomy;
  float least_share;    // of a pair's diameter, which is its contact distance here
  float inverse_lever;  // at which a turn weighs as much as a shift
};

// At constant pressure (src/moves/box_move.hpp).
struct BoxMoveParams {
  std::uint64_t period_ticks;  // between two moves; 0 at fixed volume
  float pressure;              // in kT and radii
  float step;                  // the mean one, in ln V
  bool frees_sides;
  float least_side;
  float longest_side;
  float largest_volume;

  [[nodiscard]] constexpr bool is_on() const { return period_ticks != 0; }
};

// Widom's, for each sample and species (src/measure/insertions.hpp).
struct InsertionParams {
  std::uint32_t count;
  float units;  // to a weight of 1; a power of two
};

struct Params {
  ShapeId shape;
  MoveId move;
  Key key;

  // A site is a disk, a sphere or a monomer. A particle's sites are consecutive.
  int dimensions;
  std::uint32_t particles;
  std::uint32_t sites;
  Rows rows;
  BodyPlan body;
  std::array<double, 3> side;  // of the periodic box, with any dead layers
  Box box;
  Box searched_box;                  // the same, unless a tile is folded
  std::array<double, 3> inner_side;  // without dead layers
  Tiling tiling;
  Container container;
  double crowded_volume;  // about that which the sites keep to. Only speed depends on it.

  Sizes sizes;
  SpeciesParams species;
  PairParams pairs;
  FieldParams field;
  SwapParams swaps;
  TetherParams tethers;
  InsertionParams insertions;

  std::array<std::uint32_t, 8> own_words;  // of the move
  ChainParams chain;
  MetropolisParams metropolis;
  RelaxParams relax;
  BoxMoveParams box_moves;
  HullParams hull;

  [[nodiscard]] constexpr bool has_pairs_to_measure() const {
    return pairs.is_soft() || insertions.count != 0;
  }

  // The move's parameters, as the struct that it has for them.
  template <class Own>
  [[nodiscard]] CHAINSWARM_FN Own own() const {
    static_assert(sizeof(Own) <= sizeof own_words);
    Own found;
    std::memcpy(&found, &own_words, sizeof found);
    return found;
  }

  // An engine with a memory of its own must copy their words there.
  template <class Visit>
  void for_each_table(Visit visit) {
    visit(pairs.repulsion.table);
    visit(pairs.attraction.table);
    visit(field.profile);
  }
};

}  // namespace chainswarm
