#include "host/config/convex_starts.hpp"

#include "host/model/keys.hpp"

namespace chainswarm {
namespace {

const char* shape_of(const Vertices& core) {
  if (core.dimensions == 2) return "polygons";
  return core.places.size() == 2 ? "spherocylinders" : "polyhedra";
}

void check_shape(const ShapeRow& shape, const Frames& file) {
  if (std::string_view(shape.name) != shape_of(file.core))
    throw InputError("{0} has {1}, and not {2}. Give shape = {1}.", file.name, shape_of(file.core),
                     shape.name);
}

}  // namespace

void take_hull_keys(const ShapeRow& shape, const Frames& file, Json& values) {
  if (file.core.empty()) return;
  check_shape(shape, file);
  const auto set = [&](const char* name, const std::string& text) {
    values[name] = parse_value(find_key(name, ""), text, file.name);
  };
  if (shape.hull == kRodsFeature)
    return set("length",
               fmt::format("{}", norm(file.core.places[1] - file.core.places[0]) / file.rounding));
  // The file's unit of length stays, unless it is beyond the limits.
  const double outer = file.frames[0][0].radius;
  const double scale = outer < kLeastOuterRadius || outer > kGreatestRadius ? 1 / outer : 1;
  Vertices core = file.core;
  for (Vector& place : core.places) place = scale * place;
  set("vertices", text_of(core));
  if (!values.contains("rounding")) set("rounding", fmt::format("{}", scale * file.rounding));
}

void pose_hulls(const Spec& spec, Frames& file, double radii_per_unit) {
  if (file.core.empty()) {
    if (!file.has_poses || file.frames[0][0].radius > 0)
      throw InputError(
          "{} does not say how its particles are turned, as {} need. Give a result, or GSD with "
          "orientations and type_shapes.",
          file.name, spec.shape->name);
    if (spec.vertices.empty() || norm(spec.vertices.mean()) > 1e-6 * spec.hull->reach())
      throw InputError(
          "{} has no shapes, so the size of a {} and its own frame are in doubt. Log the "
          "integrator's type_shapes. Or give the vertices that it had, if their mean is 0.",
          file.name, spec.shape->singular);
    for (std::vector<FileSite>& sites : file.frames) {
      for (FileSite& site : sites) site.radius = spec.hull->outer_radius() / radii_per_unit;
    }
    file.read.emplace_back("each turned particle has the vertices that were given");
    return;
  }
  check_shape(*spec.shape, file);
  constexpr double kAlike = 1e-5;
  const auto turn = spec.hull->turn_to(file.core, kAlike);
  const double rounded_share = file.rounding / file.frames[0][0].radius;
  if (!turn || std::abs(rounded_share - spec.hull->rounding / spec.hull->outer_radius()) > kAlike)
    throw InputError(
        "{} has another {} than the case, and not only in its size. To take the file's, leave out "
        "{}.",
        file.name, spec.shape->singular, fmt::join(spec.shape->keys, ", "));
  for (std::vector<FileSite>& sites : file.frames) {
    for (FileSite& site : sites) site.turn = site.turn * *turn;
  }
}

}  // namespace chainswarm
