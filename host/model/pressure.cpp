#include "host/model/pressure.hpp"

#include "host/base/errors.hpp"
#include "host/model/convex.hpp"
#include "host/model/lattices.hpp"
#include "host/model/limits.hpp"
#include "host/model/params.hpp"
#include "host/model/potentials.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// So that libraries cannot differ in it.
double with_few_digits(double value) {
  double scale = 1000;
  while (value * scale < 100) scale *= 10;
  return std::floor(value * scale) / scale;
}

// What hard particles of the same structure would cover, for each unit of density.
double hard_share(const Spec& spec) {
  return std::pow(effective_diameter(spec) / 2, spec.dimensions());
}

double convex_guess(const Spec& spec, double pressure) {
  double density = kLeastDensity;
  while (density < spec.shape->densest_start &&
         density * spec.number_per_density() * rough_compressibility(*spec.hull, density) <
             pressure)
    density *= 1.002;
  return density;
}

// Where the Gibbs energy is least, by van der Waals' theory.
double fluid_guess(const Spec& spec, double pressure) {
  if (spec.hull) return convex_guess(spec, pressure);
  const double share = hard_share(spec);
  const double attraction = cohesion(spec);
  const double ideal = pressure / spec.number_per_density();
  const auto gibbs = [&](double density) {
    const double eta = share * density;
    const double excess = spec.dimensions() == 3 ? eta * (4 - 3 * eta) / ((1 - eta) * (1 - eta))
                                                 : eta / (1 - eta) - std::log(1 - eta);
    return std::log(density) + excess + attraction * density + ideal / density;
  };
  double best = kLeastDensity;
  const double most = std::min(1.9, spec.shape->densest_start / share);
  double density = best;
  while (density < most) {
    if (gibbs(density) < gibbs(best)) best = density;
    density *= 1.002;
  }
  return best;
}

// By the theory of free volume, but dense enough not to melt at once.
double crystal_guess(const Spec& spec, double pressure) {
  const double closest = lattice_named(spec.start)->densest;
  const double of_widest = std::pow(spec.widest_diameter() / 2, spec.dimensions());
  const double ball = kPi / (2 * spec.dimensions());  // of unit diameter
  const double reduced = pressure * hard_share(spec) * of_widest * ball;
  const double share = std::clamp(reduced / (reduced + spec.dimensions() * closest), 0.78, 0.98);
  return std::min(
      1.9, share * closest / (ball * hard_share(spec) * of_widest * spec.number_per_density()));
}

}  // namespace

Spec at_typical_density(Spec spec, const Tuning& tuning) {
  if (spec.pressure && tuning.typical_density > 0) spec.density = tuning.typical_density;
  return spec;
}

double guessed_density(const Spec& spec) {
  if (spec.starts_as_crystal() && spec.has_angle())
    throw InputError("a lattice of {} needs the density to start from. Give density too.",
                     spec.shape->name);
  const auto guess = spec.starts_as_crystal() ? crystal_guess : fluid_guess;
  return with_few_digits(guess(spec, spec.pressure.value_or(0)));
}

double density_as_fluid(const Spec& spec) {
  return spec.pressure ? with_few_digits(fluid_guess(spec, *spec.pressure)) : spec.density;
}

BoxMoveParams box_move_params(const Spec& spec, const Tuning& tuning) {
  if (!spec.pressure) return {};
  const double rate =
      tuning.collision_rate > 0 ? tuning.collision_rate : rough_collision_rate(spec);
  const double events = (1 + kSweepsBetweenBoxMoves) * spec.particles;
  return {
      whole_ticks(events / events_per_tick(spec, rate)),
      static_cast<float>(std::ldexp(*spec.pressure, -spec.dimensions())),
      static_cast<float>(tuning.box_step > 0 ? tuning.box_step : 0.1 / std::sqrt(spec.particles)),
      spec.box_moves == BoxMoves::kSides,
      static_cast<float>(least_side(spec)),
      kLongestSide,
      static_cast<float>(kRoomOfVolume * spec.content() / spec.density)};
}

void check_pressure(const Spec& spec) {
  if (!spec.pressure) return;
  const auto refuse = [](const char* what, const std::string& remedy) {
    throw InputError("pressure cannot be held {}. {}, or give density in its place.", what, remedy);
  };
  if (spec.has_walls()) refuse("between walls", "Leave walls out");
  if (spec.has_field()) refuse("in a field", "Leave the field out");
  if (is_tiled(spec) || !fits_one_chain(spec))
    refuse("in tiles", fits_one_chain(spec)
                           ? "Leave tile out"
                           : fmt::format("Use up to {} particles and {} sites",
                                         kMostParticlesOfChain, kMostSitesOfChain));
}

void check_room_of_box(const Spec& spec, const Swarm::AllBoxMoves& moves, double most_refused) {
  if (static_cast<double>(moves.too_small) > most_refused) {
    throw InputError(
        "{}: the box shrinks below {:.4g} radii, which is the least side that the nearest image "
        "allows. {}Raise particles{}, or lower pressure.",
        describe(spec), least_side(spec),
        spec.box_moves == BoxMoves::kSides ? "A fluid does not hold free sides in shape, so if it "
                                             "is one, give box_moves = volume. "
                                           : "",
        spec.takes("cutoff") ? ", shorten cutoff" : "");
  }
  if (static_cast<double>(moves.too_large) > most_refused) {
    throw InputError(
        "{}: the gas keeps expanding, beyond what can be followed. The limits are a density of "
        "{:g}, "
        "a side of {:g} radii, and {:g} times the volume that the pilot found. Raise pressure{}.",
        describe(spec), kLeastDensity, kLongestSide, kRoomOfVolume,
        attracts(spec) ? ", or if a liquid has boiled, give the vapour's density for the start"
                       : "");
  }
}

double harmless_refusals(const Swarm::AllBoxMoves& moves) {
  return 1 + std::sqrt(static_cast<double>(moves.made)) / 4;
}

}  // namespace chainswarm
