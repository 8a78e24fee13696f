// One replica's particles, and their energy.
#pragma once

#include "src/state/configuration.hpp"

namespace chainswarm::reference {

class System : public Configuration {
 public:
  using Configuration::Configuration;

  // Calls visit(site, separation) for each site of the other particles.
  template <class Visit>
  void for_each_other(std::uint32_t particle, Vector from, Visit visit) const {
    for (std::uint32_t other = 0; other < particles.size(); ++other) {
      if (other == particle) continue;
      for (std::uint32_t k = 0; k < sites_per_particle(); ++k) {
        visit(other * sites_per_particle() + k,
              nearest_image(particles[other].centre + arm(particles[other], k) - from));
      }
    }
  }

  // By the angle that is the length of its axis.
  void spin(Particle& particle, Vector axis) const {
    if (norm(axis) > 0) turn(particle, unit(axis), turns_in_space() ? norm(axis) : axis.z);
  }

  // Of the hard cores of two sites, the first of which belongs to `place`.
  [[nodiscard]] bool overlaps(const Particle& place, std::uint32_t own, std::uint32_t other,
                              Vector separation) const;

  [[nodiscard]] bool is_soft() const { return params().pairs.is_soft(); }
  // Of two sites. The soft energy is the one less the other.
  [[nodiscard]] double repulsion(std::uint32_t a, std::uint32_t b, double distance) const;
  [[nodiscard]] double attraction(std::uint32_t a, std::uint32_t b, double distance) const;

  // The field's energy for one site, its gradient, and a bound on that anywhere.
  [[nodiscard]] double field_at(Vector point) const;
  [[nodiscard]] Vector field_gradient(Vector point) const;
  [[nodiscard]] double steepest_field() const;
  [[nodiscard]] double field_energy(const Particle& place) const;

  // Of a tethered particle at `centre`, from its anchor.
  [[nodiscard]] Vector offset(std::uint32_t particle, Vector centre) const;
  [[nodiscard]] double tether_energy(std::uint32_t particle, Vector centre) const;

  // What the energy of the particle's pairs would be at `place`. Overlaps, with a wall too,
  // make it infinite if `cores` count.
  [[nodiscard]] double energy(std::uint32_t particle, const Particle& place, bool cores) const {
    return energy_without(particle, particle, place, cores);
  }
  // The same for a copy of it, which meets the original too.
  [[nodiscard]] double energy_of_copy(std::uint32_t particle, const Particle& place) const {
    return energy_without(~0U, particle, place, true);
  }

 private:
  [[nodiscard]] double energy_without(std::uint32_t left_out, std::uint32_t particle,
                                      const Particle& place, bool cores) const;
};

}  // namespace chainswarm::reference
