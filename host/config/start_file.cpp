#include "host/config/start_file.hpp"

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/limits.hpp"
#include "host/model/packing.hpp"
#include "host/model/params.hpp"

namespace chainswarm {
namespace {

void take_system(Spec& spec, const XyzFile& file, const Json& given) {
  const auto sites = static_cast<std::uint32_t>(file.frames[0].size());
  spec.particles = sites / spec.sites_per_particle();
  if (spec.sites() != sites || spec.particles < 2 || spec.particles > 4096) {
    throw InputError("{} has {} sites, which do not make 2 to 4096 {}. Check shape.", spec.start,
                     sites, spec.shape->name);
  }
  if (spec.dimensions() == 3 && std::abs(file.side[2] / file.side[0] - 1) > 1e-6) {
    throw InputError("{}: spheres need a box with Lz = Lx. Check shape, or change the Lattice.",
                     spec.start);
  }
  spec.aspect = file.side[1] / file.side[0];
  spec.density =
      spec.content() / (file.side[0] * file.side[1] * (spec.dimensions() == 3 ? file.side[0] : 1));
  const Json found = config_of(spec);
  for (const char* key : {"particles", "density", "aspect"}) {
    const double slack = key == std::string("particles") ? 0 : 1e-3;
    if (given.contains(key) &&
        std::abs(given[key].get<double>() / found[key].get<double>() - 1) > slack) {
      throw InputError(
          "{0} is {1}, but {2} has {3:g}. Leave {0} out to take the file's; if its unit is not the "
          "radius, give it a radius column.",
          key, to_text(given[key]), spec.start, found[key].get<double>());
    }
  }
}

void place_frame(const Spec& spec, const XyzFile& file, std::size_t frame, std::uint32_t* words) {
  const Params params = params_of(spec);
  const auto& sites = file.frames[frame];
  const auto& lines = file.lines[frame];
  reference::System system(params, words);
  for (std::size_t site = 0; site < sites.size(); site += system.monomers()) {
    reference::Particle particle{sites[site], {}};
    if (spec.dimensions() == 2 && std::abs(sites[site].z - sites[0].z) > file.rounding) {
      throw InputError("{} line {}: {} lie in a plane, but z differs here. Check shape.",
                       spec.start, lines[site], spec.shape->name);
    }
    if (system.monomers() == 2) {
      reference::Vector bond = system.nearest_image(sites[site] - sites[site + 1]);
      bond.z = 0;
      if (std::abs(norm(bond) - kDiameter) > file.rounding + 1e-5) {
        throw InputError(
            "{} lines {} and {}: a dimer's monomers are {:.6g} radii apart, not 2. List them "
            "together, or give a molecule column.",
            spec.start, lines[site], lines[site + 1], norm(bond));
      }
      particle = {sites[site] - 0.5 * bond, unit(bond)};
    }
    if (spec.dimensions() == 2) particle.centre.z = 0;
    particle.centre = system.nearest_image(particle.centre);
    system.particles[site / system.monomers()] = particle;
  }
  system.store(words);
  if (!spec.has_core()) return;

  constexpr double kHarmless = 1e-6;
  const Overlap overlap = worst_overlap(params, words);
  if (overlap.depth <= kHarmless) return;
  const bool rounded = overlap.depth <= file.rounding + 1e-5;
  if (!rounded || !push_apart(system, kDiameter - kHarmless, kDiameter + kHarmless)) {
    throw InputError(
        "{} lines {} and {}: these two sites overlap by {:.3g} radii, {}. Move them apart, or "
        "check the radius column.",
        spec.start, lines[overlap.first], lines[overlap.second], overlap.depth,
        rounded ? "and there is no room to part them" : "more than the file's rounding explains");
  }
  system.store(words);
}

}  // namespace

void StartFiles::apply(Spec& spec, const Json& given) {
  if (!files_.contains(spec.start)) {
    files_[spec.start] = parse_xyz(read_text_file(spec.start, std::size_t{256} << 20U), spec.start);
  }
  const XyzFile& file = files_[spec.start];
  take_system(spec, file, given);
  try {
    check_limits(spec);
  } catch (const InputError& error) {
    throw InputError("{}: {}", spec.start, error.what());
  }

  auto& frames = frames_[fmt::format("{} {} {}", spec.shape->name, spec.has_core(), spec.start)];
  if (!frames) {
    const std::size_t size = std::size_t{spec.sites()} * spec.dimensions();
    std::vector<std::uint32_t> words(file.frames.size() * size);
    for (std::size_t frame = 0; frame < file.frames.size(); ++frame) {
      place_frame(spec, file, frame, &words[frame * size]);
    }
    frames = std::make_shared<const std::vector<std::uint32_t>>(std::move(words));
  }
  spec.start_frames = frames;
}

}  // namespace chainswarm
