#include "host/config/start_file.hpp"

#include <fstream>
#include <numeric>

#include "host/base/text.hpp"
#include "host/config/placing.hpp"
#include "host/model/packing.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {
namespace {

Frames frames_of_result(const std::string& path, std::optional<std::uint64_t> index) {
  const ResultReader reader(path);
  if (index.value_or(reader.header().cases - 1) >= (index ? reader.header().cases : 1)) {
    throw InputError("{0} has cases 0 to {1}. Name one, as in {0}:{1}.", path,
                     reader.header().cases - 1);
  }
  const CaseState state = reader.whole_case(index.value_or(0));
  if (!state.ensemble) throw InputError("{} has not started. Resume it first.", path);
  const Params params = params_of(state.spec);
  const std::vector<double> radii = state.spec.site_radii();
  Frames file;
  file.name = path;
  file.place_word = "site";
  file.is_ours = true;
  file.side = params.side;
  for (std::size_t replica = 0; replica < state.ensemble->range.count; ++replica) {
    const Configuration system = unpacked(params, state.ensemble->positions_of(replica));
    std::vector<FileSite>& sites = file.frames.emplace_back();
    for (std::uint32_t site = 0; site < params.sites; ++site)
      sites.push_back({system.site(site), radii[site], 0, 0, site});
  }
  return file;
}

Frames read_frames(const std::string& start) {
  std::error_code ignored;
  const std::size_t colon = start.rfind(':');
  if (colon != std::string::npos && !std::filesystem::exists(start, ignored)) {
    if (const auto index = parse_count(start.substr(colon + 1)))
      return frames_of_result(start.substr(0, colon), index);
  }
  std::string magic(4, ' ');
  if (std::filesystem::is_regular_file(start, ignored)) std::ifstream(start).read(magic.data(), 4);
  return magic == "\x89HDF" ? frames_of_result(start, std::nullopt)
                            : parse_frames(read_file(start, std::size_t{256} << 20U), start);
}

// Returns the file's unit of length. The case takes on the file's species unless it has a spread.
double take_sizes(Spec& spec, const Frames& file) {
  const std::vector<FileSite> sites = in_order(spec, file.frames[0]);
  if (sites.back().radius == 0) {
    if (spec.is_mixture())
      throw InputError("{} does not say which particle has which size. Give it a radius column.",
                       file.name);
    if (file.species.size() > spec.sites_per_particle()) {
      spec.start_notes.push_back(
          fmt::format("{} has the species {}, but no sizes, so all were given the same. For a "
                      "mixture, add a radius column.",
                      file.name, fmt::join(file.species, ", ")));
    }
    return 1;
  }
  if (spec.has_angle() || spec.polydispersity > 0) return sites[0].radius / spec.site_radii()[0];

  const double mean =
      std::accumulate(sites.begin(), sites.end(), 0.0,
                      [](double sum, const FileSite& site) { return sum + site.radius; }) /
      static_cast<double>(sites.size());
  const bool is_spread =
      sites.back().radius > (1 + 1e-6) * sites[0].radius && std::abs(mean - 1) < 1e-6;
  const double unit = spec.radii.empty() ? (is_spread ? 1 : sites[0].radius)
                                         : sites[0].radius / std::ranges::min(spec.radii);
  if (!spec.shares.empty()) return unit;
  std::vector<double> radii;
  for (const FileSite& site : sites) {
    if (radii.empty() || site.radius / unit > (1 + 1e-6) * radii.back()) {
      radii.push_back(parse_real(fmt::format("{:.7g}", site.radius / unit)).value_or(0));
      spec.shares.push_back(0);
    }
    ++spec.shares.back();
  }
  std::ranges::sort(spec.radii);
  if (radii.size() == 1 || (!spec.radii.empty() && spec.radii.size() != radii.size())) {
    spec.shares.clear();
  } else if (spec.radii.empty()) {
    spec.radii = radii;
  }
  return unit;
}

// Returns the file's unit of length.
double take_system(Spec& spec, const Frames& file, const Json& given) {
  const auto sites = static_cast<std::uint32_t>(file.frames[0].size());
  spec.particles = sites / spec.sites_per_particle();
  if (spec.site_count() != sites || spec.particles < 2 || spec.particles > kMostParticles) {
    throw InputError("{} has {} sites, which do not make 2 to {} {}. Check shape.", spec.start,
                     sites, kMostParticles, spec.shape->name);
  }
  if (spec.dimensions() == 3 && !(std::abs(file.side[2] / file.side[0] - 1) <= 1e-6)) {
    throw InputError("{}: spheres need a box with Lz = Lx. Check shape, or change the box.",
                     spec.start);
  }
  if (std::count(file.periodic.begin(), file.periodic.begin() + spec.dimensions(), false) > 0) {
    spec.start_notes.push_back(
        fmt::format("{} has open boundaries, but every box here is periodic, and it was run as "
                    "such. If that is what you meant, say so in the file.",
                    file.name));
  }
  const double unit = take_sizes(spec, file);
  const double width = file.side[0] / unit;
  spec.aspect = file.side[1] / file.side[0];
  spec.density =
      spec.content() / (width * (file.side[1] / unit) * (spec.dimensions() == 3 ? width : 1));
  if (!(spec.density >= 1e-4 && spec.density <= (spec.has_core() ? 1 : 2) && spec.aspect >= 0.01 &&
        spec.aspect <= 100)) {
    throw InputError(
        "{} has density {:g} and aspect {:g}, which is beyond the limits. If its unit is not the "
        "radius, give it a radius column.",
        spec.start, spec.density, spec.aspect);
  }
  const Json found = config_of(spec);
  for (const std::string key : {"particles", "density", "aspect"}) {
    if (!given.contains(key) || (key == "density" && file.is_ours)) continue;
    if (std::abs(given[key].get<double>() / found[key].get<double>() - 1) >
        (key == "particles" ? 0 : 1e-3)) {
      throw InputError(
          "{0} is {1}, but {2} has {3:g}. Leave {0} out to take the file's; if its unit is not the "
          "radius, give it a radius column.",
          key, to_text(given[key]), spec.start, found[key].get<double>());
    }
  }
  return unit;
}

}  // namespace

void StartFiles::apply(Spec& spec, const Json& given) {
  if (!files_.contains(spec.start)) files_[spec.start] = read_frames(spec.start);
  const Frames& file = files_[spec.start];
  const double unit = take_system(spec, file, given);
  if (file.is_ours) spec.density = given.value("density", spec.density);
  try {
    check_limits(spec);
  } catch (const InputError& error) {
    throw InputError("{}: {}", spec.start, error.what());
  }

  auto& frames = frames_[fmt::format("{} {} {} {} {} {}", spec.shape->name, text_of(spec.body()),
                                     spec.content(), spec.density, spec.has_core(), spec.start)];
  if (!frames)
    frames = std::make_shared<const std::vector<std::uint32_t>>(place_frames(spec, file, unit));
  spec.start_frames = frames;
}

}  // namespace chainswarm
