// Each flow of src/flows/ once more, plainly.
#include "src/models/listed.hpp"
#include "src/reference/flow.hpp"

namespace chainswarm::reference {
namespace {

class Axes final : public Flow {
 public:
  using Flow::Flow;

  void refresh() override {
    begin_anywhere();
    head_along(dice_.below(params_.dimensions));
    if (params_.axes.both_ways && dice_.uniform() < 0.5) reverse();
  }

  double lift(const Meeting& meeting) override {
    const double virial = dot(meeting.between_centres, direction_);
    active_ = meeting.target;
    if (params_.chain.rule != LiftingRule::kDirect) return virial;
    int axis = 0;
    do {  // by rejection, in proportion to |normal[axis]|
      axis = static_cast<int>(dice_.below(params_.dimensions));
    } while (dice_.uniform() > std::abs(meeting.normal[axis]));
    head_along(axis);
    if (meeting.normal[axis] > 0) return virial;
    if (params_.axes.both_ways) {
      reverse();
    } else {
      active_ = meeting.mover;
    }
    return virial;
  }

  [[nodiscard]] bool may_keep_the_move() const override { return true; }

 private:
  [[nodiscard]] double wall_virial(Vector normal) const override { return dot(normal, direction_); }

  void head_along(std::uint32_t axis) {
    direction_ = {};
    direction_[static_cast<int>(axis)] = 1;
  }
};

class Translation final : public Flow {
 public:
  Translation(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), speed_(kept_number(record)) {}

  void refresh() override { set_speed(norm(begin_anywhere())); }
  [[nodiscard]] double pace() const override { return speed_; }

 private:
  [[nodiscard]] double number_to_keep() const override { return speed_; }

  // Scaled so that the mean speed is 1.
  void set_speed(double gaussian_length) {
    const double mean = params_.dimensions == 2 ? std::sqrt(kPi / 2) : std::sqrt(8 / kPi);
    speed_ = params_.translation.gaussian_speed ? gaussian_length / mean : 1;
  }

  // The paper's Gaussian kernel: Rayleigh along the normal, and Gaussian across it.
  Vector direct_rule(Vector normal, Vector tangent) override {
    if (!params_.translation.gaussian_speed) return Flow::direct_rule(normal, tangent);
    const Vector any = dice_.gaussian_vector();
    const Vector velocity = std::sqrt(2 * dice_.exponential()) * normal +
                            norm(any - dot(any, normal) * normal) * tangent;
    set_speed(norm(velocity));
    return unit(velocity);
  }

  double speed_;
};

class Rotation final : public Flow {
 public:
  Rotation(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), curvature_(kept_number(record)) {}

  void refresh() override {
    const RotationParams& own = params_.rotation;
    begin_anywhere();
    const double radius = std::abs(own.radius + own.radius_spread * dice_.gaussian());
    const bool clockwise = own.sense == Sense::kBoth || own.sense == Sense::kAlternate
                               ? dice_.uniform() < 0.5
                               : own.sense == Sense::kClockwise;
    curvature_ = (clockwise ? -1 : 1) / std::max<double>(radius, kSmallestCircleRadius);
  }

  [[nodiscard]] Path path_of(std::uint32_t /*site*/) const override {
    return {direction_, curvature_};
  }
  [[nodiscard]] double longest_time() const override { return 2 / std::abs(curvature_); }

  double lift(const Meeting& meeting) override {
    if (params_.rotation.sense == Sense::kAlternate) curvature_ = -curvature_;
    return Flow::lift(meeting);
  }

 private:
  [[nodiscard]] double number_to_keep() const override { return curvature_; }

  double curvature_;
};

class Bisector final : public Flow {
 public:
  Bisector(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), turning_(kept_number(record) > 0) {}

  void refresh() override {
    begin_anywhere();
    turning_ = !params_.bisector.alternates || dice_.uniform() < 0.5;
  }
  void after_stall() override { turning_ = false; }

  [[nodiscard]] Path path_of(std::uint32_t site) const override {
    if (!turning_) return Flow::path_of(site);
    const Vector arm = system_.arm(active_);
    const double alpha = angle_of(direction_) - angle_of(arm);
    return {rotated(arm, site == active_ ? alpha : -alpha), std::sin(alpha)};
  }

  double lift(const Meeting& meeting) override {
    turning_ = !(params_.bisector.alternates && turning_);
    return Flow::lift(meeting);
  }

 private:
  [[nodiscard]] double number_to_keep() const override { return turning_ ? 1 : 0; }

  void turn(Particle& particle, const Path& path, double length, double time) override {
    Flow::turn(particle, path, length, time);
    if (turning_)
      particle.axis =
          at_angle(angle_of(particle.axis) + angle_of(direction_) - angle_of(path.direction(0)));
  }

  bool turning_;
};

class EcmcMet final : public Flow {
 public:
  EcmcMet(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), turn_is_next_(kept_number(record) > 0) {}

  void refresh() override {
    begin_anywhere();
    after_proposal();
  }
  [[nodiscard]] bool proposes() const override { return turn_is_next_; }
  void after_proposal() override {
    turn_is_next_ = dice_.uniform() * 0x1p32 < params_.ecmc_met.another_turn_below;
  }

 private:
  [[nodiscard]] double number_to_keep() const override { return turn_is_next_ ? 1 : 0; }

  bool turn_is_next_;
};

class Newtonian final : public Flow {
 public:
  Newtonian(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), speed_(kept_number(record)) {}

  // The clock counts length, so the mover's speed is weighted by itself.
  void refresh() override {
    system_.particles[active_].velocity = dice_.gaussian_vector();
    const Vector velocity = begin_anywhere();
    speed_ = std::hypot(norm(velocity), dice_.gaussian());
  }

  double lift(const Meeting& meeting) override {
    const Vector normal = meeting.normal;
    const Vector ours = speed_ * direction_;
    const Vector theirs = system_.particles[meeting.target].velocity;
    system_.particles[meeting.mover].velocity =
        ours - dot(ours, normal) * normal + dot(theirs, normal) * normal;
    const Vector next = theirs - dot(theirs, normal) * normal + dot(ours, normal) * normal;
    active_ = meeting.target;
    speed_ = norm(next);
    direction_ = unit(next);
    return dot(meeting.between_centres, normal);
  }

 private:
  [[nodiscard]] double number_to_keep() const override { return speed_; }

  double speed_;
};

class Orbit final : public Flow {
 public:
  Orbit(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), angular_velocity_(kept_number(record)) {}

  void refresh() override {
    begin_anywhere();
    const double sense = dice_.uniform() < 0.5 ? 1 : -1;
    angular_velocity_ = dice_.uniform() < 0.5 ? sense * params_.orbit.angular_velocity : 0;
  }

  [[nodiscard]] Path path_of(std::uint32_t site) const override {
    if (!circles()) return Flow::path_of(site);
    return {unit(velocity_of(site)), angular_velocity_ / speed_of(site), axis()};
  }
  [[nodiscard]] double speed_of(std::uint32_t site) const override {
    return circles() ? norm(velocity_of(site)) : 1;
  }
  [[nodiscard]] double longest_time() const override { return 2 / std::abs(angular_velocity_); }

  double lift(const Meeting& meeting) override {
    if (!circles()) return Flow::lift(meeting);
    active_ = meeting.target;
    return 0;
  }
  void reverse() override {
    if (!circles()) Flow::reverse();
    angular_velocity_ = -angular_velocity_;
  }

 private:
  [[nodiscard]] bool circles() const { return angular_velocity_ != 0; }
  [[nodiscard]] Vector axis() const {
    return params_.dimensions == 3 ? direction_ : Vector{0, 0, 1};
  }
  [[nodiscard]] Vector velocity_of(std::uint32_t site) const {
    return angular_velocity_ * cross(axis(), system_.inside(system_.site(site)) - system_.middle());
  }
  [[nodiscard]] double number_to_keep() const override { return angular_velocity_; }
  [[nodiscard]] double wall_virial(Vector /*normal*/) const override { return circles() ? 0 : 2; }
  void turn(Particle& /*particle*/, const Path& /*path*/, double /*length*/,
            double /*time*/) override {}

  double angular_velocity_;
};

// A body that turns about a fixed point. Its motion is a unit vector: the centre's velocity, and
// then the spin.
class Turning : public Flow {
 public:
  [[nodiscard]] Path path_of(std::uint32_t site) const override {
    return {unit(velocity_of(site)), angular_velocity() / speed_of(site)};
  }
  [[nodiscard]] double speed_of(std::uint32_t site) const override {
    return norm(velocity_of(site));
  }
  [[nodiscard]] double longest_time() const override { return 2 / std::abs(angular_velocity()); }
  [[nodiscard]] bool may_keep_the_move() const override { return true; }

 protected:
  Turning(System& system, Dice& dice, const ChainRecord& record, Vector motion)
      : Flow(system, dice, record) {
    direction_ = motion;
  }

  // In the space of motions, each body has its own normal to the contact.
  [[nodiscard]] Vector normal_of(std::uint32_t site, Vector normal) const {
    return normal +
           Vector{0, 0, params_.rigid.inverse_arm * dot(perpendicular(system_.arm(site)), normal)};
  }

 private:
  [[nodiscard]] double wall_virial(Vector normal) const override {
    return 1 / (2 * norm(normal_of(active_, normal)));
  }
  [[nodiscard]] double angular_velocity() const { return direction_.z * params_.rigid.inverse_arm; }
  [[nodiscard]] Vector centre_velocity() const { return {direction_.x, direction_.y, 0}; }
  [[nodiscard]] Vector velocity_of(std::uint32_t site) const {
    return centre_velocity() + angular_velocity() * perpendicular(system_.arm(site));
  }

  void turn(Particle& particle, const Path& /*path*/, double /*length*/, double time) override {
    particle.axis = at_angle(angle_of(particle.axis) + angular_velocity() * time);
    direction_ = rotated(centre_velocity(), angular_velocity() * time) + Vector{0, 0, direction_.z};
  }
};

class Rigid final : public Turning {
 public:
  Rigid(System& system, Dice& dice, const ChainRecord& record)
      : Turning(system, dice, record, kept_vector(record) + Vector{0, 0, kept_number(record)}) {}

  void refresh() override {
    const Vector velocity = begin_anywhere();
    direction_ = unit({velocity.x, velocity.y, dice_.gaussian()});
  }

  // The sphere's lifting rules apply about each body's normal. The mover's variable is carried over
  // in the frames that those normals span.
  double lift(const Meeting& meeting) override {
    const Vector normal = meeting.normal;
    const auto roll_axis = [&](Vector axis) {
      return dot(axis, normal) * Vector{0, 0, 1} - axis.z * normal;
    };
    const Vector ours = normal_of(meeting.mover, normal);
    const Vector theirs = normal_of(meeting.target, normal);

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
    return dot(meeting.between_centres, normal) / (norm(ours) + norm(theirs));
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
    const Vector fresh = dice_.gaussian_vector();
    leave(active_, fresh + Vector{0, 0, dice_.gaussian()});
    const Vector velocity = begin_anywhere();
    take_up(velocity + Vector{0, 0, dice_.gaussian()});
    speed_ = std::hypot(speed_, dice_.gaussian());
  }

  double lift(const Meeting& meeting) override {
    const Vector a = normal_of(meeting.mover, meeting.normal);
    const Vector b = normal_of(meeting.target, meeting.normal);
    const Particle& struck = system_.particles[system_.particle_of(meeting.target)];
    const Vector ours = speed_ * direction_;
    const Vector theirs = struck.velocity + Vector{0, 0, struck.spin};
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
    particle.velocity = {motion.x, motion.y, 0};
    particle.spin = motion.z;
  }
  void take_up(Vector motion) {
    speed_ = norm(motion);
    direction_ = unit(motion);
  }

  double speed_;
};

}  // namespace

std::unique_ptr<Flow> make_flow(System& system, Dice& dice, const ChainRecord& record) {
  switch (system.params().move) {
    case MoveId::kAxes:
      return std::make_unique<Axes>(system, dice, record);
    case MoveId::kTranslation:
      return std::make_unique<Translation>(system, dice, record);
    case MoveId::kRotation:
      return std::make_unique<Rotation>(system, dice, record);
    case MoveId::kBisector:
      return std::make_unique<Bisector>(system, dice, record);
    case MoveId::kEcmcMet:
      return std::make_unique<EcmcMet>(system, dice, record);
    case MoveId::kNewtonian:
      return std::make_unique<Newtonian>(system, dice, record);
    case MoveId::kNewtonianRigid:
      return std::make_unique<NewtonianRigid>(system, dice, record);
    case MoveId::kRigid:
      return std::make_unique<Rigid>(system, dice, record);
    case MoveId::kOrbit:
      return std::make_unique<Orbit>(system, dice, record);
    case MoveId::kMetropolis:
    case MoveId::kRelax:
      break;
  }
  refuse_unlisted(system.params());
}

}  // namespace chainswarm::reference
