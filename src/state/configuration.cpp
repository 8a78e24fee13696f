#include "src/state/configuration.hpp"

#include <algorithm>

#include "src/state/conditions.hpp"

namespace chainswarm {
namespace {

// Calls visit(word, value) for each number of a particle that is kept as the bits of a float.
template <class Words, class AnyParticle, class Visit>
void for_each_float(const Params& params, Words* words, std::size_t index, AnyParticle& particle,
                    Visit visit) {
  const auto column = [&](std::uint32_t start, auto& vector, int first_axis, int end_axis) {
    for (int k = first_axis; k < end_axis && start != 0; ++k)
      visit(words[(start + index) * params.dimensions + k - first_axis], vector[k]);
  };
  column(params.rows.velocities, particle.velocity, 0, params.dimensions);
  // In the plane a body spins only about z.
  column(params.rows.spins, particle.spin, params.dimensions == 2 ? 2 : 0, 3);
}

}  // namespace

Configuration::Configuration(const Params& params, const std::uint32_t* words)
    : particles(params.particles), params_(with_conditions(params, words)) {
  for (int k = 0; k < params.dimensions; ++k) inverse_side_[k] = 1 / params_.side[k];
  const Rows& rows = params.rows;
  const auto row = [&](std::size_t index) { return words + index * params.dimensions; };
  const auto point = [&](std::size_t index) {
    Vector site;
    for (int k = 0; k < params.dimensions; ++k) site[k] = row(index)[k] * 0x1p-32 * params_.side[k];
    return site;
  };
  for (std::size_t index = 0; index < particles.size(); ++index) {
    Particle& particle = particles[index];
    particle.centre = point(index * sites_per_particle());
    if (turns_in_space()) {
      const std::uint32_t* const own = row(angle_row(rows, index));
      const Vec<float, 4> parts = quaternion_in<float>({own[0], own[1], own[2]});
      particle.centre = point(centre_row(rows, index));
      particle.orient(Quaternion{parts[0], {parts[1], parts[2], parts[3]}}.normalised());
    } else if (rows.frames != 0) {
      particle = {point(centre_row(rows, index)),
                  at_angle(*row(angle_row(rows, index)) * 0x1p-31 * kPi)};
    } else if (sites_per_particle() == 2) {
      const Vector bond = nearest_image(particle.centre - point(2 * index + 1));
      particle = {particle.centre - 0.5 * bond, unit(bond)};
    }
    for_each_float(params, words, index, particle,
                   [](std::uint32_t word, double& value) { value = from_bits(word); });
    for (int k = 0; k < params.dimensions && rows.images != 0; ++k)
      particle.image[k] = static_cast<std::int32_t>(row(image_row(rows, index))[k]);
    particle.identity = rows.identities != 0 ? *row(identity_row(rows, index)) : index;
  }
  for (std::size_t index = 0; index < params.sites; ++index) {
    radii_.push_back(rows.radii == 0 ? params.sizes.largest_radius
                                     : from_bits(*row(radius_row(rows, index))));
  }
}

void Configuration::turn(Particle& particle, Vector unit_axis, double angle) const {
  if (!turns_in_space()) {
    particle.axis = at_angle(angle_of(particle.axis) + angle);
    return;
  }
  const Quaternion turn = Quaternion::about(unit_axis, angle);
  particle.orient(Quaternion::of_axes(turn.turned(particle.axis), turn.turned(particle.across)));
}

std::vector<Configuration::Wall> Configuration::walls(Vector point, Vector further) const {
  if (!params_.container.has_walls()) return {};
  const Vector outwards = nearest_image(point - middle()) + further;
  if (params_.container.is_round()) return {{unit(outwards), middle().x - norm(outwards)}};
  std::vector<Wall> all;
  for (const int axis : {1, 0, 2}) {
    for (const double sign : {-1, 1}) {
      if (params_.container.end_units[axis] == 0) continue;
      all.push_back({{}, middle()[axis] - sign * outwards[axis]});
      all.back().normal[axis] = sign;
    }
  }
  return all;
}

void Configuration::store(std::uint32_t* words) const {
  const Rows& rows = params_.rows;
  const auto row = [&](std::size_t index) { return words + index * params_.dimensions; };
  const auto put = [&](std::size_t index, Vector position) {
    position = nearest_image(position);
    for (int k = 0; k < params_.dimensions; ++k)
      row(index)[k] =
          static_cast<std::uint32_t>(std::llrint(position[k] * inverse_side_[k] * 0x1p32));
  };
  for (std::uint32_t index = 0; index < params_.sites; ++index) put(index, site(index));
  for (std::size_t index = 0; index < particles.size(); ++index) {
    const Particle& particle = particles[index];
    if (rows.frames != 0) put(centre_row(rows, index), particle.centre);
    if (turns_in_space()) {
      const Quaternion turn = particle.orientation();
      const auto units = make_vec<std::uint32_t, 4>([&](int k) {
        return static_cast<std::uint32_t>(std::llrint(turn[k] * kQuaternionUnits));
      });
      std::ranges::copy(row_of_quaternion<float>(units).component, row(angle_row(rows, index)));
    } else if (rows.frames != 0) {
      *row(angle_row(rows, index)) =
          static_cast<std::uint32_t>(std::llrint(angle_of(particle.axis) / kPi * 0x1p31));
    }
    for_each_float(params_, words, index, particle, [](std::uint32_t& word, double value) {
      word = bits_of(static_cast<float>(value));
    });
    const Vector anchor = rows.frames != 0 ? particle.centre : particle.centre + arm(particle, 0);
    const std::uint32_t* stored =
        row(rows.frames != 0 ? centre_row(rows, index) : index * sites_per_particle());
    for (int k = 0; k < params_.dimensions && rows.images != 0; ++k) {
      row(image_row(rows, index))[k] = static_cast<std::uint32_t>(
          std::llrint(particle.image[k] + anchor[k] * inverse_side_[k] - stored[k] * 0x1p-32));
    }
    if (rows.identities != 0) *row(identity_row(rows, index)) = particle.identity;
  }
}

}  // namespace chainswarm
