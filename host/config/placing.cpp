#include "host/config/placing.hpp"

#include <span>

#include "host/config/fitting.hpp"
#include "host/model/packing.hpp"
#include "src/state/conditions.hpp"

namespace chainswarm {
namespace {

// Places one frame, whose box in the file is `side`, in the box of Params.
class Placer {
 public:
  Placer(const Spec& spec, const Frames& file, double unit, const std::array<double, 3>& side,
         const Params& params)
      : spec_(spec),
        file_(file),
        unit_(unit),
        side_(side),
        params_(params),
        radii_(spec.site_radii()),
        // Many programs keep positions in single precision, whatever they print. Short numbers such
        // as 1.5 are more likely exact than rounded, hence the cap.
        rounding_(std::min(0.03, 3 * file.last_place / unit) +
                  0x1p-22 * std::ranges::max(side) / unit + 1e-5) {
    for (int k = 0; k < spec.dimensions(); ++k) scale_[k] = params.inner_side[k] * unit / side[k];
  }

  void place(std::vector<FileSite> sites, std::uint32_t* words) const;

 private:
  // From radii in the file's box to the same shares of ours, or with -1 back again.
  [[nodiscard]] Vector scaled(Vector way, int power = 1) const {
    for (int k = 0; k < spec_.dimensions(); ++k) way[k] *= std::pow(scale_[k], power);
    return way;
  }

  // In radii, to the nearest image, of which there is none beyond a wall.
  [[nodiscard]] Vector offset_between(const FileSite& from, const FileSite& to) const {
    Vector offset;
    for (int k = 0; k < spec_.dimensions(); ++k) {
      const double apart = to.position[k] - from.position[k];
      offset[k] = (spec_.is_walled(k) ? apart : std::remainder(apart, side_[k])) / unit_;
    }
    return offset;
  }

  // A molecule's sites may come in any order.
  void arrange(FileSite* sites) const {
    const std::size_t count = spec_.sites_per_particle();
    if (count < 2 || sites[0].molecule == 0) return;
    if (!spec_.turns_in_space()) return arrange_in_plane(sites);
    const std::vector<FileSite> listed(sites, sites + count);
    std::vector<SeenSite> seen;
    for (const FileSite& site : listed)
      seen.push_back({offset_between(sites[0], site), site.radius / unit_});
    for (const std::size_t index : order_of(spec_.body(), seen, rounding_))
      *sites++ = listed[index];
  }

  // There a turn in space could make a mirror image. Each pair of sites is tried as the body's
  // first site and the one farthest from it, and the order that fits best wins.
  void arrange_in_plane(FileSite* sites) const {
    const std::vector<Site>& body = spec_.body();
    const auto own = [&](const Site& site) {
      return Vector{site.x - body[0].x, site.y - body[0].y, 0};
    };
    const Vector longest =
        own(std::ranges::max(body, {}, [&](const Site& site) { return norm(own(site)); }));
    const std::vector<FileSite> listed(sites, sites + body.size());
    double least_miss = kInfinity;
    for (const FileSite& first : listed) {
      const auto offset = [&](const FileSite& site) { return offset_between(first, site); };
      for (const FileSite& farthest : listed) {
        const double angle = angle_of(offset(farthest)) - angle_of(longest);
        std::vector<FileSite> order = listed;
        double miss = 0;
        for (std::size_t k = 0; k < body.size(); ++k) {
          const auto miss_of = [&](const FileSite& site) {
            return norm(offset(site) - rotated(own(body[k]), angle)) +
                   (site.radius > 0 ? std::abs(site.radius / unit_ - body[k].radius) : 0);
          };
          const auto rest = std::span(order).subspan(k);
          std::swap(rest[0], *std::ranges::min_element(rest, {}, miss_of));
          miss += miss_of(rest[0]);
        }
        // Of the orders that a symmetry makes equal, the file's own comes first.
        if (miss > least_miss - 4 * rounding_ * static_cast<double>(body.size())) continue;
        least_miss = miss;
        std::ranges::copy(order, sites);
      }
    }
  }

  // The centre and the orientation that bring the body's sites nearest to the file's.
  [[nodiscard]] Particle fit(const FileSite* sites, const Configuration& system) const {
    const std::vector<Site>& body = spec_.body();
    const double share = 1 / static_cast<double>(body.size());
    std::vector<Vector> offsets;
    Vector middle;
    Vector middle_of_body;
    for (std::size_t k = 0; k < body.size(); ++k) {
      offsets.push_back(scaled(
          system.nearest_image(scaled((1 / unit_) * (sites[k].position - sites[0].position))), -1));
      if (spec_.dimensions() == 2) offsets.back().z = 0;
      middle = middle + share * offsets.back();
      middle_of_body = middle_of_body + share * body[k].place();
    }
    Particle particle;
    Vector centre = middle;
    if (spec_.hull) {
      particle.orient(sites[0].turn);
      if (spec_.dimensions() == 2 && !(cross(particle.axis, particle.across).z > 1 - 1e-6))
        throw file_.error(sites[0].place,
                          "this polygon is turned out of the plane. Give turns about z alone.");
    } else if (spec_.turns_in_space()) {
      std::vector<Vector> own;
      std::ranges::transform(body, std::back_inserter(own), &Site::place);
      const Quaternion turn = best_turn(own, offsets);
      particle.orient(turn);
      centre = middle - turn.turned(middle_of_body);
    } else if (spec_.has_angle()) {
      Vector turn{1e-200, 0, 0};
      for (std::size_t k = 0; k < body.size(); ++k) {
        const Vector own = body[k].place() - middle_of_body;
        turn = turn + Vector{dot(own, offsets[k] - middle),
                             dot(perpendicular(own), offsets[k] - middle), 0};
      }
      particle.axis = at_angle(angle_of(turn));
      centre = middle - rotated(middle_of_body, angle_of(particle.axis));
    }
    for (std::uint32_t k = 0; k < body.size(); ++k) {
      if (const double miss = norm(centre + system.arm(particle, k) - offsets[k]);
          2 * miss > rounding_ * std::sqrt(body.size() / 2.0)) {
        throw file_.error(
            sites[k].place,
            fmt::format("this site is {:.3g} radii from its place in a {}. List each one's sites "
                        "together and in order, or give a molecule column; {}.",
                        miss, spec_.shape->singular,
                        spec_.takes("bond") ? "and check bond" : "a mirror image is another body"));
      }
    }
    for (int k = 0; k < spec_.dimensions(); ++k) {
      if (spec_.is_walled(k) && !(sites[0].position[k] >= 0 && sites[0].position[k] <= side_[k]))
        throw file_.error(sites[0].place,
                          "this site lies outside the walls, which are at 0 and at the box's side. "
                          "Shift the positions, or give an origin.");
    }
    particle.centre = system.nearest_image(scaled((1 / unit_) * sites[0].position + centre));
    if (spec_.dimensions() == 2) particle.centre.z = 0;
    return particle;
  }

  const Spec& spec_;
  const Frames& file_;
  double unit_;
  std::array<double, 3> side_;
  Params params_;
  Vector scale_{1, 1, 1};
  std::vector<double> radii_;
  double rounding_;  // how far a distance can be off
};

void Placer::place(std::vector<FileSite> sites, std::uint32_t* words) const {
  complete_rows(radii_, params_, 0, words);
  Configuration system(params_, words);
  for (std::size_t site = 0; site < sites.size(); ++site) {
    if (site % system.sites_per_particle() == 0) arrange(&sites[site]);
    if (sites[site].radius > 0 && std::abs(sites[site].radius / unit_ / radii_[site] - 1) > 1e-5) {
      throw file_.error(sites[site].place,
                        fmt::format("the radius is {:g}, where the case has {:g} in that unit. "
                                    "Check shape, sites, radii and shares.",
                                    sites[site].radius, radii_[site] * unit_));
    }
    if (spec_.dimensions() == 2 &&
        std::abs(sites[site].position.z - sites[0].position.z) > rounding_ * unit_) {
      throw file_.error(
          sites[site].place,
          fmt::format("{} lie in a plane, but z differs here. Check shape.", spec_.shape->name));
    }
    if (site % system.sites_per_particle() == 0)
      system.particles[site / system.sites_per_particle()] = fit(&sites[site], system);
  }
  system.store(words);

  const Overlap overlap = worst_overlap(params_, words);
  if (overlap.depth <= 1e-6 * params_.sizes.largest_radius) return;
  Params packing = packing_params(spec_, params_);
  // Rigid bodies can collide even as their centres move apart.
  const bool squeezed = file_.is_ours() && norm(scale_ - Vector{1, 1, 1}) > 1e-9;
  if (!squeezed) {
    packing.relax.least_share = params_.pairs.core / kDiameter;
    packing.relax.too_close = 1 - 4e-7F;
    packing.relax.roomy = 1 + 4e-7F;
    // A convex body's gap is known no better than to its tolerance.
    if (spec_.hull) {
      packing.relax.too_close = 1 - params_.hull.tolerance / params_.hull.width;
      packing.relax.roomy = 1 + 2 * params_.hull.tolerance / params_.hull.width;
    }
  }
  const bool explained = squeezed || overlap.depth <= rounding_;
  if (explained && push_apart(packing, words)) return;
  if (squeezed)
    throw InputError("{} cannot be brought to density {:g} at once. Take smaller steps.",
                     spec_.start, spec_.density);
  if (overlap.first == overlap.second) {
    throw file_.error(
        sites[overlap.first].place,
        fmt::format("this site is {:.3g} radii too far into a wall. The container "
                    "begins at the box's lowest corner, and touches a site's surface.",
                    overlap.depth));
  }
  if (sites[overlap.first].place == sites[overlap.second].place)
    throw file_.error(sites[overlap.first].place,
                      "its sites overlap, so they cannot be free. Give shape = bodies.");
  throw InputError(
      "{} {}s {} and {}: these two sites overlap by {:.3g} radii, {}. Move them apart, or check "
      "the radius column.",
      file_.name, file_.place_word, sites[overlap.first].place, sites[overlap.second].place,
      overlap.depth,
      explained ? "and there is no room to part them" : "more than the file's rounding explains");
}

// At constant pressure, a frame's box is to the case's as it is to the mean one of its file.
Box own_box_of(const Spec& spec, const Frames& file, std::size_t frame) {
  std::array<float, 3> length_per_unit{};
  for (int k = 0; k < spec.dimensions(); ++k) {
    const double side = file.boxes[frame][k] * spec.sides()[1] / file.side[1];
    if (!(side >= 0.999 * least_side(spec) && side <= kLongestSide))
      throw InputError(
          "frame {} of {} has a side of {:.4g} radii, and the limits are {:.4g} and {:g}. Name "
          "another frame.",
          frame, file.name, side, least_side(spec), kLongestSide);
    length_per_unit[k] = static_cast<float>(0x1p-32 * side);
  }
  return box_with(length_per_unit, spec.dimensions());
}

}  // namespace

std::vector<FileSite> in_order(const Spec& spec, std::vector<FileSite> sites) {
  const auto [least, most] = std::ranges::minmax(sites, {}, &FileSite::radius);
  if (spec.has_pair_tables() || (!spec.has_angle() && most.radius > (1 + 1e-6) * least.radius)) {
    std::ranges::sort(sites, {}, [&](const FileSite& site) {
      return std::tuple{site.radius, spec.has_pair_tables() ? site.species : 0, site.place};
    });
  }
  return sites;
}

std::vector<std::uint32_t> place_frames(const Spec& spec, const Frames& file, double unit) {
  const Params params = params_of(spec);
  Swarm all(params, {}, {0, static_cast<std::uint32_t>(file.frames.size())}, 0);
  for (std::size_t frame = 0; frame < file.frames.size(); ++frame) {
    std::uint32_t* const words = all.positions_of(frame);
    if (spec.pressure) set_own_box(own_box_of(spec, file, frame), params, words);
    try {
      Placer(spec, file, unit, file.boxes[frame], with_conditions(params, words))
          .place(in_order(spec, file.frames[frame]), words);
    } catch (const InputError& error) {
      if (frame == 0) throw;
      throw InputError("in frame {} of {}", frame, error.what());
    }
  }
  if (spec.has_core() && is_jammed(params, all.slice({0, 1}))) {
    throw InputError(
        "{} is jammed: its particles touch, and none can move. Make its box a little larger, or "
        "its particles smaller.",
        spec.start);
  }
  return geometry_of(spec, all);
}

}  // namespace chainswarm
