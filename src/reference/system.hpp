// One replica's particles in double precision, and their energy.
#pragma once

#include <vector>

#include "src/params.hpp"
#include "src/reference/geometry.hpp"

namespace chainswarm::reference {

struct Particle {
  Vector centre;
  Vector axis;        // the x axis of its own frame; zero for disks and spheres
  Vector velocity{};  // under Newtonian chains
};

class System {
 public:
  // From, and back to, the fixed-point sites that all engines exchange.
  System(const Params& params, const std::uint32_t* words);
  // The rows of radii are only read.
  void store(std::uint32_t* words) const;

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] std::uint32_t monomers() const { return monomers_; }

  // From the centre to one of its sites.
  [[nodiscard]] Vector arm(const Particle& particle, std::uint32_t monomer) const {
    const Vec<float, 2>& place = params_.body.place[monomer];
    return place[0] * particle.axis + place[1] * perpendicular(particle.axis);
  }
  [[nodiscard]] Vector arm(std::uint32_t index) const {
    return arm(particles[index / monomers_], index % monomers_);
  }
  [[nodiscard]] Vector site(std::uint32_t index) const {
    return particles[index / monomers_].centre + arm(index);
  }
  [[nodiscard]] double radius(std::uint32_t index) const { return radii_[index]; }
  [[nodiscard]] bool has_angle() const {
    return params_.shape == ShapeId::kDimers || params_.shape == ShapeId::kBodies;
  }

  [[nodiscard]] Vector nearest_image(Vector v) const {
    for (int k = 0; k < params_.dimensions; ++k) {
      v[k] -= params_.side[k] * std::rint(v[k] * inverse_side_[k]);
    }
    return v;
  }

  // Calls visit(site, separation) for each site of the other particles.
  template <class Visit>
  void for_each_other(std::uint32_t particle, Vector from, Visit visit) const {
    for (std::uint32_t other = 0; other < params_.particles; ++other) {
      if (other == particle) continue;
      for (std::uint32_t monomer = 0; monomer < monomers_; ++monomer) {
        visit(other * monomers_ + monomer,
              nearest_image(particles[other].centre + arm(particles[other], monomer) - from));
      }
    }
  }

  [[nodiscard]] bool has_core() const {
    return params_.potential == PotentialId::kHard || params_.power.core;
  }
  [[nodiscard]] double soft_energy(double distance) const;
  [[nodiscard]] double distance_with_energy(double energy) const;

  [[nodiscard]] double wavenumber() const {
    return 2 * kPi * params_.field.waves / params_.side[1];
  }
  [[nodiscard]] double field_energy(const Particle& place) const;

  // What the energy of the particle's pairs would be at `place`. Overlaps make it infinite if
  // `cores` count.
  [[nodiscard]] double energy(std::uint32_t particle, const Particle& place, bool cores) const;

  std::vector<Particle> particles;

 private:
  const Params& params_;
  std::uint32_t monomers_;
  std::vector<double> radii_;
  Vector inverse_side_;
  double level_at_cutoff_;
};

}  // namespace chainswarm::reference
