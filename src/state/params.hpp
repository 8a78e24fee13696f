// Everything that fixes a case's dynamics, as plain numbers in the units of src/math/units.hpp.
//
// Each part has a struct of its own, and reads no other part's. They stand here, and not in the
// parts' headers, because the host and the reference engine need them but not the parts.
#pragma once

#include <array>
#include <cstdint>

#include "src/geometry/box.hpp"
#include "src/math/random.hpp"
#include "src/math/units.hpp"

namespace chainswarm {

// Each is named as its type is, which src/models/list.cmake relies on.
enum class ShapeId : std::uint8_t { kDisks, kDimers, kSpheres, kBodies };
enum class MoveId : std::uint8_t {
  kAxes,
  kTranslation,
  kRotation,
  kBisector,
  kEcmcMet,
  kMetropolis,
  kRigid,
  kNewtonian,
  kNewtonianRigid,
  kRelax
};
enum class PotentialId : std::uint8_t { kHard, kPower };

// Shapes.

inline constexpr int kMostBodySites = 8;

// The places of a particle's sites, in its own frame.
struct BodyPlan {
  std::uint32_t sites;
  std::array<Vec<float, 2>, kMostBodySites> place;
};

// Where each column begins among a replica's rows, or 0 if the case has none (layout.hpp).
struct Rows {
  std::uint32_t frames;
  std::uint32_t radii;
  std::uint32_t velocities;
  std::uint32_t spins;
  std::uint32_t images;
  std::uint32_t identities;
  std::uint32_t all;
};

// Interactions.

// Disks and spheres are numbered from the smallest to the largest.
struct Sizes {
  float smallest_radius;
  float largest_radius;
  std::uint32_t first_large;  // where there are just two sizes; otherwise 0
};

// u(r) = epsilon [(D/r)^n - (D/cutoff)^n] inside the cutoff.
struct PowerLawParams {
  float epsilon;
  float inverse_epsilon;
  float half_exponent;
  float inverse_half_exponent;
  float level_at_cutoff;  // (D/cutoff)^n
};

struct PairParams {
  PotentialId potential;
  bool has_core;
  float range;  // sites farther apart than this do not interact
  PowerLawParams power;
};

// Each site has the energy amplitude * cos(2 pi waves y / Ly).
struct FieldParams {
  float amplitude;  // 0: none
  std::uint32_t waves;
  float steepest;  // amplitude * 2 pi waves / Ly
  float bound;     // on the mover's gain of energy, per unit length of the flow
};

struct SwapParams {
  float draws_per_time;  // under event chains
  float share_of_steps;  // under Metropolis
};

// Flows.

// The paper's "kernels".
enum class LiftingRule : std::uint8_t { kStraight, kReflect, kDirect };

struct TranslationParams {
  bool gaussian_speed;
};

enum class Sense : std::uint8_t { kClockwise, kAnticlockwise, kBoth, kAlternate };

// Any law for the radius is valid. Below this one, a chain would only spin in place.
inline constexpr float kSmallestCircleRadius = 0.05F;

struct RotationParams {
  float radius;
  float radius_spread;
  Sense sense;
};

struct BisectorParams {
  bool alternates;  // with translations: the paper's Hybrid
};

struct RigidParams {
  float inverse_arm;
};

// Moves.

struct ChainParams {
  LiftingRule rule;
  // No step is longer. It belongs to the case, so every engine cuts a path at the same points.
  std::uint32_t horizon_ticks;
  std::uint64_t refresh_ticks;  // kForever: never
  float mean_refresh_ticks;     // the same as a float, for the exponential law
  bool exponential_refresh;
};

struct MetropolisParams {
  float max_shift;
  float max_turn_revolutions;  // at most 1/2
  float turn_share;            // of the proposals
};

struct EcmcMetParams {
  std::uint32_t another_turn_below;  // one more is proposed if a random word is below this
};

// Sites that are closer than `too_close` are pushed apart to `roomy`, in contact distances.
struct RelaxParams {
  float too_close;
  float roomy;
  float inverse_lever;  // at which a turn weighs as much as a shift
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
  std::array<double, 3> side;
  Box box;

  Sizes sizes;
  PairParams pairs;
  FieldParams field;
  SwapParams swaps;

  TranslationParams translation;
  RotationParams rotation;
  BisectorParams bisector;
  RigidParams rigid;

  ChainParams chain;
  MetropolisParams metropolis;
  EcmcMetParams ecmc_met;
  RelaxParams relax;
};

}  // namespace chainswarm
