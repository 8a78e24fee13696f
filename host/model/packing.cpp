#include "host/model/packing.hpp"

#include "kernels/cell_list.hpp"

namespace chainswarm {
namespace {

using reference::Particle;
using reference::Vector;

Vector separation_of(const Params& params, const std::uint32_t* words, std::size_t a,
                     std::size_t b) {
  Vector separation;
  for (int k = 0; k < params.dimensions; ++k) {
    const auto units = static_cast<std::int32_t>(words[b * params.dimensions + k] -
                                                 words[a * params.dimensions + k]);
    separation[k] = units * 0x1p-32 * params.side[k];
  }
  return separation;
}

// Calls visit(a, b, distance squared) once for each pair of sites, of different particles, within
// `reach`.
template <class Visit>
void for_each_close_pair(const Params& params, const std::uint32_t* words, double reach,
                         Visit visit) {
  std::vector<Point<float, 3>> points(params.sites);
  for (std::size_t site = 0; site < params.sites; ++site) {
    for (int k = 0; k < params.dimensions; ++k)
      points[site][k] = words[site * params.dimensions + k];
  }
  const Grid grid = grid_for(params);
  std::vector<std::uint16_t> links(CellList<3>::links_needed(grid, params.sites));
  CellList<3> cells(links.data(), grid, params.sites);
  cells.build(points.data());
  const std::uint32_t monomers = params.sites / params.particles;
  for (std::uint32_t a = 0; a < params.sites; ++a) {
    const std::uint32_t earlier = a - a % monomers;
    const auto block =
        block_of(window_around<float, 3>(points[a], static_cast<float>(reach), params.box), grid);
    cells.for_each_in(block, [&](std::uint32_t b) {
      if (b >= earlier) return;
      const Vector separation = separation_of(params, words, a, b);
      if (dot(separation, separation) < reach * reach) visit(b, a, dot(separation, separation));
    });
  }
}

// FIRE (Bitzek, Koskinen, Gaehler, Moseler and Gumbsch, 2006). It uses only correctly rounded
// operations, so that every machine generates the same starts.
class Relaxation {
 public:
  Relaxation(reference::System& system, double spring_length)
      : system_(system),
        spring_length_(spring_length),
        words_(std::size_t{system.params().sites} * system.params().dimensions),
        sites_(system.params().sites),
        forces_(system.particles.size()),
        velocities_(system.particles.size()) {}

  bool run(double diameter) {
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      if (system_.monomers() == 2 && iteration % 16 == 15) uncross();
      if (travel_ > kSkin / 2) list_pairs();
      const double closest = find_forces();
      if (closest >= diameter) return true;
      const double force = std::sqrt(product(forces_, forces_));
      if (force < 1e-3 * (spring_length_ - closest)) return false;  // jammed
      accelerate(force);
      move();
    }
    return false;
  }

 private:
  static constexpr int kMostIterations = 20000;
  static constexpr double kSkin = 1;

  struct Motion {
    Vector linear;
    double angular = 0;
  };

  static double product(const std::vector<Motion>& a, const std::vector<Motion>& b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
      sum += dot(a[i].linear, b[i].linear) + a[i].angular * b[i].angular;
    return sum;
  }

  void list_pairs() {
    system_.store(words_.data());
    pairs_.clear();
    for_each_close_pair(
        system_.params(), words_.data(), spring_length_ + kSkin,
        [&](std::uint32_t a, std::uint32_t b, double /*square*/) { pairs_.emplace_back(a, b); });
    std::ranges::sort(pairs_);
    travel_ = 0;
  }

  // Two dimers that cross are in a local minimum. Made parallel, they slide apart.
  void uncross() {
    for (const auto& [a, b] : pairs_) {
      Particle& first = system_.particles[a / 2];
      const Particle& second = system_.particles[b / 2];
      const Vector centres = system_.nearest_image(second.centre - first.centre);
      if (dot(centres, centres) > 1 || std::abs(dot(first.axis, second.axis)) > 0.9) continue;
      first.axis = second.axis;
      travel_ = kSkin;
    }
  }

  // Returns the least distance, up to the springs' length.
  double find_forces() {
    std::ranges::fill(forces_, Motion{});
    for (std::uint32_t site = 0; site < sites_.size(); ++site) sites_[site] = system_.site(site);
    const std::uint32_t shift = system_.monomers() - 1;
    double closest = spring_length_;
    for (const auto& [a, b] : pairs_) {
      const Vector separation = system_.nearest_image(sites_[b] - sites_[a]);
      if (dot(separation, separation) >= spring_length_ * spring_length_) continue;
      const double distance = std::max(norm(separation), 1e-9);
      closest = std::min(closest, distance);
      const Vector push = (spring_length_ / distance - 1) * separation;
      Motion& on_a = forces_[a >> shift];
      Motion& on_b = forces_[b >> shift];
      if (shift == 1) {
        on_a.angular -= dot(perpendicular(system_.particles[a / 2].arm(a % 2)), push);
        on_b.angular += dot(perpendicular(system_.particles[b / 2].arm(b % 2)), push);
      }
      on_a.linear = on_a.linear - push;
      on_b.linear = on_b.linear + push;
    }
    return closest;
  }

  void accelerate(double force) {
    double keep = 1 - mixing_;
    double steer = mixing_ * std::sqrt(product(velocities_, velocities_)) / force;
    if (product(forces_, velocities_) < 0) {
      keep = steer = 0;
      time_step_ = std::max(0.5 * time_step_, 0.05);
      mixing_ = 0.15;
      downhill_ = 0;
    } else if (++downhill_ > 3) {
      time_step_ = std::min(1.15 * time_step_, 0.6);
      mixing_ *= 0.99;
    }
    for (std::size_t i = 0; i < velocities_.size(); ++i) {
      velocities_[i] = {keep * velocities_[i].linear + (steer + time_step_) * forces_[i].linear,
                        keep * velocities_[i].angular + (steer + time_step_) * forces_[i].angular};
    }
  }

  void move() {
    double fastest = 0;
    for (std::size_t i = 0; i < velocities_.size(); ++i) {
      Particle& particle = system_.particles[i];
      const Motion& velocity = velocities_[i];
      particle.centre = particle.centre + time_step_ * velocity.linear;
      if (system_.monomers() == 2) {
        particle.axis =
            unit(particle.axis + time_step_ * velocity.angular * perpendicular(particle.axis));
      }
      fastest = std::max(fastest, norm(velocity.linear) + std::abs(velocity.angular));
    }
    travel_ += time_step_ * fastest;
  }

  reference::System& system_;
  double spring_length_;
  std::vector<std::uint32_t> words_;
  std::vector<Vector> sites_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs_;
  std::vector<Motion> forces_;
  std::vector<Motion> velocities_;
  double travel_ = kSkin;  // bounds how far any site has gone since the pairs were listed
  double time_step_ = 0.3;
  double mixing_ = 0.15;
  int downhill_ = 0;
};

}  // namespace

Overlap worst_overlap(const Params& params, const std::uint32_t* words) {
  Overlap worst;
  for_each_close_pair(params, words, kDiameter,
                      [&](std::uint32_t a, std::uint32_t b, double square) {
                        const double depth = kDiameter - std::sqrt(square);
                        if (depth > worst.depth) worst = {depth, a, b};
                      });
  return worst;
}

double worst_bond(const Params& params, const std::uint32_t* words) {
  double worst = 0;
  for (std::size_t site = 0; params.sites > params.particles && site < params.sites; site += 2) {
    worst =
        std::max(worst, std::abs(norm(separation_of(params, words, site, site + 1)) - kDiameter));
  }
  return worst;
}

bool push_apart(reference::System& system, double diameter, double pushed_to) {
  return Relaxation(system, pushed_to).run(diameter);
}

}  // namespace chainswarm
