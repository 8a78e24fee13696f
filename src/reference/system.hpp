// One replica's particles in double precision, and their energy.
#pragma once

#include <vector>

#include "src/params.hpp"
#include "src/reference/geometry.hpp"

namespace chainswarm::reference {

struct Particle {
  Vector centre;
  Vector axis;  // a dimer's monomers are at centre + axis and centre - axis; zero for other shapes

  [[nodiscard]] Vector arm(std::uint32_t monomer) const { return (monomer == 0 ? 1 : -1) * axis; }
  [[nodiscard]] Vector site(std::uint32_t monomer) const { return centre + arm(monomer); }
};

class System {
 public:
  // From, and back to, the fixed-point sites that all engines exchange.
  System(const Params& params, const std::uint32_t* words);
  void store(std::uint32_t* words) const;

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] std::uint32_t monomers() const { return monomers_; }

  [[nodiscard]] Vector site(std::uint32_t index) const {
    return particles[index / monomers_].site(index % monomers_);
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
        visit(other * monomers_ + monomer, nearest_image(particles[other].site(monomer) - from));
      }
    }
  }

  [[nodiscard]] bool has_core() const {
    return params_.potential == PotentialId::kHard || params_.power.core;
  }
  [[nodiscard]] double soft_energy(double distance) const;
  [[nodiscard]] double distance_with_energy(double energy) const;

  // What the particle's energy would be at `place`. Overlaps make it infinite if `cores` count.
  [[nodiscard]] double energy(std::uint32_t particle, const Particle& place, bool cores) const;

  std::vector<Particle> particles;

 private:
  const Params& params_;
  std::uint32_t monomers_;
  Vector inverse_side_;
  double level_at_cutoff_;
};

}  // namespace chainswarm::reference
