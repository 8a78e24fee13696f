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

enum class ShapeId : std::uint8_t { kDisks, kDimers, kSpheres };
enum class FlowId : std::uint8_t {
  kAxes,
  kTranslation,
  kRotation,
  kBisector,
  kEcmcMet,
  kMetropolis
};
enum class PotentialId : std::uint8_t { kHard, kPower };

// The paper's "kernels".
enum class LiftingRule : std::uint8_t { kStraight, kReflect, kDirect };
enum class Turn : std::uint8_t { kClockwise, kAnticlockwise, kBoth };

// beta u(r) = epsilon [(D/r)^n - (D/cutoff)^n] inside the cutoff.
struct PowerLaw {
  float epsilon;
  float inverse_epsilon;
  float half_exponent;
  float inverse_half_exponent;
  float level_at_cutoff;  // (D/cutoff)^n
  bool core;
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
  std::array<double, 3> side;
  Box box;
  Key key;

  float range;  // sites farther apart than this do not interact
  PowerLaw power;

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

  float max_shift;
  float max_turn;                  // in turns, at most 1/2
  float turn_share;                // of Metropolis proposals
  std::uint32_t another_proposal;  // ECMC+Met goes on proposing with this probability, times 2^32
};

}  // namespace chainswarm
