#include "src/reference/system.hpp"

#include "src/reference/curves.hpp"

namespace chainswarm::reference {

double System::field_energy(const Particle& place) const {
  double sum = 0;
  for (std::uint32_t k = 0; k < sites_per_particle() && params().field.amplitude != 0; ++k) {
    sum += params().field.amplitude * std::cos(wavenumber() * (place.centre + arm(place, k)).y);
  }
  return sum;
}

double System::repulsion(std::uint32_t a, std::uint32_t b, double distance) const {
  return strength(a, b) * curve_energy(params().pairs.repulsion, distance, diameter(a, b));
}

double System::attraction(std::uint32_t a, std::uint32_t b, double distance) const {
  return strength(a, b) * curve_energy(params().pairs.attraction, distance, diameter(a, b));
}

double System::energy(std::uint32_t particle, const Particle& place, bool cores) const {
  double sum = 0;
  for (std::uint32_t k = 0; k < sites_per_particle(); ++k) {
    for_each_other(particle, place.centre + arm(place, k),
                   [&](std::uint32_t other, Vector separation) {
                     const double distance = norm(separation);
                     const std::uint32_t own = particle * sites_per_particle() + k;
                     if (cores && distance < contact(own, other)) sum = kInfinity;
                     if (is_soft())
                       sum += repulsion(own, other, distance) - attraction(own, other, distance);
                   });
  }
  return sum;
}

}  // namespace chainswarm::reference
