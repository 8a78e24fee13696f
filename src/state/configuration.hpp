// One replica's particles in double precision: the plain form of its rows, for starts, files,
// audits and the reference engine. It is for the host alone.
#pragma once

#include <vector>

#include "src/math/quaternion.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

struct Particle {
  Vector centre;
  Vector axis;        // the x axis of its own frame; zero for disks and spheres
  Vector across{};    // in space, its y axis
  Vector velocity{};  // under Newtonian chains
  Vector spin{};
  Vector image{};  // in boxes: what to add to the centre to follow it from its start
  std::uint32_t identity = 0;

  // These are for a body in space.
  [[nodiscard]] Quaternion orientation() const { return Quaternion::of_axes(axis, across); }
  void orient(const Quaternion& orientation) {
    axis = orientation.turned({1, 0, 0});
    across = orientation.turned({0, 1, 0});
  }
};

class Configuration {
 public:
  // From, and back to, the rows that all engines exchange. Its params() have the replica's own box.
  Configuration(const Params& params, const std::uint32_t* words);
  // The rows of radii and of conditions are only read.
  void store(std::uint32_t* words) const;

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] std::uint32_t sites_per_particle() const { return params_.body.sites; }
  [[nodiscard]] std::uint32_t particle_of(std::uint32_t site) const {
    return site / sites_per_particle();
  }
  [[nodiscard]] bool has_angle() const {
    return sites_per_particle() > 1 || params_.rows.frames != 0;
  }
  [[nodiscard]] bool is_convex() const { return params_.hull.vertices > 0; }
  [[nodiscard]] bool turns_in_space() const { return params_.shape == ShapeId::kSolids; }

  // From the centre to its k-th site.
  [[nodiscard]] Vector arm(const Particle& particle, std::uint32_t k) const {
    return turned(particle, params_.body.place[k]);
  }
  // A vector of the particle's own frame.
  [[nodiscard]] Vector turned(const Particle& particle, const Vec<float, 3>& own) const {
    if (!turns_in_space()) return own[0] * particle.axis + own[1] * perpendicular(particle.axis);
    return own[0] * particle.axis + own[1] * particle.across +
           own[2] * cross(particle.axis, particle.across);
  }
  [[nodiscard]] Quaternion orientation_of(const Particle& particle) const {
    return turns_in_space() ? particle.orientation()
                            : Quaternion::about({0, 0, 1}, angle_of(particle.axis));
  }
  // In the plane, the axis must be z.
  void turn(Particle& particle, Vector unit_axis, double angle) const;

  [[nodiscard]] Vector arm(std::uint32_t index) const {
    return arm(particles[particle_of(index)], index % sites_per_particle());
  }
  [[nodiscard]] Vector site(std::uint32_t index) const {
    return particles[particle_of(index)].centre + arm(index);
  }
  [[nodiscard]] double radius(std::uint32_t index) const { return radii_[index]; }

  // What two sites have for the 2 and the 1 of a pair of radius 1.
  [[nodiscard]] double diameter(std::uint32_t a, std::uint32_t b) const {
    return params_.species.count == 0 ? radius(a) + radius(b)
                                      : params_.species.diameter[species_of(a)][species_of(b)];
  }
  [[nodiscard]] double strength(std::uint32_t a, std::uint32_t b) const {
    return params_.species.count == 0 ? 1 : params_.species.strength[species_of(a)][species_of(b)];
  }
  // The distance at which their hard cores touch, or 0.
  [[nodiscard]] double contact(std::uint32_t a, std::uint32_t b) const {
    return params_.pairs.core / kDiameter * diameter(a, b);
  }
  // 0 without pair tables.
  [[nodiscard]] std::uint32_t species_of(std::uint32_t site) const {
    std::uint32_t kind = 0;
    while (kind + 1 < params_.species.count && site >= params_.species.end[kind]) ++kind;
    return kind;
  }

  [[nodiscard]] Vector nearest_image(Vector v) const {
    for (int k = 0; k < params_.dimensions; ++k) {
      v[k] -= params_.side[k] * std::rint(v[k] * inverse_side_[k]);
    }
    return v;
  }

  // Of the periodic box.
  [[nodiscard]] double volume() const {
    return params_.side[0] * params_.side[1] * (params_.dimensions == 3 ? params_.side[2] : 1);
  }
  [[nodiscard]] Vector middle() const {
    return 0.5 * Vector{params_.inner_side[0], params_.inner_side[1], params_.inner_side[2]};
  }
  // The image of a point that lies nearest to the middle of the container.
  [[nodiscard]] Vector inside(Vector point) const {
    return middle() + nearest_image(point - middle());
  }

  struct Wall {
    Vector normal;    // outwards
    double distance;  // negative beyond it
  };
  // As a point sees them, after it has gone `further`. The floor, or the round wall, comes first.
  [[nodiscard]] std::vector<Wall> walls(Vector point, Vector further = {}) const;

  // Brings the centre to within the box that begins at `corner` boxes, and counts that in the
  // image. Between walls there are no images.
  void wrap(Particle& particle, double corner) const {
    for (int k = 0; k < params_.dimensions; ++k) {
      if (params_.container.end_units[k] != 0) {
        particle.centre[k] = inside(particle.centre)[k];
        particle.image[k] = 0;
        continue;
      }
      const double boxes = std::floor(particle.centre[k] * inverse_side_[k] - corner);
      particle.centre[k] -= params_.side[k] * boxes;
      particle.image[k] += boxes;
    }
  }

  std::vector<Particle> particles;

 private:
  Params params_;
  std::vector<double> radii_;
  Vector inverse_side_;
};

}  // namespace chainswarm
