#include "src/reference/sampler.hpp"

#include "src/reference/convex.hpp"
#include "src/state/hull_gap.hpp"

namespace chainswarm::reference {
namespace {

Counter<float> ticks_of(double time) {
  return Counter<float>::of(time * kTicksPerTime < 0x1p63
                                ? static_cast<std::uint64_t>(std::llrint(time * kTicksPerTime))
                                : kForever);
}

}  // namespace

Sampler::Sampler(System& system, const ChainRecord& record, std::uint32_t replica)
    : system_(system),
      params_(system.params()),
      record_(record),
      dice_(params_, replica),
      flow_(params_.move == kMetropolisId ? nullptr
                                          : maker_of(params_.move)(system, dice_, record)),
      until_refresh_(static_cast<double>(value_of(record.until_refresh_ticks)) / kTicksPerTime) {}

ChainRecord Sampler::record() const {
  ChainRecord record = record_;
  if (flow_) flow_->save(record);
  record.until_refresh_ticks = ticks_of(until_refresh_);
  record.virial = Counter<float>::of(value_of(record.virial) + std::llrint(virial_ * kVirialUnits));
  return record;
}

void Sampler::add_axis_virials(std::uint32_t* words) const {
  const std::size_t width = params_.dimensions;
  for (std::size_t k = 0; k < width && params_.rows.axis_virials != 0; ++k) {
    std::uint32_t& low = words[(params_.rows.axis_virials + kLowWordsRow) * width + k];
    std::uint32_t& high = words[(params_.rows.axis_virials + kHighWordsRow) * width + k];
    const auto sum = Counter<float>::of(
        value_of({low, high}) + std::llrint(axis_virials_[static_cast<int>(k)] * kVirialUnits));
    low = sum.low;
    high = sum.high;
  }
}

void Sampler::run(std::uint64_t ticks, std::uint64_t most_steps) {
  const double duration = static_cast<double>(ticks) / kTicksPerTime;
  double elapsed = 0;
  for (; elapsed < duration && most_steps > 0; --most_steps, record_.steps.add(1)) {
    dice_.begin_step(value_of(record_.steps));
    elapsed = flow_ ? chain_step(elapsed, duration) : metropolis_step(elapsed);
  }
  record_.until_leg_end_ticks =
      Counter<float>::of(elapsed < duration ? ticks - value_of(ticks_of(elapsed)) : 0);
}

double Sampler::metropolis_step(double elapsed) {
  if (params_.swaps.share_of_steps > 0 && dice_.uniform() < params_.swaps.share_of_steps) {
    propose_swap();
    return elapsed;
  }
  propose();
  return elapsed + 1.0 / kTicksPerTime;
}

double Sampler::chain_step(double elapsed, double duration) {
  if (until_refresh_ <= 0) refresh();
  if (flow_->proposes()) {
    propose();
    flow_->after_proposal();
    return elapsed;
  }
  // Beyond this length, the nearest image is not the only one in reach.
  double horizon = 2;
  for (int k = 0; k < params_.dimensions; ++k)
    horizon = std::min(horizon, params_.side[k] / 2 - params_.pairs.range);
  const double left = duration - elapsed;
  double longest = std::min({left, until_refresh_, flow_->longest_time()});
  for (const std::uint32_t site : moving_sites())
    longest = std::min(longest, horizon / flow_->speed_of(site));

  const double until_field = params_.field.is_on ? dice_.exponential() / field_bound() : kInfinity;
  const double swap_rate = params_.swaps.draws_per_time;
  const double until_swap = swap_rate > 0 ? dice_.exponential() / swap_rate : kInfinity;
  const double until_pull = time_to_pull(longest);
  const double time = travel_and_lift(std::min({longest, until_field, until_swap, until_pull}));
  if (time == until_pull) {
    flow_->reverse();
    record_.events.add(1);
  }
  if (time == until_field) try_field();
  if (time == until_swap) propose_swap();
  until_refresh_ -= time;
  return (time == left ? duration : elapsed + time) + watch(time);
}

// Until the mover's tether turns it back, if that is within `most`.
double Sampler::time_to_pull(double most) {
  if (params_.tethers.stiffness == 0) return kInfinity;
  const std::uint32_t mover = flow_->active();
  const Path path = flow_->path_of(mover);
  const auto centre = [&](double length) { return system_.site(mover) + path.position(length); };
  return length_to_rise(
             dice_.exponential(), most * flow_->speed_of(mover),
             [&](double at) { return system_.tether_energy(mover, centre(at)); },
             [&](double at) {
               return dot(system_.offset(mover, centre(at)), path.direction(at));
             }) /
         flow_->speed_of(mover);
}

void Sampler::refresh() {
  flow_->refresh();
  until_refresh_ = static_cast<double>(params_.chain.refresh_ticks) / kTicksPerTime;
  if (params_.chain.exponential_refresh) until_refresh_ *= dice_.exponential();
}

std::ranges::iota_view<std::uint32_t, std::uint32_t> Sampler::moving_sites() const {
  const std::uint32_t first = system_.particle_of(flow_->active()) * system_.sites_per_particle();
  return std::views::iota(first, first + system_.sites_per_particle());
}

std::optional<Event> Sampler::next_event(double time, const Budget& budget) const {
  std::optional<Event> first;
  for (const std::uint32_t mover : moving_sites()) {
    const Path path = flow_->path_of(mover);
    const double speed = flow_->speed_of(mover);
    const double reach = params_.pairs.range + time * speed;
    system_.for_each_other(
        system_.particle_of(mover), system_.site(mover), [&](std::uint32_t target, Vector to) {
          if (dot(to, to) > reach * reach || system_.diameter(mover, target) == 0) return;
          const auto offer = [&](double length, bool by_attraction) {
            if (length / speed >= time) return;
            time = length / speed;
            first = Event{time, mover, target, by_attraction};
          };
          if (system_.is_convex())
            return offer(speed * time_to_meet(system_, *flow_, target, to, time), false);
          if (params_.pairs.core > 0)
            offer(path.length_to(to, system_.contact(mover, target)), false);
          for (const bool by_attraction : {false, true}) {
            const PairParams& pairs = params_.pairs;
            const CurveParams& curve = by_attraction ? pairs.attraction : pairs.repulsion;
            if (curve.id == CurveId::kNone ||
                norm(to) > curve.range / 2 * system_.diameter(mover, target) + time * speed)
              continue;
            const auto energy = [&](double length) {
              const double distance = norm(path.position(length) - to);
              return by_attraction ? -system_.attraction(mover, target, distance)
                                   : system_.repulsion(mover, target, distance);
            };
            const auto parting = [&](double length) {
              return dot(path.position(length) - to, path.direction(length));
            };
            offer(length_to_rise(budget({0, mover, target, by_attraction}), time * speed, energy,
                                 parting),
                  by_attraction);
          }
        });
  }
  return first;
}

std::optional<WallEvent> Sampler::next_wall(double time) const {
  std::optional<WallEvent> first;
  for (const std::uint32_t site : moving_sites()) {
    const Path path = flow_->path_of(site);
    const double speed = flow_->speed_of(site);
    const Vector start = system_.site(site);
    const auto walls = system_.walls(start);
    for (std::size_t index = 0; index < walls.size(); ++index) {
      if (walls[index].distance - system_.radius(site) > time * speed) continue;
      const auto wall = [&](double length) {
        return system_.walls(start, path.position(length))[index];
      };
      // It is a step of infinite height, on which a site that rounding has put beyond it sits.
      const double contact = std::min(system_.radius(site), walls[index].distance) - 1e-12;
      const double length = length_to_rise(
          0, time * speed, [&](double at) { return wall(at).distance < contact ? 1.0 : 0.0; },
          [&](double at) { return dot(wall(at).normal, path.direction(at)); });
      if (length / speed >= time) continue;
      time = length / speed;
      first = WallEvent{time, site, index};
    }
  }
  return first;
}

Meeting Sampler::meeting_at(const Event& event) const {
  const auto [time, mover, target, by_attraction] = event;
  const Vector separation = system_.nearest_image(system_.site(target) - system_.site(mover));
  if (system_.is_convex()) {
    const HullGap gap(system_, system_.particles[mover], system_.particles[target], separation);
    return {mover, target, gap.normal(), separation, gap.point()};
  }
  return {mover, target, (by_attraction ? -1 : 1) * unit(separation),
          separation + system_.arm(mover) - system_.arm(target), system_.arm(mover)};
}

// Moves to the next event, or for `longest`. Returns the time that it took.
double Sampler::travel_and_lift(double longest) {
  const auto wall = next_wall(longest);
  const auto event = next_event(wall ? wall->time : longest,
                                [&](const Event& /*pair*/) { return dice_.exponential(); });
  if (wall && !event) {
    flow_->travel(wall->site, wall->time);
    const double virial =
        flow_->turn_back(wall->site, system_.walls(system_.site(wall->site))[wall->wall].normal);
    if (wall->wall == 0) virial_ += virial;
    return wall->time;
  }
  if (!event) {
    if (params_.chain.refresh_ticks == kForever)
      record_.orbits.turned_radians +=
          static_cast<float>(flow_->path_of(flow_->active()).bend_radians(longest));
    flow_->travel(flow_->active(), longest);
    return longest;
  }
  flow_->travel(event->mover, event->time);
  const Meeting meeting = meeting_at(*event);
  const Vector normal = meeting.normal;
  const Vector centres = meeting.between_centres;
  const double virial = flow_->lift(meeting);
  for (int k = 0; k < params_.dimensions && virial != 0; ++k)
    axis_virials_[k] += virial * centres[k] * normal[k] / dot(centres, normal);
  if (!params_.container.has_walls()) virial_ += virial;
  record_.events.add(1);
  record_.orbits.turned_radians = system_.is_soft() ? -kNever : 0;
  return event->time;
}

// Breaks a free orbit or a stall, after a step of `time`. Returns the time that the clock skips.
double Sampler::watch(double time) {
  if (record_.orbits.turned_radians > kFullTurnRadians) {
    record_.orbits = {0, record_.orbits.broken + 1};
    refresh();
  }
  const double stretches = std::floor(std::ldexp(time * kTicksPerTime, -int{kStallTicksLog2}));
  record_.stalls.excess_steps =
      static_cast<std::uint32_t>(std::max(0.0, record_.stalls.excess_steps + 1 - stretches));
  if (record_.stalls.excess_steps != kStalledSteps) return 0;
  record_.stalls = {0, record_.stalls.broken + 1};
  refresh();
  flow_->after_stall();
  return kHorizonsPerStall * (params_.chain.horizon_ticks / double{kTicksPerTime});
}

// On the rate at which the mover gains energy in the field.
double Sampler::field_bound() const {
  double speeds = 0;
  for (const std::uint32_t site : moving_sites()) speeds += flow_->speed_of(site);
  return system_.steepest_field() * speeds;
}

void Sampler::try_field() {
  double climb = 0;
  for (const std::uint32_t site : moving_sites()) {
    climb += flow_->speed_of(site) *
             dot(system_.field_gradient(system_.site(site)), flow_->path_of(site).direction(0));
  }
  if (dice_.uniform() * field_bound() <= climb) flow_->reverse();
}

void Sampler::propose_swap() {
  const std::uint32_t first = dice_.below(params_.particles);
  const std::uint32_t second = dice_.below(params_.particles);
  if (system_.radius(first) == system_.radius(second) &&
      system_.species_of(first) == system_.species_of(second))
    return;
  std::vector<Particle>& all = system_.particles;
  const auto energy = [&](bool cores) {
    return system_.energy(first, all[first], cores) + system_.energy(second, all[second], cores);
  };
  const double before = energy(false);
  std::swap(all[first].centre, all[second].centre);
  const bool accepted = dice_.uniform() < std::exp(before - energy(true));
  if (accepted) {
    std::swap(all[first].image, all[second].image);
    std::swap(all[first].identity, all[second].identity);
  } else {
    std::swap(all[first].centre, all[second].centre);
  }
  record_.swaps.count(true, accepted);
}

void Sampler::propose() {
  const MetropolisParams& own = params_.metropolis;
  const std::uint32_t index = dice_.below(params_.particles);
  const Particle before = system_.particles[index];
  Particle after = before;
  if (system_.has_angle() && dice_.uniform() < own.turn_share) {
    const Vector axis = system_.turns_in_space() ? unit(dice_.gaussian_vector()) : Vector{0, 0, 1};
    system_.turn(after, axis, 2 * kPi * own.max_turn_revolutions * (2 * dice_.uniform() - 1));
  } else {
    for (int k = 0; k < params_.dimensions; ++k)
      after.centre[k] += own.max_shift * (2 * dice_.uniform() - 1);
    system_.wrap(after, -0.5);
  }
  double rise = system_.energy(index, after, true) + system_.field_energy(after) -
                system_.field_energy(before) + system_.tether_energy(index, after.centre) -
                system_.tether_energy(index, before.centre);
  if (system_.is_soft()) rise -= system_.energy(index, before, false);
  const bool accepted = dice_.uniform() < std::exp(-rise);
  if (accepted) system_.particles[index] = after;
  record_.events.add(1);
  record_.proposals.count(true, accepted);
}

}  // namespace chainswarm::reference
