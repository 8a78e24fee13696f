// One replica's particles, and their energy.
#pragma once

#include "src/state/configuration.hpp"

namespace chainswarm::reference {

class System : public Configuration {
 public:
  System(const Params& params, const std::uint32_t* words);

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

  [[nodiscard]] bool is_soft() const { return params().pairs.potential != PotentialId::kHard; }
  [[nodiscard]] double soft_energy(double distance) const;
  [[nodiscard]] double distance_with_energy(double energy) const;

  [[nodiscard]] double wavenumber() const {
    return 2 * kPi * params().field.waves / params().side[1];
  }
  [[nodiscard]] double field_energy(const Particle& place) const;

  // What the energy of the particle's pairs would be at `place`. Overlaps make it infinite if
  // `cores` count.
  [[nodiscard]] double energy(std::uint32_t particle, const Particle& place, bool cores) const;

 private:
  double level_at_cutoff_;
};

}  // namespace chainswarm::reference
