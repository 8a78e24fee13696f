#include "host/config/start_file.hpp"

#include <fstream>

#include "host/base/text.hpp"
#include "host/config/placing.hpp"
#include "host/config/start_sizes.hpp"
#include "host/model/packing.hpp"
#include "host/model/tiles.hpp"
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
  if (!state.swarm) throw InputError("{} has not started. Resume it first.", path);
  const Params params = params_of(state.spec_of_replicas());
  const std::vector<double> radii = state.spec.site_radii();
  Frames file;
  file.name = path;
  file.place_word = "site";
  file.config = config_of(state.spec);
  file.given = state.spec.given;
  file.tables = state.spec.tables();
  file.says_plane = params.dimensions == 2;
  if (const auto& hull = state.spec.hull) {
    file.core = {hull->dimensions, hull->vertices};
    file.rounding = hull->rounding;
  } else if (state.spec.has_angle()) {
    file.body = state.spec.body();
  }

  const std::vector<Species> species = state.spec.species();
  for (std::uint32_t kind = 0; kind < params.species.count; ++kind)
    file.species[species_name(species[kind].listed)] = kind;
  for (std::size_t replica = 0; replica < state.swarm->range.count; ++replica) {
    const Configuration system = unpacked(params, state.swarm->positions_of(replica));
    file.side = file.boxes.emplace_back(system.params().inner_side);
    std::vector<FileSite>& sites = file.frames.emplace_back();
    for (std::uint32_t site = 0; site < params.sites; ++site)
      sites.push_back({system.site(site), radii[site], system.particle_of(site) + 1.0, 0, site,
                       system.species_of(site), false,
                       system.orientation_of(system.particles[system.particle_of(site)])});
  }
  file.average_boxes();
  return file;
}

Frames read_frames(const std::string& start) {
  std::error_code ignored;
  std::string path = start;
  std::optional<std::uint64_t> index;  // of a case, or of a frame
  if (const std::size_t colon = start.rfind(':');
      colon != std::string::npos && !std::filesystem::exists(start, ignored)) {
    index = parse_count(start.substr(colon + 1));
    if (index) path.resize(colon);
  }
  std::string magic(4, ' ');
  if (std::filesystem::is_regular_file(path, ignored)) std::ifstream(path).read(magic.data(), 4);
  return magic == "\x89HDF" ? frames_of_result(path, index)
                            : parse_frames(read_file(path, std::size_t{256} << 20U), path, index);
}

// At constant pressure each replica has a box of its own, and a result can be brought into another.
bool takes_any_box(const Spec& spec, const Frames& file) { return spec.pressure || file.is_ours(); }

bool has_square_floor(const Frames& file) {
  return std::abs(file.side[2] / file.side[0] - 1) <= 1e-6;
}

void check_dimensions(const Spec& spec, Frames& file) {
  if (spec.walls == WallsId::kSlit && file.periodic[1] &&
      spec.ignore.find("boundaries") == std::string::npos) {
    for (int k = 0; k < spec.dimensions(); ++k) {
      if (!file.periodic[k])
        throw InputError(
            "{} has its walls in {}, and a slit has them in y. Exchange those two axes in the "
            "file.",
            file.name, "xyz"[k]);
    }
  }
  for (int k = 0; k < spec.dimensions(); ++k) {
    if (!file.periodic[k] && !spec.is_walled(k))
      file.leave_unused(std::string(1, "xyz"[k]), "boundaries");
  }
  if (!file.has_one_box() && !takes_any_box(spec, file))
    throw InputError(
        "{0} has frames whose boxes differ. Name one, as in {0}:{1}, or give pressure, under which "
        "each keeps its own.",
        file.name, file.frames.size() - 1);
  if (spec.dimensions() == 2) return;
  const auto [low, high] =
      std::ranges::minmax(file.frames[0], {}, [](const FileSite& site) { return site.position.z; });
  if (file.says_plane || (low.position.z == high.position.z && !file.is_ours() && !file.is_array))
    throw InputError(
        "{} is two-dimensional, with no z or the same for all, and {} are not. Check shape.",
        file.name, spec.shape->name);
  if (!has_square_floor(file) && !(takes_any_box(spec, file) && file.side[2] > 0)) {
    throw InputError(
        "{}: {} need a box with Lz = Lx. Check shape, change the box, or give pressure.", file.name,
        spec.shape->name);
  }
}

// The run would be of another system than the file's, so the user must say that it is meant.
void refuse_what_is_unused(const Spec& spec, Frames& file) {
  static const std::map<std::string, std::pair<const char*, const char*>> kProblemAndRemedy{
      {"boundaries", {"open boundaries in", "Give walls, or to run it as periodic, give"}},
      {"types",
       {"fewer sizes than its types", "Give radii, one for each, or to run them as alike, give"}},
      {"molecules", {"bodies or", "Give their shape, such as bodies, or to take them apart, give"}},
      {"orientations", {"turned particles, by", "Give their shape, or to run without that, give"}},
      {"charges", {"charges, which cannot be sampled:", "To run without them, give"}},
      {"bonds", {"bonds, which cannot be sampled:", "To run without them, give"}},
      {"others", {"something of unknown meaning:", "If it has no bearing on the physics, give"}}};
  std::vector<std::string> kinds;
  for (const auto& [kind, names] : file.unused) kinds.push_back(kind);
  for (const auto& [kind, names] : file.unused) {
    const auto [problem, remedy] = kProblemAndRemedy.at(kind);
    if (spec.ignore.find(kind) == std::string::npos)
      throw InputError("{} has {} {}. {} ignore = {}.", file.name, problem, fmt::join(names, ", "),
                       remedy, fmt::join(kinds, ","));
    file.read.push_back(fmt::format("its {} are ignored ({})", kind, fmt::join(names, ", ")));
  }
}

// Returns the file's unit of length.
double take_system(Spec& spec, const Frames& file, const Json& given) {
  const auto sites = static_cast<std::uint32_t>(file.frames[0].size());
  spec.particles = sites / spec.sites_per_particle();
  if (spec.site_count() != sites || spec.particles < 2 || spec.particles > kMostParticles) {
    throw InputError("{} has {} sites, which do not make 2 to {} {}. Check shape.", spec.start,
                     sites, kMostParticles, spec.shape->name);
  }
  const double unit = take_sizes(spec, file);
  if (spec.start_unit && std::abs(*spec.start_unit * unit - 1) > 1e-4) {
    throw InputError(
        "start_unit is {:g} radii, but by the sizes in {} it is {:g}. Leave start_unit out.",
        *spec.start_unit, file.name, 1 / unit);
  }
  const double across = spec.dimensions() == 2 || has_square_floor(file)
                            ? file.side[0]
                            : std::sqrt(file.side[0] * file.side[2]);
  const double width = across / unit;
  spec.aspect = file.side[1] / across;
  spec.density = spec.content() / (spec.filled_share() * width * (file.side[1] / unit) *
                                   (spec.dimensions() == 3 ? width : 1));
  if (!(spec.density >= 1e-4 && spec.density <= 2 &&
        spec.excluding_density() <= (spec.core_diameter() >= 2 ? 1 : 2) && spec.aspect >= 0.01 &&
        spec.aspect <= 100)) {
    throw InputError(
        "{} has density {:g} and aspect {:g}, which is beyond the limits. Check its unit of "
        "length, and give start_unit.",
        spec.start, spec.density, spec.aspect);
  }
  Json found = config_of(spec);
  found["number_density"] = spec.density * spec.number_per_density();
  if (spec.number_density && !file.is_ours())
    spec.number_density = found["number_density"].get<double>();
  for (const std::string key : {"particles", "density", "number_density", "aspect"}) {
    if (!given.contains(key) || (key.ends_with("density") && file.is_ours())) continue;
    if (std::abs(given[key].get<double>() / found[key].get<double>() - 1) >
        (key == "particles" ? 0 : 1e-3)) {
      throw InputError(
          "{0} is {1}, but {2} has {3:g}. Leave {0} out to take the file's; if its unit is not the "
          "radius, give start_unit.",
          key, to_text(given[key]), spec.start, found[key].get<double>());
    }
  }
  return unit;
}

}  // namespace

const Frames& StartFiles::file(const std::string& start) {
  if (files_.contains(start)) return files_[start];
  Frames& file = files_[start] = read_frames(start);
  if (name_.empty()) return file;
  file.name = name_;
  file.place_word = "site";
  file.is_array = !file.is_ours() && file.species.empty();
  for (std::vector<FileSite>& sites : file.frames) {
    for (std::size_t i = 0; i < sites.size(); ++i) sites[i].place = i;
  }
  return file;
}

void StartFiles::apply(Spec& spec, const Json& given) {
  Frames file = this->file(spec.start);
  if (!name_.empty()) spec.start = name_;
  complete_sites(spec, file);
  check_dimensions(spec, file);
  refuse_what_is_unused(spec, file);
  const double unit = take_system(spec, file, given);
  if (file.is_ours()) {
    spec.density = given.value("density", spec.density);
    apply_number_density(spec);
  }
  file.read.insert(file.read.begin(),
                   file.is_ours() ? "a result, with its system"
                                  : fmt::format("{} frame{}, with a length of 1 as {:.6g} radii",
                                                file.frames.size(),
                                                file.frames.size() == 1 ? "" : "s", 1 / unit));
  spec.read.push_back(fmt::format("{}: {}", file.name, fmt::join(file.read, "; ")));
  try {
    check_limits(spec);
  } catch (const InputError& error) {
    throw InputError("{}: {}", spec.start, error.what());
  }

  auto& frames =
      frames_[fmt::format("{} {} {} {} {} {} {} {} {} {}", spec.pressure.has_value(),
                          spec.shape->name, name_of(spec.walls), text_of(spec.outline()),
                          text_of(spec.radii), text_of(spec.pair_diameters), spec.content(),
                          spec.density, spec.core_diameter(), spec.start)];
  if (!frames)
    frames = std::make_shared<const std::vector<std::uint32_t>>(place_frames(spec, file, unit));
  spec.start_frames = frames;
}

}  // namespace chainswarm
