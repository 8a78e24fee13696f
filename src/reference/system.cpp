#include "src/reference/system.hpp"

namespace chainswarm::reference {

System::System(const Params& params, const std::uint32_t* words)
    : particles(params.particles),
      params_(params),
      monomers_(params.sites / params.particles),
      level_at_cutoff_(std::pow(2.0 / params.range, 2.0 * params.power.half_exponent)) {
  for (int k = 0; k < params.dimensions; ++k) inverse_side_[k] = 1 / params.side[k];
  const auto next_site = [&] {
    Vector site;
    for (int k = 0; k < params.dimensions; ++k) site[k] = *words++ * 0x1p-32 * params.side[k];
    return site;
  };
  for (Particle& particle : particles) {
    particle.centre = next_site();
    if (monomers_ == 2) {
      const Vector bond = nearest_image(particle.centre - next_site());
      particle = {particle.centre - 0.5 * bond, unit(bond)};
    }
  }
}

void System::store(std::uint32_t* words) const {
  for (std::uint32_t index = 0; index < params_.sites; ++index) {
    const Vector position = nearest_image(site(index));
    for (int k = 0; k < params_.dimensions; ++k) {
      *words++ = static_cast<std::uint32_t>(std::llrint(position[k] * inverse_side_[k] * 0x1p32));
    }
  }
}

double System::soft_energy(double distance) const {
  if (params_.potential == PotentialId::kHard || distance >= params_.range) return 0;
  return params_.power.epsilon *
         (std::pow(2 / distance, 2.0 * params_.power.half_exponent) - level_at_cutoff_);
}

double System::distance_with_energy(double energy) const {
  return 2 * std::pow(energy / params_.power.epsilon + level_at_cutoff_,
                      -0.5 / params_.power.half_exponent);
}

double System::energy(std::uint32_t particle, const Particle& place, bool cores) const {
  double sum = 0;
  for (std::uint32_t monomer = 0; monomer < monomers_; ++monomer) {
    for_each_other(particle, place.site(monomer), [&](std::uint32_t /*site*/, Vector separation) {
      const double distance = norm(separation);
      sum += cores && has_core() && distance < 2 ? kInfinity : soft_energy(distance);
    });
  }
  return sum;
}

}  // namespace chainswarm::reference
