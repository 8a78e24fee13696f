// GSD with HOOMD-blue's schema.
#include "host/base/text.hpp"
#include "host/formats/fields.hpp"
#include "host/formats/frames.hpp"
#include "host/formats/gsd_file.hpp"

namespace chainswarm {
namespace {

struct Ball {
  Vector centre;
  double radius;
};

class HoomdReader {
 public:
  HoomdReader(std::string_view bytes, Frames file)
      : gsd_(bytes, file.name), file_(std::move(file)) {
    file_.place_word = "particle";
    file_.usual_radius = 0.5;
  }

  Frames read() {
    if (gsd_.frames() > gsd_.frames_with_chunks() + 256)
      throw InputError(
          "{} has over 256 frames that only repeat the first, or is damaged. Keep fewer.",
          file_.name);
    for (; frame_ < gsd_.frames(); ++frame_) read_frame();
    for (const std::string_view name : gsd_.names()) account_for(name);
    if (is_turned_ && !has_shapes_) file_.has_poses = true;
    return std::move(file_);
  }

 private:
  const GsdChunk* use(std::string_view name) {
    used_.insert(name);
    return gsd_.find(frame_, name);
  }

  void account_for(std::string_view name) {
    if (used_.contains(name)) return;
    const std::vector<std::string_view> parts = split(name, '/');
    const Meaning meaning = meaning_of(parts.back());
    const bool is_about_size = meaning <= Meaning::kSemiAxis;
    if (name.starts_with("state/hpmc/") && parts[2] != "sphere" && parts[2] != "integrate") {
      throw InputError(
          "{} has particles of the shape {}, but only disks and spheres are read from "
          "a state. Log the integrator's type_shapes.",
          file_.name, excerpt(parts[2]));
    }
    const bool is_topology =
        std::ranges::count(split_words("bonds angles dihedrals impropers constraints pairs"),
                           parts[0]) > 0;
    if (is_topology) {
      if (gsd_.value(gsd_.find(0, std::string(parts[0]) + "/N"), 0, 0) > 0)
        file_.leave_unused(parts[0], "bonds");
    } else if (parts[0] == "log" || parts[0] == "state" ? is_about_size
                                                        : meaning != Meaning::kHarmless) {
      file_.leave_unused(name);
    }
  }

  // Empty unless the file describes the type's shape, as HOOMD-blue's hard particles can.
  std::vector<Ball> shape_of(std::uint32_t type) {
    const GsdChunk* logged = use("log/particles/type_shapes");
    const GsdChunk* own = use("particles/type_shapes");
    const std::string_view text = gsd_.text(logged != nullptr ? logged : own, type);
    try {
      const Json shape = text.empty() ? Json::object() : Json::parse(text);
      if (shape.empty()) {
        const GsdChunk* radii = use("state/hpmc/sphere/radius");
        if (radii == nullptr) return {};
        return {{{}, gsd_.value(radii, type, 0)}};
      }
      if (shape.at("type") == "Sphere") return {{{}, shape.at("diameter").get<double>() / 2}};
      if (shape.at("type") == "Polygon" || shape.at("type") == "ConvexPolyhedron")
        return {take_convex(shape)};
      if (shape.at("centers").size() > kMostBodySites) {
        throw InputError("{} has a union of {} spheres, and a body has at most {}.", file_.name,
                         shape.at("centers").size(), kMostBodySites);
      }
      std::vector<Ball> balls;
      for (const Json& centre : shape.at("centers")) {
        balls.push_back({{centre.at(0), centre.at(1), centre.size() > 2 ? centre[2] : Json(0)},
                         shape.at("diameters").at(balls.size()).get<double>() / 2});
      }
      return balls;
    } catch (const Json::exception&) {
      throw InputError(
          "{} has the shape {}, but only Sphere, SphereUnion, Polygon and ConvexPolyhedron can be "
          "sampled.",
          file_.name, excerpt(text));
    }
  }

  // Returns the ball round it.
  Ball take_convex(const Json& shape) {
    Vertices core{shape.at("type") == "Polygon" ? 2 : 3, {}};
    for (const Json& vertex : shape.at("vertices"))
      core.places.push_back(
          {vertex.at(0), vertex.at(1), core.dimensions == 3 ? vertex.at(2) : Json(0)});
    const double rounding = shape.value("rounding_radius", 0.0);
    if (core.places.size() < 2 || !(rounding >= 0))
      throw InputError("{} has a convex shape with under two vertices, or a negative rounding.",
                       file_.name);
    if (!file_.core.empty() && (text_of(core) != text_of(file_.core) || rounding != file_.rounding))
      refuse_mixture();
    file_.core = core;
    file_.rounding = rounding;
    Ball round{core.mean(), 0};
    for (const Vector& place : core.places)
      round.radius = std::max(round.radius, norm(place - round.centre) + rounding);
    return round;
  }

  [[noreturn]] void refuse_mixture() const {
    throw InputError("{} mixes convex bodies with other particles, and they must all be alike.",
                     file_.name);
  }

  // A type's shape is what HOOMD-blue's hard particles have, and a diameter is for viewers. But
  // diameters that differ within a type can only be the true sizes.
  bool diameters_rule(std::size_t count) {
    std::map<double, double> of_type;
    const GsdChunk* diameters = use("particles/diameter");
    const GsdChunk* types = use("particles/typeid");
    for (std::size_t i = 0; i < count; ++i) {
      const double diameter = gsd_.value(diameters, i, 1);
      const double type = std::fmax(0, gsd_.value(types, i, 0));
      if (of_type.try_emplace(type, diameter).first->second != diameter) return true;
    }
    return false;
  }

  void read_box() {
    const auto box = [&, chunk = use("configuration/box")](std::size_t k) {
      return gsd_.value(chunk, k, k < 3 ? 1 : 0);
    };
    file_.says_plane = gsd_.value(use("configuration/dimensions"), 0, 3) == 2;
    file_.set_box(0, {box(0), box(1), box(2)},
                  box(0) * (std::abs(box(3)) + std::abs(box(4)) + std::abs(box(5))));
  }

  // Every other chunk has a default, so this alone holds the work to the size of the file.
  void expect_positions(std::size_t count) {
    const GsdChunk* positions = use("particles/position");
    if (positions == nullptr || positions->rows < count) {
      throw InputError("{} has {} particles, but positions for only {}. Write the file again.",
                       file_.name, count, positions == nullptr ? 0 : positions->rows);
    }
  }

  void read_frame() {
    const double particles = gsd_.value(use("particles/N"), 0, 0);
    if (frame_ == 0 || !(particles >= 2 && particles <= kMostSites))
      file_.expect_sites(0, particles);
    const auto count = static_cast<std::size_t>(particles);
    expect_positions(count);
    read_box();
    const bool by_diameter = diameters_rule(count);
    std::map<std::uint32_t, std::vector<Ball>> shapes;
    std::vector<FileSite> sites;
    for (std::size_t i = 0; i < count && sites.size() <= kMostSites; ++i) {
      const auto type = static_cast<std::uint32_t>(
          std::fmin(1e6, std::fmax(0, gsd_.value(use("particles/typeid"), i, 0))));
      if (!shapes.contains(type)) shapes[type] = shape_of(type);
      add_particle(i, type, shapes[type], by_diameter, sites);
    }
    if (!file_.core.empty() && (shapes.size() > 1 || by_diameter)) refuse_mixture();
    if (frame_ == file_.only_frame.value_or(0) && shapes.size() == 1 &&
        shapes.begin()->second.size() > 1) {
      for (const Ball& ball : shapes.begin()->second)
        file_.body.push_back({ball.centre.x, ball.centre.y, ball.radius, ball.centre.z});
    }
    file_.expect_sites(0, static_cast<double>(sites.size()));
    file_.add(std::move(sites));
  }

  void add_particle(std::size_t i, std::uint32_t type, std::vector<Ball> shape, bool by_diameter,
                    std::vector<FileSite>& sites) {
    const auto part = [&](std::string_view name, std::size_t width, std::size_t k,
                          double otherwise = 0) {
      return gsd_.value(use(name), width * i + k, otherwise);
    };
    has_shapes_ = has_shapes_ || !shape.empty();
    const bool has_diameter = use("particles/diameter") != nullptr;
    const double radius = part("particles/diameter", 1, 0) / 2;
    if (shape.size() == 1 && has_diameter && std::abs(radius / shape[0].radius - 1) > 1e-5) {
      if (by_diameter) file_.read = {"its sizes are particles/diameter, and not type_shapes"};
      if (!by_diameter && radius != file_.usual_radius) file_.leave_unused("particles/diameter");
      if (by_diameter) shape[0].radius = radius;
    }
    const bool has_size = has_diameter || !shape.empty();
    if (shape.empty()) shape = {{{}, radius}};

    Vector centre;
    Vector imaginary;
    for (int k = 0; k < 3; ++k) {
      centre[k] = part("particles/position", 3, k) + file_.side[k] / 2;
      imaginary[k] = part("particles/orientation", 4, k + 1);
    }
    // Some writers leave every orientation at zero.
    const double real = part("particles/orientation", 4, 0, 1);
    const Quaternion turn = Quaternion{norm(imaginary) == 0 ? 1 : real, imaginary}.normalised();
    // A rigid body's particles have its centre's index. Floppy ones have numbers below -1.
    const double body = part("particles/body", 1, 0, -1);
    const bool is_free = body == -1 || body == 0xffffffffU;
    is_turned_ = is_turned_ || (is_free && norm(imaginary) > 0);
    const std::string_view name = gsd_.text(use("particles/types"), type);
    // A rigid body's centre need not be a site.
    if (has_size && shape.size() == 1 && shape[0].radius == 0 && body == static_cast<double>(i))
      return;
    const std::string type_name = name.empty() ? std::to_string(type) : std::string(name);
    file_.type_numbers.try_emplace(excerpt(type_name), type);
    for (const Ball& ball : shape) {
      if (has_size && !(ball.radius > 0)) throw file_.error(i, "the size must be positive.");
      FileSite& site = sites.emplace_back(FileSite{centre + turn.turned(ball.centre), ball.radius});
      if (!is_free) site.molecule = body < 0 ? body : body + 1;
      if (is_free && shape.size() > 1) site.molecule = static_cast<double>(i + 1);
      site.order = static_cast<double>(sites.size());
      site.place = i;
      site.species = file_.species_of(type_name);
      site.is_centre = body == static_cast<double>(i);
      site.turn = turn;
    }
  }

  GsdReader gsd_;
  std::set<std::string_view> used_;
  std::uint64_t frame_ = 0;
  bool is_turned_ = false;
  bool has_shapes_ = false;
  Frames file_;
};

}  // namespace

Frames parse_gsd(std::string_view bytes, Frames file) {
  return HoomdReader(bytes, std::move(file)).read();
}

}  // namespace chainswarm
