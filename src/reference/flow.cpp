#include "src/reference/flow.hpp"

#include <algorithm>

namespace chainswarm::reference {

Flow::Flow(System& system, Dice& dice, const ChainRecord& record)
    : system_(system),
      params_(system.params()),
      dice_(dice),
      active_(record.active),
      direction_(kept_vector(record)) {
  if (norm(direction_) > 0) direction_ = unit(direction_);
}

Vector Flow::kept_vector(const ChainRecord& record) {
  const MoveWords<float>& words = record.move_words;
  return {from_bits(words[0]), from_bits(words[1]), from_bits(words[2])};
}

std::string Flow::word(const char* name) const {
  const auto found =
      std::ranges::find(move_of(params_).parameters, std::string(name), &Parameter::name);
  return found->words.at(static_cast<std::size_t>(found->in(params_)));
}

void Flow::save(ChainRecord& record) const {
  record.active = active_;
  record.plane = plane_to_keep();
  for (int k = 0; k < 3; ++k) {
    record.move_words[k] = bits_of(static_cast<float>(vector_to_keep()[k]));
    record.spin_words[k] = bits_of(static_cast<float>(spin_to_keep()[k]));
  }
  record.move_words[3] = bits_of(static_cast<float>(number_to_keep()));
}

Vector Flow::begin_anywhere() {
  active_ = dice_.below(params_.sites);
  const Vector velocity = dice_.gaussian_vector();
  direction_ = unit(velocity);
  return velocity;
}

void Flow::refresh() { begin_anywhere(); }

void Flow::travel(std::uint32_t leader, double time) {
  const Path path = path_of(leader);
  const double length = time * speed_of(leader);
  const Vector arrival = system_.site(leader) + path.position(length);
  Particle& particle = system_.particles[system_.particle_of(active_)];
  turn(particle, path, length, time);
  particle.centre = arrival - system_.arm(leader);
  system_.wrap(particle, -0.5);
}

void Flow::turn(Particle& /*particle*/, const Path& path, double length, double /*time*/) {
  direction_ = unit(path.direction(length));
}

double Flow::lift(const Meeting& meeting) {
  const Vector normal = meeting.normal;
  active_ = meeting.target;
  if (params_.chain.rule == LiftingRule::kReflect) {
    direction_ = 2 * dot(direction_, normal) * normal - direction_;
  } else if (params_.chain.rule == LiftingRule::kDirect) {
    Vector tangent = direction_ - dot(direction_, normal) * normal;
    while (norm(tangent) < 1e-9) {
      tangent = dice_.gaussian_vector();
      tangent = tangent - dot(tangent, normal) * normal;
    }
    direction_ = direct_rule(normal, unit(tangent));
  }
  return dot(meeting.between_centres, normal);
}

double Flow::turn_back(std::uint32_t site, Vector normal) {
  active_ = site;
  const double virial = wall_virial(normal);
  reverse();
  return virial;
}

Vector Flow::direct_rule(Vector normal, Vector tangent) {
  const double impact = std::pow(dice_.uniform(), 1.0 / (params_.dimensions - 1));
  return std::sqrt(1 - impact * impact) * normal + impact * tangent;
}

}  // namespace chainswarm::reference
