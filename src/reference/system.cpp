#include "src/reference/system.hpp"

namespace chainswarm::reference {

System::System(const Params& params, const std::uint32_t* words)
    : particles(params.particles),
      params_(params),
      monomers_(params.sites / params.particles),
      level_at_cutoff_(std::pow(2.0 / params.range, 2.0 * params.power.half_exponent)) {
  for (int k = 0; k < params.dimensions; ++k) inverse_side_[k] = 1 / params.side[k];
  const auto row = [&](std::size_t index) { return words + index * params.dimensions; };
  const auto point = [&](std::size_t index) {
    Vector site;
    for (int k = 0; k < params.dimensions; ++k) site[k] = row(index)[k] * 0x1p-32 * params.side[k];
    return site;
  };
  for (std::size_t index = 0; index < particles.size(); ++index) {
    Particle& particle = particles[index];
    particle.centre = point(index * monomers_);
    if (params.rows.frames != 0) {
      const std::size_t frame = params.rows.frames + 2 * index;
      particle = {point(frame), at_angle(*row(frame + 1) * 0x1p-31 * kPi)};
    } else if (monomers_ == 2) {
      const Vector bond = nearest_image(particle.centre - point(2 * index + 1));
      particle = {particle.centre - 0.5 * bond, unit(bond)};
    }
    for (int k = 0; k < params.dimensions && params.rows.velocities != 0; ++k)
      particle.velocity[k] = from_bits(row(params.rows.velocities + index)[k]);
  }
  for (std::size_t index = 0; index < params.sites; ++index) {
    radii_.push_back(params.rows.radii == 0 ? params.largest_radius
                                            : from_bits(*row(params.rows.radii + index)));
  }
}

void System::store(std::uint32_t* words) const {
  const auto row = [&](std::size_t index) { return words + index * params_.dimensions; };
  const auto put = [&](std::size_t index, Vector position) {
    position = nearest_image(position);
    for (int k = 0; k < params_.dimensions; ++k)
      row(index)[k] =
          static_cast<std::uint32_t>(std::llrint(position[k] * inverse_side_[k] * 0x1p32));
  };
  for (std::uint32_t index = 0; index < params_.sites; ++index) put(index, site(index));
  for (std::size_t index = 0; index < particles.size(); ++index) {
    const Particle& particle = particles[index];
    if (params_.rows.frames != 0) {
      put(params_.rows.frames + 2 * index, particle.centre);
      *row(params_.rows.frames + 2 * index + 1) =
          static_cast<std::uint32_t>(std::llrint(angle_of(particle.axis) / kPi * 0x1p31));
    }
    for (int k = 0; k < params_.dimensions && params_.rows.velocities != 0; ++k)
      row(params_.rows.velocities + index)[k] = bits_of(static_cast<float>(particle.velocity[k]));
  }
}

double System::field_energy(const Particle& place) const {
  double sum = 0;
  for (std::uint32_t monomer = 0; monomer < monomers_ && params_.field.amplitude != 0; ++monomer) {
    sum +=
        params_.field.amplitude * std::cos(wavenumber() * (place.centre + arm(place, monomer)).y);
  }
  return sum;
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
    for_each_other(
        particle, place.centre + arm(place, monomer), [&](std::uint32_t other, Vector separation) {
          const double distance = norm(separation);
          sum += cores && has_core() &&
                         distance < radius(particle * monomers_ + monomer) + radius(other)
                     ? kInfinity
                     : soft_energy(distance);
        });
  }
  return sum;
}

}  // namespace chainswarm::reference
