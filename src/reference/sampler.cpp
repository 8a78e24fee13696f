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
  if (norm(direction_) > 0) direction_ = unit(direction_);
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
  active_ = static_cast<std::uint32_t>(uniform() * params_.sites);
  const Vector velocity = gaussian_vector();
  direction_ = unit(velocity);
  speed_ = speed_of(norm(velocity));
  if (params_.flow == FlowId::kAxes) {
    direction_ = along_axis(static_cast<int>(uniform() * params_.dimensions));
  } else if (params_.flow == FlowId::kRotation) {
    const double radius = std::abs(params_.radius + params_.radius_spread * gaussian());
    const bool clockwise =
        params_.turn == Turn::kBoth ? uniform() < 0.5 : params_.turn == Turn::kClockwise;
    curvature_ = (clockwise ? -1 : 1) / std::max<double>(radius, kSmallestRadius);
  } else if (params_.flow == FlowId::kBisector) {
    turning_ = !params_.hybrid || uniform() < 0.5;
  } else if (params_.flow == FlowId::kEcmcMet) {
    proposing_ = uniform() * 0x1p32 < params_.another_proposal;
  }
  until_refresh_ = static_cast<double>(params_.refresh_ticks) / kTicksPerTime;
  if (params_.exponential_refresh) until_refresh_ *= exponential();
}

// The path of one of the active particle's sites.
Path Sampler::path_of(std::uint32_t site) const {
  if (!turning_) return {direction_, curvature_};
  const Vector arm = system_.particles[active_ / 2].arm(active_ % 2);
  const double alpha = angle_of(direction_) - angle_of(arm);
  return {rotated(arm, site == active_ ? alpha : -alpha), std::sin(alpha)};
}

std::optional<Event> Sampler::next_event(double time, const Budget& budget) const {
  const std::uint32_t monomers = system_.monomers();
  const std::uint32_t particle = active_ / monomers;
  const double reach = params_.range + time * speed_;
  std::optional<Event> first;
  for (std::uint32_t mover = particle * monomers; mover < (particle + 1) * monomers; ++mover) {
    const Path path = path_of(mover);
    system_.for_each_other(particle, system_.site(mover), [&](std::uint32_t target, Vector to) {
      if (dot(to, to) > reach * reach) return;
      double length = system_.has_core() ? path.length_to(to, 2) : kInfinity;
      if (params_.potential == PotentialId::kPower) {
        const double energy = system_.soft_energy(path.approach_begins(to)) + budget(mover, target);
        length = std::min(length, path.length_to(to, system_.distance_with_energy(energy)));
      }
      if (length / speed_ < time) {
        time = length / speed_;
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
  const std::uint32_t monomer = leader % system_.monomers();
  const Vector arrival = particle.site(monomer) + path.position(time * speed_);
  const Vector direction = unit(path.direction(time * speed_));
  if (turning_) {
    particle.axis =
        at_angle(angle_of(particle.axis) + angle_of(direction) - angle_of(path.direction(0)));
  }
  particle.centre = system_.nearest_image(arrival - particle.arm(monomer));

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

void Sampler::lift(const Event& event, Vector direction) {
  const std::uint32_t monomers = system_.monomers();
  const Vector separation =
      system_.nearest_image(system_.site(event.target) - system_.site(event.mover));
  const Vector normal = unit(separation);
  const Vector between_centres =
      separation + system_.particles[event.mover / monomers].arm(event.mover % monomers) -
      system_.particles[event.target / monomers].arm(event.target % monomers);
  virial_ += dot(between_centres, params_.flow == FlowId::kAxes ? direction : normal);
  record_.events.add(1);

  active_ = event.target;
  turning_ = params_.flow == FlowId::kBisector && !(params_.hybrid && turning_);
  if (params_.rule == LiftingRule::kReflect) {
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
  if (system_.monomers() == 2 && uniform() < params_.turn_share) {
    after.axis = at_angle(angle_of(before.axis) + 2 * kPi * params_.max_turn * (2 * uniform() - 1));
  } else {
    for (int k = 0; k < params_.dimensions; ++k) {
      after.centre[k] += params_.max_shift * (2 * uniform() - 1);
    }
    after.centre = system_.nearest_image(after.centre);
  }
  double rise = system_.energy(index, after, true);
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
    const double time =
        flow(std::min({left, until_refresh_, horizon / speed_, 2 / std::abs(curvature_)}));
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
