#include "src/reference/system.hpp"

namespace chainswarm::reference {

System::System(const Params& params, const std::uint32_t* words)
    : Configuration(params, words),
      level_at_cutoff_(std::pow(2.0 / params.pairs.range, 2.0 * params.pairs.power.half_exponent)) {
}

double System::field_energy(const Particle& place) const {
  double sum = 0;
  for (std::uint32_t k = 0; k < sites_per_particle() && params().field.amplitude != 0; ++k) {
    sum += params().field.amplitude * std::cos(wavenumber() * (place.centre + arm(place, k)).y);
  }
  return sum;
}

double System::soft_energy(double distance) const {
  if (!is_soft() || distance >= params().pairs.range) return 0;
  return params().pairs.power.epsilon *
         (std::pow(2 / distance, 2.0 * params().pairs.power.half_exponent) - level_at_cutoff_);
}

double System::distance_with_energy(double energy) const {
  return 2 * std::pow(energy / params().pairs.power.epsilon + level_at_cutoff_,
                      -0.5 / params().pairs.power.half_exponent);
}

double System::energy(std::uint32_t particle, const Particle& place, bool cores) const {
  double sum = 0;
  for (std::uint32_t k = 0; k < sites_per_particle(); ++k) {
    for_each_other(
        particle, place.centre + arm(place, k), [&](std::uint32_t other, Vector separation) {
          const double distance = norm(separation);
          sum += cores && params().pairs.has_core &&
                         distance < radius(particle * sites_per_particle() + k) + radius(other)
                     ? kInfinity
                     : soft_energy(distance);
        });
  }
  return sum;
}

}  // namespace chainswarm::reference
