#include "src/reference/convex.hpp"

#include "src/state/hull_gap.hpp"
#include "src/state/layout.hpp"

namespace chainswarm::reference {
namespace {

class FreeFlight final : public Flow {
 public:
  FreeFlight(System& system, Dice& dice, const ChainRecord& record) : Flow(system, dice, record) {
    const auto spin = values_in<float, 3>(record.spin_words);
    motion_ = kept_number(record) * Motion{kept_vector(record), {spin[0], spin[1], spin[2]}};
  }

  void refresh() override {
    leave(active_, gaussian_motion());
    active_ = dice_.below(params_.particles);
    const Motion motion = gaussian_motion();
    motion_ = std::hypot(motion.size(), dice_.gaussian()) / motion.size() * motion;
  }

  [[nodiscard]] Path path_of(std::uint32_t /*site*/) const override {
    return {unit(motion_.velocity), 0};
  }
  [[nodiscard]] double speed_of(std::uint32_t /*site*/) const override {
    return norm(motion_.velocity) / motion_.size();
  }
  [[nodiscard]] Vector angular_velocity() const override {
    const Vector own = inverse_arm_ / motion_.size() * motion_.spin;
    const std::array<Vector, 3> axes = axes_of(active_);
    return own.x * axes[0] + own.y * axes[1] + own.z * axes[2];
  }
  [[nodiscard]] bool may_keep_the_move() const override { return true; }

  double lift(const Meeting& meeting) override {
    const Motion a = normal_of(meeting.mover, meeting.point, meeting.normal);
    const Motion b =
        normal_of(meeting.target, meeting.point - meeting.between_centres, meeting.normal);
    const Particle& struck = system_.particles[meeting.target];
    const Motion theirs = allowed({struck.velocity, struck.spin});
    if (dice_.uniform() < b.size() / a.size()) {
      leave(meeting.mover, motion_.with_part(a, theirs.part(b)));
      motion_ = theirs.with_part(b, motion_.part(a));
      active_ = meeting.target;
    } else {
      motion_ = motion_.with_part(a, -motion_.part(a));
    }
    return dot(meeting.between_centres, meeting.normal) / (a.size() + b.size());
  }

 private:
  // The spin is in the body's own frame.
  struct Motion {
    Vector velocity;
    Vector spin;

    [[nodiscard]] double size() const { return std::hypot(norm(velocity), norm(spin)); }
    [[nodiscard]] double part(const Motion& axis) const {
      return (dot(velocity, axis.velocity) + dot(spin, axis.spin)) / axis.size();
    }
    [[nodiscard]] Motion with_part(const Motion& axis, double wanted) const {
      const Motion change = (wanted - part(axis)) / axis.size() * axis;
      return {velocity + change.velocity, spin + change.spin};
    }
    friend Motion operator*(double factor, const Motion& motion) {
      return {factor * motion.velocity, factor * motion.spin};
    }
  };

  [[nodiscard]] std::array<Vector, 3> axes_of(std::uint32_t body) const {
    const Particle& particle = system_.particles[body];
    const Vector across = system_.turned(particle, {0, 1, 0});
    return {particle.axis, across, cross(particle.axis, across)};
  }

  // A rod does not spin about its length.
  [[nodiscard]] Motion allowed(Motion motion) const {
    if (params_.hull.vertices == 2) motion.spin.x = 0;
    return motion;
  }
  Motion gaussian_motion() {
    return allowed(
        {dice_.gaussian_vector(), {dice_.gaussian(), dice_.gaussian(), dice_.gaussian()}});
  }

  // In the space of motions, each body has its own normal to the contact.
  [[nodiscard]] Motion normal_of(std::uint32_t body, Vector arm, Vector normal) const {
    const Vector lever = inverse_arm_ * cross(arm, normal);
    const std::array<Vector, 3> axes = axes_of(body);
    return allowed({normal, {dot(lever, axes[0]), dot(lever, axes[1]), dot(lever, axes[2])}});
  }

  void leave(std::uint32_t body, const Motion& motion) {
    system_.particles[body].velocity = motion.velocity;
    system_.particles[body].spin = motion.spin;
  }

  void turn(Particle& particle, const Path& /*path*/, double /*length*/, double time) override {
    system_.spin(particle, time * angular_velocity());
  }

  // A new chain has no motion yet.
  [[nodiscard]] Motion direction() const { return 1 / std::max(motion_.size(), 1e-30) * motion_; }
  [[nodiscard]] Vector vector_to_keep() const override { return direction().velocity; }
  [[nodiscard]] double number_to_keep() const override { return motion_.size(); }
  [[nodiscard]] Vector spin_to_keep() const override { return direction().spin; }

  Motion motion_;
  double inverse_arm_ = parameter("inverse_arm");
};

}  // namespace

std::unique_ptr<Flow> make_free_flight(System& system, Dice& dice, const ChainRecord& record) {
  return make<FreeFlight>(system, dice, record);
}

// No gap closes faster than the fastest point moves. Only the tip of a corner could pass through
// another within the shortest step, and that leaves no overlap.
double time_to_meet(const System& system, const Flow& flow, std::uint32_t target, Vector to,
                    double most) {
  const HullParams& hull = system.params().hull;
  const Path path = flow.path_of(flow.active());
  const double speed = flow.speed_of(flow.active());
  const Vector spin = flow.angular_velocity();
  const double top_speed = speed + hull.reach * norm(spin);
  const auto gap_at = [&](double time) {
    Particle mover = system.particles[flow.active()];
    system.spin(mover, time * spin);
    return HullGap(system, mover, system.particles[target], to - path.position(speed * time))
        .width();
  };
  double time = 0;
  for (double gap = gap_at(0); time < most;) {
    const double step = std::min(std::max(gap, 10.0 * hull.tolerance) / top_speed, most - time);
    // An overlap that rounding has made counts as touching.
    const double contact = std::min(gap, 0.0) - 1e-12;
    gap = gap_at(time + step);
    if (gap < contact)
      return time + first_length(step, [&](double more) { return gap_at(time + more) < contact; });
    time += step + 1e-15;
  }
  return kInfinity;
}

double way_to_touch(const System& system, const Particle& first, const Particle& second, Vector to,
                    Vector direction) {
  const double range = system.params().pairs.range;
  for (double way = dot(to, direction) - range; way < dot(to, direction) + range;) {
    const HullGap gap(system, first, second, to - way * direction);
    if (gap.width() < 1e-9) return way;
    if (dot(gap.normal(), direction) <= 0) break;
    way += gap.width() / dot(gap.normal(), direction);
  }
  return kInfinity;
}

}  // namespace chainswarm::reference
