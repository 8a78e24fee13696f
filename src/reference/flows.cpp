// Each flow of src/flows/ once more, plainly.
#include "src/reference/flow.hpp"

namespace chainswarm::reference {
namespace {

class Axes final : public Flow {
 public:
  using Flow::Flow;

  void refresh() override {
    begin_anywhere();
    head_along(dice_.below(params_.dimensions));
    if (both_ways_ && dice_.uniform() < 0.5) reverse();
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
    if (both_ways_) {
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

  bool both_ways_ = parameter("both_ways") != 0;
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
    speed_ = is_gaussian_ ? gaussian_length / mean : 1;
  }

  // The paper's Gaussian kernel: Rayleigh along the normal, and Gaussian across it.
  Vector direct_rule(Vector normal, Vector tangent) override {
    if (!is_gaussian_) return Flow::direct_rule(normal, tangent);
    const Vector any = dice_.gaussian_vector();
    const Vector velocity = std::sqrt(2 * dice_.exponential()) * normal +
                            norm(any - dot(any, normal) * normal) * tangent;
    set_speed(norm(velocity));
    return unit(velocity);
  }

  double speed_;
  bool is_gaussian_ = word("speed") == "gaussian";
};

class Rotation final : public Flow {
 public:
  Rotation(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), curvature_(kept_number(record)) {}

  void refresh() override {
    begin_anywhere();
    const double radius =
        std::abs(parameter("radius") + parameter("radius_spread") * dice_.gaussian());
    const bool clockwise =
        turn_ == "both" || turn_ == "alternate" ? dice_.uniform() < 0.5 : turn_ == "clockwise";
    curvature_ = (clockwise ? -1 : 1) / std::max<double>(radius, kSmallestCircleRadius);
  }

  [[nodiscard]] Path path_of(std::uint32_t /*site*/) const override {
    return {direction_, curvature_};
  }
  [[nodiscard]] double longest_time() const override { return 2 / std::abs(curvature_); }

  double lift(const Meeting& meeting) override {
    if (alternates_) curvature_ = -curvature_;
    return Flow::lift(meeting);
  }

 private:
  [[nodiscard]] double number_to_keep() const override { return curvature_; }

  double curvature_;
  std::string turn_ = word("turn");
  bool alternates_ = turn_ == "alternate";
};

class Bisector final : public Flow {
 public:
  Bisector(System& system, Dice& dice, const ChainRecord& record)
      : Flow(system, dice, record), turning_(kept_number(record) > 0) {}

  void refresh() override {
    begin_anywhere();
    turning_ = !alternates_ || dice_.uniform() < 0.5;
  }
  void after_stall() override { turning_ = false; }

  [[nodiscard]] Path path_of(std::uint32_t site) const override {
    if (!turning_) return Flow::path_of(site);
    const Vector arm = system_.arm(active_);
    const double alpha = angle_of(direction_) - angle_of(arm);
    return {rotated(arm, site == active_ ? alpha : -alpha), std::sin(alpha)};
  }

  double lift(const Meeting& meeting) override {
    turning_ = !(alternates_ && turning_);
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
  bool alternates_ = parameter("alternates") != 0;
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
  void after_proposal() override { turn_is_next_ = dice_.uniform() * 0x1p32 < another_turn_below_; }

 private:
  [[nodiscard]] double number_to_keep() const override { return turn_is_next_ ? 1 : 0; }

  bool turn_is_next_;
  double another_turn_below_ = parameter("another_turn_below");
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
    angular_velocity_ = dice_.uniform() < 0.5 ? sense * parameter("angular_velocity") : 0;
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

}  // namespace

FlowMaker maker_of(MoveId move) {
  static const std::map<MoveId, FlowMaker> kMakers{
      {move_id("Axes"), make<Axes>},
      {move_id("Translation"), make<Translation>},
      {move_id("Rotation"), make<Rotation>},
      {move_id("Bisector"), make<Bisector>},
      {move_id("EcmcMet"), make<EcmcMet>},
      {move_id("Newtonian"), make<Newtonian>},
      {move_id("Orbit"), make<Orbit>},
      {move_id("Rigid"), make_rigid},
      {move_id("NewtonianRigid"), make_newtonian_rigid},
      {move_id("FreeFlight"), make_free_flight},
      {move_id("FreeFlightOfRods"), make_free_flight}};
  return kMakers.contains(move) ? kMakers.at(move) : nullptr;
}

}  // namespace chainswarm::reference
