// The flows in which a rigid body turns, once more and plainly.
#include "src/reference/flow.hpp"

namespace chainswarm::reference {
namespace {

// That in which a chain moves. In two dimensions there is only one.
class Plane {
 public:
  Plane(int dimensions, std::uint32_t number) : number_(dimensions == 3 ? number : 0) {
    if (dimensions == 2) return;
    const double polar = std::acos(((number >> 16U) + 0.5) * 0x1p-15 - 1);
    const Vector outwards = at_angle((number & 0xffffU) * 0x1p-15 * kPi);
    normal_ = std::sin(polar) * outwards + Vector{0, 0, std::cos(polar)};
    second_ = perpendicular(outwards);
    first_ = cross(second_, normal_);
  }

  [[nodiscard]] std::uint32_t number() const { return number_; }
  [[nodiscard]] Vector normal() const { return normal_; }
  // These two go between space and the plane's own x and y.
  [[nodiscard]] Vector shadow_of(Vector v) const { return {dot(v, first_), dot(v, second_), 0}; }
  [[nodiscard]] Vector in_space(Vector own) const { return own.x * first_ + own.y * second_; }

 private:
  std::uint32_t number_;
  Vector first_{1, 0, 0};
  Vector second_{0, 1, 0};
  Vector normal_{0, 0, 1};
};

// A body that turns about a fixed point. Its motion is a unit vector: the centre's velocity in
// the chain's plane, and then the spin.
class Turning : public Flow {
 public:
  [[nodiscard]] Path path_of(std::uint32_t site) const override {
    return {unit(velocity_of(site)), turning_rate() / speed_of(site), plane_.normal()};
  }
  [[nodiscard]] double speed_of(std::uint32_t site) const override {
    return norm(velocity_of(site));
  }
  [[nodiscard]] Vector angular_velocity() const override {
    return turning_rate() * plane_.normal();
  }
  [[nodiscard]] double longest_time() const override { return 2 / std::abs(turning_rate()); }
  [[nodiscard]] bool may_keep_the_move() const override { return true; }

 protected:
  Turning(System& system, Dice& dice, const ChainRecord& record, Vector motion)
      : Flow(system, dice, record), plane_(params_.dimensions, record.plane) {
    direction_ = motion;
  }

  // At a random site and in a random plane. Returns a Gaussian motion.
  Vector begin_chain() {
    const Vector velocity = begin_anywhere();
    plane_ = {params_.dimensions, static_cast<std::uint32_t>(dice_.uniform() * 0x1p32)};
    return {velocity.x, velocity.y, dice_.gaussian()};
  }

  // In the space of motions, each body has its own normal to the contact.
  [[nodiscard]] Vector normal_of(Vector arm, Vector normal) const {
    const Vector flat = unit(plane_.shadow_of(normal));
    return flat + Vector{0, 0, inverse_arm_ * dot(perpendicular(plane_.shadow_of(arm)), flat)};
  }

  Plane plane_;

 private:
  double inverse_arm_ = parameter("inverse_arm");

  [[nodiscard]] std::uint32_t plane_to_keep() const override { return plane_.number(); }
  [[nodiscard]] double wall_virial(Vector normal) const override {
    return 1 / (2 * norm(normal_of(system_.arm(active_), normal)));
  }
  [[nodiscard]] double turning_rate() const { return direction_.z * inverse_arm_; }
  [[nodiscard]] Vector centre_velocity() const { return {direction_.x, direction_.y, 0}; }
  [[nodiscard]] Vector velocity_of(std::uint32_t site) const {
    return plane_.in_space(direction_) + turning_rate() * cross(plane_.normal(), system_.arm(site));
  }

  void turn(Particle& particle, const Path& /*path*/, double /*length*/, double time) override {
    system_.turn(particle, plane_.normal(), turning_rate() * time);
    direction_ = rotated(centre_velocity(), turning_rate() * time) + Vector{0, 0, direction_.z};
  }
};

class Rigid final : public Turning {
 public:
  Rigid(System& system, Dice& dice, const ChainRecord& record)
      : Turning(system, dice, record, kept_vector(record) + Vector{0, 0, kept_number(record)}) {}

  void refresh() override { direction_ = unit(begin_chain()); }

  // The sphere's lifting rules apply about each body's normal. The mover's variable is carried over
  // in the frames that those normals span.
  double lift(const Meeting& meeting) override {
    const Vector normal = unit(plane_.shadow_of(meeting.normal));
    const auto roll_axis = [&](Vector axis) {
      return dot(axis, normal) * Vector{0, 0, 1} - axis.z * normal;
    };
    const Vector ours = normal_of(meeting.point, meeting.normal);
    const Vector theirs = normal_of(meeting.point - meeting.between_centres, meeting.normal);

    const Vector lifting = unit(direction_);
    double along = dot(lifting, unit(ours));
    Vector across{dot(lifting, perpendicular(normal)), dot(lifting, roll_axis(unit(ours))), 0};
    if (params_.chain.rule == LiftingRule::kReflect) across = -1 * across;
    if (params_.chain.rule == LiftingRule::kDirect) {
      const double polar = std::asin(std::sqrt(dice_.uniform()));
      across = std::sin(polar) * at_angle(angle_of(across));
      along = std::cos(polar);
    }
    const bool passes = dice_.uniform() < norm(theirs) / norm(ours);
    const Vector axis = unit(passes ? theirs : ours);
    active_ = passes ? meeting.target : meeting.mover;
    direction_ = (passes ? along : -along) * axis + across.x * perpendicular(normal) +
                 across.y * roll_axis(axis);
    return dot(meeting.between_centres, meeting.normal) / (norm(ours) + norm(theirs));
  }

 private:
  [[nodiscard]] Vector vector_to_keep() const override { return {direction_.x, direction_.y, 0}; }
  [[nodiscard]] double number_to_keep() const override { return direction_.z; }
};

class NewtonianRigid final : public Turning {
 public:
  NewtonianRigid(System& system, Dice& dice, const ChainRecord& record)
      : Turning(system, dice, record, kept_vector(record)), speed_(kept_number(record)) {}

  void refresh() override {
    Particle& last = system_.particles[system_.particle_of(active_)];
    last.velocity = dice_.gaussian_vector();
    last.spin = {dice_.gaussian(), dice_.gaussian(), dice_.gaussian()};
    take_up(begin_chain());
    speed_ = std::hypot(speed_, dice_.gaussian());
  }

  double lift(const Meeting& meeting) override {
    const Vector a = normal_of(meeting.point, meeting.normal);
    const Vector b = normal_of(meeting.point - meeting.between_centres, meeting.normal);
    const Particle& struck = system_.particles[system_.particle_of(meeting.target)];
    const Vector ours = speed_ * direction_;
    const Vector theirs =
        plane_.shadow_of(struck.velocity) + Vector{0, 0, dot(struck.spin, plane_.normal())};
    const auto with_part = [](Vector motion, Vector axis, double part) {
      return motion + (part - dot(motion, axis)) * axis;
    };
    if (dice_.uniform() < norm(b) / norm(a)) {
      leave(meeting.mover, with_part(ours, unit(a), dot(theirs, unit(b))));
      take_up(with_part(theirs, unit(b), dot(ours, unit(a))));
      active_ = meeting.target;
    } else {
      take_up(with_part(ours, unit(a), -dot(ours, unit(a))));
      active_ = meeting.mover;
    }
    return dot(meeting.between_centres, meeting.normal) / (norm(a) + norm(b));
  }

 private:
  [[nodiscard]] double number_to_keep() const override { return speed_; }

  void leave(std::uint32_t site, Vector motion) {
    Particle& particle = system_.particles[system_.particle_of(site)];
    const Vector normal = plane_.normal();
    particle.velocity = plane_.in_space(motion) + dot(particle.velocity, normal) * normal;
    particle.spin = plane_.in_space(plane_.shadow_of(particle.spin)) + motion.z * normal;
  }
  void take_up(Vector motion) {
    speed_ = norm(motion);
    direction_ = unit(motion);
  }

  double speed_;
};

}  // namespace

std::unique_ptr<Flow> make_rigid(System& system, Dice& dice, const ChainRecord& record) {
  return make<Rigid>(system, dice, record);
}
std::unique_ptr<Flow> make_newtonian_rigid(System& system, Dice& dice, const ChainRecord& record) {
  return make<NewtonianRigid>(system, dice, record);
}

}  // namespace chainswarm::reference
