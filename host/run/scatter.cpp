#include "host/run/scatter.hpp"

#include <numeric>

#include "host/model/packing.hpp"
#include "host/model/tiles.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

// Uniform, by the method of Shoemake (1992).
Quaternion random_orientation(const RandomWords<float>& words) {
  const float share = uniform<float>(words[0]);
  const Vec<float, 2> a = std::sqrt(share) * unit_circle<float>(words[1]);
  const Vec<float, 2> b = std::sqrt(1 - share) * unit_circle<float>(words[2]);
  return Quaternion{a[0], {a[1], b[0], b[1]}}.normalised();
}

// Independent places would give a large system long density waves, which are far too strong for a
// dense fluid, and very slow to fade. So its particles go in groups, each into a cell of its own.
// Between walls or in a field, replicas that differ are what shows a barrier, so that waits longer.
class Strata {
 public:
  explicit Strata(const Params& params)
      : particles_(params.particles),
        group_(params.dimensions == 2 ? 16 : 64),
        is_on_(params.container.has_walls() || params.field.is_on
                   ? !fits_one_chain(params.particles, params.sites)
                   : particles_ >= 16 * group_) {
    const auto& sides = params.inner_side;
    const double groups = static_cast<double>(particles_) / group_;
    const double width = params.dimensions == 2
                             ? std::sqrt(sides[0] * sides[1] / groups)
                             : std::cbrt(sides[0] * sides[1] * sides[2] / groups);
    for (int k = 1; k < params.dimensions; ++k)
      lines_[k] = std::max(1.0, std::floor(sides[k] / width + 0.501));
    // Sizes and species go by number, so a cell must take numbers that are far apart.
    if (params.body.sites > 1 || (params.rows.radii == 0 && params.species.count == 0)) return;
    stride_ = static_cast<std::uint64_t>(0.6180339887 * particles_);
    while (std::gcd(stride_, particles_) != 1) ++stride_;
  }

  // Both are shares of the container's sides. The cells lie end to end, in lines along x.
  [[nodiscard]] Vector place(std::uint32_t particle, Vector random) const {
    if (!is_on_) return random;
    const auto first =
        static_cast<std::uint32_t>(particle * stride_ % particles_) / group_ * group_;
    const double along = (first + random.x * std::min(group_, particles_ - first)) / particles_ *
                         lines_.y * lines_.z;
    const double line = std::floor(along);
    return {along - line, (std::fmod(line, lines_.y) + random.y) / lines_.y,
            (std::floor(line / lines_.y) + random.z) / lines_.z};
  }

 private:
  std::uint32_t particles_;
  std::uint32_t group_;
  bool is_on_;
  Vector lines_{1, 1, 1};
  std::uint64_t stride_ = 1;
};

void scatter(const Params& params, std::uint32_t replica, std::uint32_t attempt,
             std::uint32_t* words, bool in_strata) {
  Configuration system(params, words);
  const Strata strata(params);
  for (std::uint32_t index = 0; index < params.particles; ++index) {
    const Stream<float> stream{params.key, replica, {index, attempt}};
    const auto random = stream.draw(Purpose::kStart);
    Particle& particle = system.particles[index];
    const Vector anywhere{random[0] * 0x1p-32, random[1] * 0x1p-32, random[2] * 0x1p-32};
    const Vector share = in_strata ? strata.place(index, anywhere) : anywhere;
    for (int k = 0; k < params.dimensions; ++k)
      particle.centre[k] = share[k] * params.inner_side[k];
    if (params.container.is_round()) {
      // Each of the cube's shells becomes a sphere.
      const Vector outwards = particle.centre - system.middle();
      const double shell =
          std::max({std::abs(outwards.x), std::abs(outwards.y), std::abs(outwards.z)});
      particle.centre = system.middle() + shell * unit(outwards);
    }
    if (system.turns_in_space()) {
      particle.orient(random_orientation(stream.draw(Purpose::kTurn)));
    } else if (system.has_angle()) {
      const Vec<float, 2> axis = unit_circle<float>(random[3]);
      particle.axis = unit({axis[0], axis[1], 0});
    }
  }
  system.store(words);
}

}  // namespace

void scatter_evenly(const Params& params, std::uint32_t replica, std::uint32_t attempt,
                    std::uint32_t* words) {
  scatter(params, replica, attempt, words, true);
}

void scatter_as_ideal_gas(const Spec& spec, const Params& params, Swarm& swarm, int threads) {
  const std::vector<double> radii = spec.site_radii();
  parallel_for(swarm.range.count, threads, [&](std::size_t index) {
    const auto replica = static_cast<std::uint32_t>(swarm.range.first + index);
    complete_rows(radii, params, replica, swarm.positions_of(index));
    scatter(params, replica, 0, swarm.positions_of(index), false);
  });
}

}  // namespace chainswarm
