#include "host/config/exports.hpp"

#include "host/config/gsd_file.hpp"

namespace chainswarm {
namespace {

// A type for each size, so that viewers which draw type_shapes show them all.
void add_types(GsdWriter& writer, const Spec& spec) {
  std::vector<std::string> shapes;
  std::vector<std::string> names;
  std::vector<std::uint32_t> types;
  std::vector<float> diameters;
  const std::vector<double> radii = spec.site_radii();
  for (std::uint32_t i = 0; i < spec.particles; ++i) {
    const double diameter = 2 * radii[std::size_t{i} * spec.sites_per_particle()];
    Json shape{{"type", "Sphere"}, {"diameter", diameter}};
    if (spec.has_angle()) {
      shape = {{"type", "SphereUnion"}};
      for (const Site& site : spec.body()) {
        shape["centers"].push_back({site.x, site.y, 0});
        shape["diameters"].push_back(2 * site.radius);
      }
    }
    if (shapes.empty() || shapes.back() != to_text(shape)) {
      names.push_back(names.size() < 26 ? std::string(1, static_cast<char>('A' + names.size()))
                                        : std::to_string(names.size()));
      shapes.push_back(to_text(shape));
    }
    types.push_back(shapes.size() - 1);
    diameters.push_back(static_cast<float>(diameter));
  }
  for (const auto& [name, rows] :
       {std::pair{"particles/types", names}, {"particles/type_shapes", shapes}}) {
    const std::size_t width = std::ranges::max(rows, {}, &std::string::size).size() + 1;
    std::string table;
    for (const std::string& row : rows) table += row + std::string(width - row.size(), '\0');
    writer.add(0, name, kGsdByte, width, table);
  }
  writer.add(0, "particles/typeid", kGsdWord, 1, types);
  writer.add(0, "particles/diameter", kGsdFloat, 1, diameters);
}

}  // namespace

std::string format_xyz(const Spec& spec, const std::vector<Configuration>& frames) {
  const auto sides = spec.sides();
  const bool plane = spec.dimensions() == 2;
  const std::vector<double> radii = spec.site_radii();
  std::string text;
  for (const Configuration& system : frames) {
    text += fmt::format(
        "{}\nLattice=\"{:.12f} 0 0 0 {:.12f} 0 0 0 {:.12f}\" "
        "Properties=species:S:1:pos:R:3:radius:R:1:molecule:I:1 pbc=\"T T {}\"\n",
        spec.site_count(), sides[0], sides[1], plane ? 2.0 : sides[2], plane ? 'F' : 'T');
    for (std::uint32_t index = 0; index < spec.site_count(); ++index) {
      const Vector site = system.site(index);
      text += fmt::format("X {:.10f} {:.10f} {:.10f} {:.10f} {}\n", site.x, site.y, site.z,
                          radii[index], index / system.sites_per_particle() + 1);
    }
  }
  return text;
}

std::string format_gsd(const Spec& spec, const std::vector<Configuration>& frames) {
  GsdWriter writer;
  std::array<float, 6> box{};
  const auto sides = spec.sides();
  std::ranges::copy(sides, box.begin());
  writer.add(0, "configuration/dimensions", kGsdByte, 1,
             std::array{static_cast<char>(spec.dimensions())});
  writer.add(0, "configuration/box", kGsdFloat, 1, box);
  writer.add(0, "particles/N", kGsdWord, 1, std::array{spec.particles});
  add_types(writer, spec);
  for (std::uint64_t frame = 0; frame < frames.size(); ++frame) {
    std::vector<float> positions;
    std::vector<float> orientations;
    for (const Particle& particle : frames[frame].particles) {
      for (int k = 0; k < 3; ++k) {
        // HOOMD's box is centred, and excludes its upper faces even after rounding.
        const auto centred = static_cast<float>(particle.centre[k] - sides[k] / 2);
        positions.push_back(centred >= box[k] / 2 ? -box[k] / 2 : std::max(centred, -box[k] / 2));
      }
      const Vector half_turn = at_angle(angle_of(particle.axis) / 2);
      orientations.insert(orientations.end(),
                          {static_cast<float>(half_turn.x), 0, 0, static_cast<float>(half_turn.y)});
    }
    writer.add(frame, "configuration/step", kGsdLong, 1, std::array{frame});
    writer.add(frame, "particles/position", kGsdFloat, 3, positions);
    writer.add(frame, "particles/orientation", kGsdFloat, 4, orientations);
  }
  return writer.finish();
}

}  // namespace chainswarm
