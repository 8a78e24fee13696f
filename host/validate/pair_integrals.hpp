// Integrals over the places and the turns of a second particle, in a space without walls or images.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Two sites of a case: its two balls, or any two of its dimers' sites.
class SitePair {
 public:
  explicit SitePair(const Spec& spec);
  SitePair(const Spec& spec, const Species& a, const Species& b);

  [[nodiscard]] double contact() const { return spec_.core_diameter() / 2 * diameter_; }
  [[nodiscard]] double range() const { return std::max(contact(), spec_.cutoff / 2 * diameter_); }
  [[nodiscard]] double energy(double distance) const;

 private:
  const Spec& spec_;
  double diameter_;
  double strength_ = 1;
};

// The integrals of 1 - exp(-u), which is the excluded volume, and of u exp(-u).
struct PairIntegrals {
  double excluded = 0;
  double excluded_error = 0;
  double energy = 0;

  void add(double pair_energy, double weight);
};

PairIntegrals integrals_of_balls(const Spec& spec, const SitePair& pair);
// Of the case's two particles, whatever their shape. The only soft bodies that it knows are dimers.
PairIntegrals pair_integrals(const Spec& spec);

}  // namespace chainswarm
