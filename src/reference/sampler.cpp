#include "src/reference/sampler.hpp"

#include <Random123/threefry.h>

namespace chainswarm::reference {
namespace {

Counter<float> ticks_of(double time) {
  return Counter<float>::of(time * kTicksPerTime < 0x1p63
                                ? static_cast<std::uint64_t>(std::llrint(time * kTicksPerTime))
                                : kForever);
}

Vector along_axis(int axis) {
  Vector direction;
  direction[axis] = 1;
  return direction;
}

}  // namespace

Sampler::Sampler(System& system, const ChainRecord& record, std::uint32_t replica)
    : system_(system),
      params_(system.params()),
      record_(record),
      replica_(replica),
      active_(record.active),
      direction_{record.direction[0], record.direction[1], record.direction[2]},
      until_refresh_(static_cast<double>(value_of(record.until_refresh)) / kTicksPerTime) {
  if (params_.flow == FlowId::kRigid) spin_ = record.modifier;
  if (params_.flow == FlowId::kNewtonian) newtonian_speed_ = record.modifier;
  if (norm(direction_) > 0 && params_.flow != FlowId::kRigid) direction_ = unit(direction_);
  if (params_.flow == FlowId::kTranslation) speed_ = record.modifier;
  if (params_.flow == FlowId::kRotation) curvature_ = record.modifier;
  if (params_.flow == FlowId::kBisector) turning_ = record.modifier > 0;
  if (params_.flow == FlowId::kEcmcMet) proposing_ = record.modifier > 0;
}

ChainRecord Sampler::record() const {
  ChainRecord record = record_;
  record.active = active_;
  for (int k = 0; k < 3; ++k) record.direction[k] = static_cast<float>(direction_[k]);
  record.modifier = turning_ || proposing_ ? 1 : 0;
  if (params_.flow == FlowId::kTranslation) record.modifier = static_cast<float>(speed_);
  if (params_.flow == FlowId::kRotation) record.modifier = static_cast<float>(curvature_);
  if (params_.flow == FlowId::kRigid) record.modifier = static_cast<float>(spin_);
  if (params_.flow == FlowId::kNewtonian) record.modifier = static_cast<float>(newtonian_speed_);
  record.until_refresh = ticks_of(until_refresh_);
  record.virial = Counter<float>::of(value_of(record.virial) + std::llrint(virial_ * kVirialUnits));
  return record;
}

// Threefry, from the library: not even the generator is the fast engines'.
double Sampler::uniform() {
  if (draws_ % 4 == 0) {
    const auto words = r123::Threefry4x64()(
        {{value_of(record_.steps), draws_, replica_, std::uint64_t(Purpose::kReference)}},
        {{params_.key[0], params_.key[1], 0, 0}});
    std::ranges::copy(words, random_words_.begin());
  }
  return (static_cast<double>(random_words_[draws_++ % 4] >> 12U) + 0.5) * 0x1p-52;
}

double Sampler::exponential() { return -std::log(uniform()); }

double Sampler::gaussian() {
  const double length = std::sqrt(2 * exponential());
  return length * std::cos(2 * kPi * uniform());
}

Vector Sampler::gaussian_vector() {
  Vector v;
  for (int k = 0; k < params_.dimensions; ++k) v[k] = gaussian();
  return v;
}

// Scaled so that the mean speed is 1.
double Sampler::speed_of(double gaussian_length) const {
  if (!params_.gaussian_speed) return 1;
  return gaussian_length / (params_.dimensions == 2 ? std::sqrt(kPi / 2) : std::sqrt(8 / kPi));
}

void Sampler::refresh() {
  if (params_.flow == FlowId::kNewtonian) system_.particles[active_].velocity = gaussian_vector();
  active_ = static_cast<std::uint32_t>(uniform() * params_.sites);
  const Vector velocity = gaussian_vector();
  direction_ = unit(velocity);
  speed_ = speed_of(norm(velocity));
  if (params_.flow == FlowId::kAxes) {
    direction_ = along_axis(static_cast<int>(uniform() * params_.dimensions));
  } else if (params_.flow == FlowId::kRotation) {
    const double radius = std::abs(params_.radius + params_.radius_spread * gaussian());
    const bool clockwise = params_.turn == Turn::kBoth || params_.turn == Turn::kAlternate
                               ? uniform() < 0.5
                               : params_.turn == Turn::kClockwise;
    curvature_ = (clockwise ? -1 : 1) / std::max<double>(radius, kSmallestRadius);
  } else if (params_.flow == FlowId::kBisector) {
    turning_ = !params_.hybrid || uniform() < 0.5;
  } else if (params_.flow == FlowId::kRigid) {
    const Vector all = unit({velocity.x, velocity.y, gaussian()});
    direction_ = {all.x, all.y, 0};
    spin_ = all.z;
  } else if (params_.flow == FlowId::kNewtonian) {
    // The clock counts length, so the mover's speed is weighted by itself.
    newtonian_speed_ = std::hypot(norm(velocity), gaussian());
  } else if (params_.flow == FlowId::kEcmcMet) {
    proposing_ = uniform() * 0x1p32 < params_.another_proposal;
  }
  until_refresh_ = static_cast<double>(params_.refresh_ticks) / kTicksPerTime;
  if (params_.exponential_refresh) until_refresh_ *= exponential();
}

Vector Sampler::rigid_velocity(std::uint32_t site) const {
  return direction_ + spin_ * params_.inverse_arm * perpendicular(system_.arm(site));
}

double Sampler::speed_of_site(std::uint32_t site) const {
  return params_.flow == FlowId::kRigid ? norm(rigid_velocity(site)) : speed_;
}

// The path of one of the active particle's sites.
Path Sampler::path_of(std::uint32_t site) const {
  if (params_.flow == FlowId::kRigid)
    return {unit(rigid_velocity(site)), spin_ * params_.inverse_arm / speed_of_site(site)};
  if (!turning_) return {direction_, curvature_};
  const Vector arm = system_.arm(active_);
  const double alpha = angle_of(direction_) - angle_of(arm);
  return {rotated(arm, site == active_ ? alpha : -alpha), std::sin(alpha)};
}

std::optional<Event> Sampler::next_event(double time, const Budget& budget) const {
  const std::uint32_t monomers = system_.monomers();
  const std::uint32_t particle = active_ / monomers;

  std::optional<Event> first;
  for (std::uint32_t mover = particle * monomers; mover < (particle + 1) * monomers; ++mover) {
    const Path path = path_of(mover);
    const double speed = speed_of_site(mover);
    const double reach = params_.range + time * speed;
    system_.for_each_other(particle, system_.site(mover), [&](std::uint32_t target, Vector to) {
      if (dot(to, to) > reach * reach) return;
      double length = system_.has_core()
                          ? path.length_to(to, system_.radius(mover) + system_.radius(target))
                          : kInfinity;
      if (params_.potential == PotentialId::kPower) {
        const double energy = system_.soft_energy(path.approach_begins(to)) + budget(mover, target);
        length = std::min(length, path.length_to(to, system_.distance_with_energy(energy)));
      }
      if (length / speed < time) {
        time = length / speed;
        first = Event{time, mover, target};
      }
    });
  }
  return first;
}

// Moves to the next event, or for `longest`. Returns the time that it took.
double Sampler::flow(double longest) {
  const auto event =
      next_event(longest, [&](auto /*mover*/, auto /*target*/) { return exponential(); });
  const double time = event ? event->time : longest;
  const std::uint32_t leader = event ? event->mover : active_;
  const Path path = path_of(leader);

  Particle& particle = system_.particles[active_ / system_.monomers()];

  const double length = time * speed_of_site(leader);
  const Vector arrival = system_.site(leader) + path.position(length);
  Vector direction = unit(path.direction(length));
  if (turning_) {
    particle.axis =
        at_angle(angle_of(particle.axis) + angle_of(direction) - angle_of(path.direction(0)));
  } else if (params_.flow == FlowId::kRigid) {
    particle.axis = at_angle(angle_of(particle.axis) + spin_ * params_.inverse_arm * time);
    direction = rotated(direction_, spin_ * params_.inverse_arm * time);
  }
  particle.centre = system_.nearest_image(arrival - system_.arm(leader));

  direction_ = direction;
  if (event) {
    lift(*event, direction);
    record_.turned = params_.potential == PotentialId::kHard ? 0 : -kNever;
  } else if (params_.refresh_ticks == kForever) {
    record_.turned += static_cast<float>(path.turn(time));
  }
  return time;
}

Vector Sampler::direct_rule(Vector direction, Vector normal) {
  Vector tangent = direction - dot(direction, normal) * normal;
  while (norm(tangent) < 1e-9) {
    tangent = gaussian_vector();
    tangent = tangent - dot(tangent, normal) * normal;
  }
  if (params_.gaussian_speed) {
    // The paper's Gaussian kernel: Rayleigh along the normal, and Gaussian across it.
    const Vector any = gaussian_vector();
    const Vector velocity = std::sqrt(2 * exponential()) * normal +
                            norm(any - dot(any, normal) * normal) * unit(tangent);
    speed_ = speed_of(norm(velocity));
    return unit(velocity);
  }
  const double impact = std::pow(uniform(), 1.0 / (params_.dimensions - 1));
  return std::sqrt(1 - impact * impact) * normal + impact * unit(tangent);
}

// In the space of (velocity, spin), each body has its own unit normal, and the sphere's lifting
// rules apply about it. The mover's variable is carried over in the frames that those normals span.
void Sampler::lift_rigid(const Event& event, Vector normal, double centres_along_normal) {
  const auto normal_of = [&](std::uint32_t site) {
    return normal +
           Vector{0, 0, params_.inverse_arm * dot(perpendicular(system_.arm(site)), normal)};
  };
  const auto roll_axis = [&](Vector axis) {
    return dot(axis, normal) * Vector{0, 0, 1} - axis.z * normal;
  };
  const Vector ours = normal_of(event.mover);
  const Vector theirs = normal_of(event.target);
  virial_ += centres_along_normal / (norm(ours) + norm(theirs));

  const Vector lifting = unit(direction_ + Vector{0, 0, spin_});
  double along = dot(lifting, unit(ours));
  Vector across{dot(lifting, perpendicular(normal)), dot(lifting, roll_axis(unit(ours))), 0};
  if (params_.rule == LiftingRule::kReflect) across = -1 * across;
  if (params_.rule == LiftingRule::kDirect) {
    const double polar = std::asin(std::sqrt(uniform()));
    across = std::sin(polar) * at_angle(angle_of(across));
    along = std::cos(polar);
  }
  const bool passes = uniform() < norm(theirs) / norm(ours);
  const Vector axis = unit(passes ? theirs : ours);
  const Vector next = (passes ? along : -along) * axis + across.x * perpendicular(normal) +
                      across.y * roll_axis(axis);
  active_ = passes ? event.target : event.mover;
  direction_ = {next.x, next.y, 0};
  spin_ = next.z;
}

void Sampler::lift_newtonian(const Event& event, Vector normal) {
  const Vector ours = newtonian_speed_ * direction_;
  const Vector theirs = system_.particles[event.target].velocity;
  system_.particles[event.mover].velocity =
      ours - dot(ours, normal) * normal + dot(theirs, normal) * normal;
  const Vector next = theirs - dot(theirs, normal) * normal + dot(ours, normal) * normal;
  newtonian_speed_ = norm(next);
  direction_ = unit(next);
}

// On the rate at which the mover gains energy in the field.
double Sampler::field_bound() const {
  const std::uint32_t first = active_ - active_ % system_.monomers();
  double speeds = 0;
  for (std::uint32_t site = first; site < first + system_.monomers(); ++site)
    speeds += speed_of_site(site);
  return std::abs(params_.field.amplitude) * system_.wavenumber() * speeds;
}

// An event with the field reverses the move.
void Sampler::try_field() {
  const std::uint32_t first = active_ - active_ % system_.monomers();
  double climb = 0;
  for (std::uint32_t site = first; site < first + system_.monomers(); ++site) {
    climb -= params_.field.amplitude * system_.wavenumber() *
             std::sin(system_.wavenumber() * system_.site(site).y) * speed_of_site(site) *
             path_of(site).direction(0).y;
  }
  if (uniform() * field_bound() > climb) return;
  direction_ = -1 * direction_;
  spin_ = -spin_;
}

void Sampler::propose_swap() {
  const auto first = static_cast<std::uint32_t>(uniform() * params_.particles);
  const auto second = static_cast<std::uint32_t>(uniform() * params_.particles);
  if (system_.radius(first) == system_.radius(second)) return;
  record_.swaps.add(1);
  std::vector<Particle>& all = system_.particles;
  std::swap(all[first].centre, all[second].centre);
  if (system_.energy(first, all[first], true) + system_.energy(second, all[second], true) == 0) {
    record_.swapped.add(1);
  } else {
    std::swap(all[first].centre, all[second].centre);
  }
}

void Sampler::lift(const Event& event, Vector direction) {
  const Vector separation =
      system_.nearest_image(system_.site(event.target) - system_.site(event.mover));
  const Vector normal = unit(separation);
  const Vector between_centres = separation + system_.arm(event.mover) - system_.arm(event.target);
  record_.events.add(1);
  if (params_.flow == FlowId::kRigid)
    return lift_rigid(event, normal, dot(between_centres, normal));
  virial_ += dot(between_centres, params_.flow == FlowId::kAxes ? direction : normal);

  active_ = event.target;
  turning_ = params_.flow == FlowId::kBisector && !(params_.hybrid && turning_);
  if (params_.turn == Turn::kAlternate) curvature_ = -curvature_;
  if (params_.flow == FlowId::kNewtonian) {
    lift_newtonian(event, normal);
  } else if (params_.rule == LiftingRule::kReflect) {
    direction_ = 2 * dot(direction, normal) * normal - direction;
  } else if (params_.rule == LiftingRule::kDirect && params_.flow != FlowId::kAxes) {
    direction_ = direct_rule(direction, normal);
  } else if (params_.rule == LiftingRule::kDirect) {
    int axis = 0;
    do {  // by rejection, in proportion to |normal[axis]|
      axis = static_cast<int>(uniform() * params_.dimensions);
    } while (uniform() > std::abs(normal[axis]));
    direction_ = along_axis(axis);
    if (normal[axis] < 0) active_ = event.mover;
  }
}

void Sampler::propose() {
  const auto index = static_cast<std::uint32_t>(uniform() * params_.particles);
  const Particle before = system_.particles[index];
  Particle after = before;
  if (system_.has_angle() && uniform() < params_.turn_share) {
    after.axis = at_angle(angle_of(before.axis) + 2 * kPi * params_.max_turn * (2 * uniform() - 1));
  } else {
    for (int k = 0; k < params_.dimensions; ++k) {
      after.centre[k] += params_.max_shift * (2 * uniform() - 1);
    }
    after.centre = system_.nearest_image(after.centre);
  }
  double rise = system_.energy(index, after, true) + system_.field_energy(after) -
                system_.field_energy(before);
  if (params_.potential != PotentialId::kHard) rise -= system_.energy(index, before, false);
  if (uniform() < std::exp(-rise)) {
    system_.particles[index] = after;
    record_.accepted.add(1);
  }
  record_.events.add(1);
  record_.proposals.add(1);
}

void Sampler::run(std::uint64_t ticks, std::uint64_t most_steps) {
  // Beyond this length, the nearest image is not the only one in reach.
  double horizon = kInfinity;
  for (int k = 0; k < params_.dimensions; ++k) {
    horizon = std::min({horizon, params_.side[k] / 2 - params_.range, 2.0});
  }
  const double duration = static_cast<double>(ticks) / kTicksPerTime;
  double elapsed = 0;
  for (; elapsed < duration && most_steps > 0; --most_steps, record_.steps.add(1), draws_ = 0) {
    if (params_.flow == FlowId::kMetropolis) {
      if (params_.swap_rate > 0 && uniform() < params_.swap_rate) {
        propose_swap();
        continue;
      }
      propose();
      elapsed += 1.0 / kTicksPerTime;
      continue;
    }
    if (until_refresh_ <= 0) refresh();
    if (proposing_) {
      propose();
      proposing_ = uniform() * 0x1p32 < params_.another_proposal;
      continue;
    }
    const double left = duration - elapsed;
    // Less than half a turn, so that a step holds at most one approach to each target.
    double longest = std::min({left, until_refresh_, 2 / std::abs(curvature_),
                               2 / std::abs(spin_ * params_.inverse_arm)});
    const std::uint32_t first = active_ - active_ % system_.monomers();
    for (std::uint32_t site = first; site < first + system_.monomers(); ++site)
      longest = std::min(longest, horizon / speed_of_site(site));
    const double until_field =
        params_.field.amplitude != 0 ? exponential() / field_bound() : kInfinity;
    const double until_swap = params_.swap_rate > 0 ? exponential() / params_.swap_rate : kInfinity;
    const double time = flow(std::min({longest, until_field, until_swap}));
    if (time == until_field) try_field();
    if (time == until_swap) propose_swap();
    elapsed = time == left ? duration : elapsed + time;
    until_refresh_ -= time;
    if (record_.turned > kFullTurn) {
      record_.turned = 0;
      ++record_.free_orbits;
      refresh();
    }

    const double stretches = std::floor(std::ldexp(time * kTicksPerTime, -int{kStallTicksLog2}));
    record_.stalled_steps =
        static_cast<std::uint32_t>(std::max(0.0, record_.stalled_steps + 1 - stretches));
    if (record_.stalled_steps == kStalledSteps) {
      record_.stalled_steps = 0;
      ++record_.stalls;
      refresh();
      turning_ = false;
      elapsed += kHorizonsPerStall * (params_.horizon_ticks / double{kTicksPerTime});
    }
  }
  record_.until_leg_end =
      Counter<float>::of(elapsed < duration ? ticks - value_of(ticks_of(elapsed)) : 0);
}

}  // namespace chainswarm::reference
