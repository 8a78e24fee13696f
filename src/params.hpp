// Everything that fixes a case's dynamics, as plain numbers. Lengths are in units of the radius.
#pragma once

#include <array>
#include <cstdint>

#include "src/random.hpp"
#include "src/vec.hpp"

namespace chainswarm {

inline constexpr float kDiameter = 2;

// The flow's clock counts ticks. Under Metropolis a tick is one proposal.
inline constexpr float kTicksPerTime = 0x1p24F;
inline constexpr std::uint64_t kForever = ~std::uint64_t{0};

// The virial is summed as an integer, in these units per unit length.
inline constexpr float kVirialUnits = 0x1p16F;

// Energies are integers, so that their sum does not depend on the order of the terms.
inline constexpr float kEnergyUnits = 0x1p16F;  // per kT

enum class ShapeId : std::uint8_t { kDisks, kDimers, kSpheres, kBodies };
enum class FlowId : std::uint8_t {
  kAxes,
  kTranslation,
  kRotation,
  kBisector,
  kEcmcMet,
  kMetropolis,
  kRigid,
  kNewtonian,
  kPacking
};
enum class PotentialId : std::uint8_t { kHard, kPower };

// The paper's "kernels".
enum class LiftingRule : std::uint8_t { kStraight, kReflect, kDirect };
enum class Turn : std::uint8_t { kClockwise, kAnticlockwise, kBoth, kAlternate };

// beta u(r) = epsilon [(D/r)^n - (D/cutoff)^n] inside the cutoff.
struct PowerLaw {
  float epsilon;
  float inverse_epsilon;
  float half_exponent;
  float inverse_half_exponent;
  float level_at_cutoff;  // (D/cutoff)^n
  bool core;
};

inline constexpr int kMostBodySites = 8;

// The places of a particle's sites, in its own frame.
struct BodyPlan {
  std::uint32_t sites;
  std::array<Vec<float, 2>, kMostBodySites> place;
};

// A replica is an array of points, its rows. The sites come first. These say where the others
// begin, and are 0 if the case has none.
struct Rows {
  std::uint32_t frames;      // two for each body: its centre, and its angle in 2^-32 turns
  std::uint32_t radii;       // one for each site, as the bits of a float. They never change.
  std::uint32_t velocities;  // one for each particle, likewise
  std::uint32_t all;
};

// Each site has the energy amplitude * cos(2 pi waves y / Ly).
struct Field {
  float amplitude;  // 0: none
  std::uint32_t waves;
  float steepest;  // amplitude * 2 pi waves / Ly
  float bound;     // on the mover's gain of energy, per unit length of the flow
};

struct Params {
  ShapeId shape;
  FlowId flow;
  PotentialId potential;
  LiftingRule rule;

  // A site is a disk, a sphere or a monomer. A particle's sites are consecutive.
  int dimensions;
  std::uint32_t particles;
  std::uint32_t sites;
  Rows rows;
  BodyPlan body;
  std::array<double, 3> side;
  Box box;
  Key key;

  float range;  // sites farther apart than this do not interact
  PowerLaw power;
  Field field;

  // Disks and spheres are numbered from the smallest to the largest.
  float smallest_radius;
  float largest_radius;
  std::uint32_t first_large;  // where there are just two sizes; otherwise 0
  // Under event chains, per unit of time. Under Metropolis, the share of steps.
  float swap_rate;

  // No step is longer. It belongs to the case, so every engine cuts a path at the same points.
  std::uint32_t horizon_ticks;
  std::uint64_t refresh_ticks;  // kForever: never
  float mean_refresh_ticks;     // the same as a float, for the exponential law
  bool exponential_refresh;

  bool gaussian_speed;
  bool hybrid;
  float radius;
  float radius_spread;
  Turn turn;
  float inverse_arm;  // of the rigid flow

  float max_shift;
  float max_turn;                  // in turns, at most 1/2
  float turn_share;                // of Metropolis proposals
  std::uint32_t another_proposal;  // ECMC+Met goes on proposing with this probability, times 2^32

  // Packing pushes sites that are closer than `too_close` apart to `roomy`, in contact distances.
  float too_close;
  float roomy;
};

}  // namespace chainswarm
