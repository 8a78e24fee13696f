#include "host/formats/exports.hpp"

#include <numeric>

#include "host/base/errors.hpp"
#include "host/formats/gsd_file.hpp"

namespace chainswarm {
namespace {

// The particles' numbers, in the order in which they are written.
std::vector<std::uint32_t> order_in(const ExportedFrame& frame) {
  std::vector<std::uint32_t> order(frame.system.particles.size());
  std::iota(order.begin(), order.end(), 0);
  if (frame.sweep)
    std::ranges::sort(order, {},
                      [&](std::uint32_t i) { return frame.system.particles[i].identity; });
  return order;
}

// Under pair tables, each site's species by its letter. Otherwise nothing.
std::vector<std::string> letters_of_sites(const Spec& spec) {
  std::vector<std::string> letters;
  for (const Species& kind : spec.has_pair_tables() ? spec.species() : std::vector<Species>{})
    letters.insert(letters.end(), kind.count, species_name(kind.listed));
  return letters;
}

// The first elements stand for the species A, B, C and D, so that any viewer tells them apart.
const char* element_for(const std::string& letter) {
  return std::array<const char*, kMostSpecies>{"H", "He", "Li", "Be"}.at(letter[0] - 'A');
}

// OVITO takes a rod only along its own z axis, and ours lie along x.
Quaternion exported_turn(const Spec& spec, const Quaternion& ours) {
  const double half = std::sqrt(0.5);
  return spec.shape->hull == kRodsFeature ? ours * Quaternion{half, {0, half, 0}} : ours;
}

// A polygon's must run anticlockwise.
Json vertices_in_order(const Hull& hull) {
  if (hull.vertices.size() == 2) return {{0, 0, hull.reach()}, {0, 0, -hull.reach()}};
  Json all;
  for (std::size_t k = 0; k < hull.vertices.size(); ++k) {
    const Vector vertex = hull.vertices[hull.dimensions == 2 ? hull.edges[k][0] : k];
    all.push_back(hull.dimensions == 2 ? Json{vertex.x, vertex.y}
                                       : Json{vertex.x, vertex.y, vertex.z});
  }
  return all;
}

// A type for each size or species, so that viewers which draw type_shapes show them all. Returns
// each particle's.
std::vector<std::uint32_t> add_types(GsdWriter& writer, const Spec& spec) {
  std::vector<std::string> shapes;
  std::vector<std::string> names;
  std::vector<std::uint32_t> types;
  const std::vector<double> radii = spec.site_radii();
  const std::vector<std::string> letters = letters_of_sites(spec);
  for (std::uint32_t i = 0; i < spec.particles; ++i) {
    const double diameter = 2 * radii[std::size_t{i} * spec.sites_per_particle()];
    Json shape{{"type", "Sphere"}, {"diameter", diameter}};
    if (spec.hull) {
      shape = {{"type", spec.dimensions() == 2 ? "Polygon" : "ConvexPolyhedron"},
               {"rounding_radius", spec.hull->rounding},
               {"vertices", vertices_in_order(*spec.hull)}};
    } else if (spec.has_angle()) {
      shape = {{"type", "SphereUnion"}};
      for (const Site& site : spec.body()) {
        shape["centers"].push_back({site.x, site.y, site.z ? Json(*site.z) : Json(0)});
        shape["diameters"].push_back(2 * site.radius);
      }
    }
    if (i == 0 || shapes.back() != to_text(shape) ||
        (!letters.empty() && letters[i] != names.back())) {
      names.push_back(letters.empty() ? species_name(names.size()) : letters[i]);
      shapes.push_back(to_text(shape));
    }
    types.push_back(shapes.size() - 1);
  }
  for (const auto& [name, rows] :
       {std::pair{"particles/types", names}, {"particles/type_shapes", shapes}}) {
    const std::size_t width = std::ranges::max(rows, {}, &std::string::size).size() + 1;
    std::string table;
    for (const std::string& row : rows) table += row + std::string(width - row.size(), '\0');
    writer.add(0, name, kGsdByte, width, table);
  }
  return types;
}

}  // namespace

std::string format_xyz(const Spec& spec, const std::vector<ExportedFrame>& frames) {
  if (spec.hull)
    throw InputError("XYZ cannot hold the shape of {}. Export them as .gsd.", spec.shape->name);
  const bool plane = spec.dimensions() == 2;
  const std::vector<double> radii = spec.site_radii();
  const std::vector<std::string> letters = letters_of_sites(spec);
  const auto periodic = [&](int k) {
    return k < spec.dimensions() && !spec.is_walled(k) ? 'T' : 'F';
  };
  std::string text;
  for (const ExportedFrame& frame : frames) {
    const Configuration& system = frame.system;
    const auto& sides = system.params().inner_side;
    const bool has_images = frame.sweep && spec.has_images();
    // ASE wants a chemical symbol as the species, and OVITO knows images only as map_shift.
    text += fmt::format(
        "{}\nLattice=\"{:.12f} 0 0 0 {:.12f} 0 0 0 {:.12f}\" "
        "Properties=species:S:1:pos:R:3:radius:R:1:molecule:I:1{}{} pbc=\"{} {} {}\"{}\n",
        spec.site_count(), sides[0], sides[1], plane ? 2.0 : sides[2],
        has_images ? ":image:I:3:map_shift:I:3" : "", letters.empty() ? "" : ":type:S:1",
        periodic(0), periodic(1), periodic(2),
        frame.sweep ? fmt::format(" Time={}", *frame.sweep) : "");
    std::uint32_t molecule = 0;
    for (const std::uint32_t particle : order_in(frame)) {
      const Vector image = system.particles[particle].image;
      const std::string images = has_images
                                     ? fmt::format(" {0} {1} {2} {0} {1} {2}", std::lrint(image.x),
                                                   std::lrint(image.y), std::lrint(image.z))
                                     : "";
      ++molecule;
      for (std::uint32_t k = 0; k < system.sites_per_particle(); ++k) {
        const std::uint32_t index = particle * system.sites_per_particle() + k;
        const Vector site = system.site(index);
        text += fmt::format("{} {:.10f} {:.10f} {:.10f} {:.10f} {}{}{}\n",
                            letters.empty() ? "X" : element_for(letters[index]), site.x, site.y,
                            site.z, radii[index], molecule, images,
                            letters.empty() ? "" : " " + letters[index]);
      }
    }
  }
  return text;
}

std::string format_gsd(const Spec& spec, const std::vector<ExportedFrame>& frames) {
  GsdWriter writer;
  const std::vector<double> radii = spec.site_radii();
  writer.add(0, "configuration/dimensions", kGsdByte, 1,
             std::array{static_cast<char>(spec.dimensions())});
  writer.add(0, "particles/N", kGsdWord, 1, std::array{spec.particles});
  const std::vector<std::uint32_t> type_of = add_types(writer, spec);
  for (std::uint64_t number = 0; number < frames.size(); ++number) {
    const ExportedFrame& frame = frames[number];
    const auto& sides = frame.system.params().inner_side;
    std::array<float, 6> box{};
    std::ranges::copy(sides, box.begin());
    if (number == 0 || spec.pressure) writer.add(number, "configuration/box", kGsdFloat, 1, box);
    std::vector<std::uint32_t> types;
    std::vector<float> diameters;
    std::vector<float> positions;
    std::vector<std::int32_t> images;
    std::vector<float> orientations;
    for (const std::uint32_t index : order_in(frame)) {
      const Particle& particle = frame.system.particles[index];
      types.push_back(type_of[index]);
      diameters.push_back(
          static_cast<float>(2 * radii[std::size_t{index} * spec.sites_per_particle()]));
      for (int k = 0; k < 3; ++k) {
        // HOOMD's box is centred, and excludes its upper faces even after rounding.
        const auto centred = static_cast<float>(particle.centre[k] - sides[k] / 2);
        const bool wraps = centred >= box[k] / 2 && k < spec.dimensions() && !spec.is_walled(k);
        positions.push_back(wraps ? -box[k] / 2 : std::max(centred, -box[k] / 2));
        images.push_back(static_cast<std::int32_t>(particle.image[k]) + (wraps ? 1 : 0));
      }
      const Quaternion turn = exported_turn(spec, frame.system.orientation_of(particle));
      for (int k = 0; k < 4; ++k) orientations.push_back(static_cast<float>(turn[k]));
    }
    // A step must be a whole number, so it counts events.
    const std::uint64_t step = frame.sweep ? std::llround(*frame.sweep * spec.particles) : number;
    writer.add(number, "configuration/step", kGsdLong, 1, std::array{step});
    if (frame.sweep) writer.add(number, "log/sweep", kGsdDouble, 1, std::array{*frame.sweep});
    if (number == 0 || spec.swaps > 0) {
      writer.add(number, "particles/typeid", kGsdWord, 1, types);
      // A viewer would scale a convex shape by it.
      if (!spec.hull) writer.add(number, "particles/diameter", kGsdFloat, 1, diameters);
    }
    writer.add(number, "particles/position", kGsdFloat, 3, positions);
    writer.add(number, "particles/orientation", kGsdFloat, 4, orientations);
    if (frame.sweep && spec.has_images()) writer.add(number, "particles/image", kGsdInt, 3, images);
  }
  return writer.finish();
}

}  // namespace chainswarm
