#include "src/reference/system.hpp"

#include "src/reference/curves.hpp"
#include "src/state/hull_gap.hpp"

namespace chainswarm::reference {

bool System::overlaps(const Particle& place, std::uint32_t own, std::uint32_t other,
                      Vector separation) const {
  return norm(separation) < contact(own, other) &&
         (!is_convex() || HullGap(*this, place, particles[other], separation).width() < 0);
}

double System::field_at(Vector point) const {
  const FieldParams& field = params().field;
  const Vector place = inside(point);
  const double share = place.y / params().inner_side[1];
  return field.wave.amplitude * std::cos(2 * kPi * field.wave.count * share) +
         field.gravity * place.y + field.trap * dot(place - middle(), place - middle()) +
         (field.profile.rows > 0 ? table_at(field.profile, share) : 0);
}

// By differences, so that it cannot disagree with the energy.
Vector System::field_gradient(Vector point) const {
  constexpr double kHalfStep = 1e-7;
  Vector gradient;
  for (int k = 0; k < params().dimensions; ++k) {
    Vector step;
    step[k] = kHalfStep;
    gradient[k] = (field_at(point + step) - field_at(point - step)) / (2 * kHalfStep);
  }
  return gradient;
}

double System::steepest_field() const {
  const FieldParams& field = params().field;
  const double height = params().inner_side[1];
  return std::abs(field.wave.amplitude) * 2 * kPi * field.wave.count / height +
         std::abs(field.gravity) + std::abs(field.trap) * height + 1.5 * field.steepest_of_profile;
}

double System::field_energy(const Particle& place) const {
  double sum = 0;
  for (std::uint32_t k = 0; k < sites_per_particle() && params().field.is_on; ++k)
    sum += field_at(place.centre + arm(place, k));
  return sum;
}

double System::repulsion(std::uint32_t a, std::uint32_t b, double distance) const {
  return strength(a, b) * curve_energy(params().pairs.repulsion, distance, diameter(a, b));
}

double System::attraction(std::uint32_t a, std::uint32_t b, double distance) const {
  return strength(a, b) * curve_energy(params().pairs.attraction, distance, diameter(a, b));
}

Vector System::offset(std::uint32_t particle, Vector centre) const {
  const Anchors& anchors = params().tethers.anchors;
  const std::uint32_t places = 1U << anchors.place_bits;
  std::uint32_t cell = particle / places;
  for (int k = 0; k < params().dimensions; cell /= anchors.cells[k++]) {
    const double within = (anchors.halves[k] >> particle % places) % 2 == 0 ? 0.25 : 0.75;
    centre[k] -= (cell % anchors.cells[k] + within) * params().side[k] / anchors.cells[k];
  }
  return nearest_image(centre);
}

double System::tether_energy(std::uint32_t particle, Vector centre) const {
  const double stiffness = params().tethers.stiffness;
  return stiffness > 0 ? stiffness * std::pow(norm(offset(particle, centre)), 2) : 0;
}

double System::energy_without(std::uint32_t left_out, std::uint32_t particle, const Particle& place,
                              bool cores) const {
  double sum = 0;
  for (std::uint32_t k = 0; k < sites_per_particle(); ++k) {
    const std::uint32_t own = particle * sites_per_particle() + k;
    for (const Wall& wall : walls(place.centre + arm(place, k))) {
      if (cores && wall.distance < radius(own)) return kInfinity;
    }
    for_each_other(left_out, place.centre + arm(place, k),
                   [&](std::uint32_t other, Vector separation) {
                     const double distance = norm(separation);
                     if (cores && overlaps(place, own, other, separation)) sum = kInfinity;
                     if (is_soft() && diameter(own, other) > 0)
                       sum += repulsion(own, other, distance) - attraction(own, other, distance);
                   });
  }
  return sum;
}

}  // namespace chainswarm::reference
