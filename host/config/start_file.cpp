#include "host/config/start_file.hpp"

#include <fstream>
#include <numeric>

#include "host/base/text.hpp"
#include "host/model/packing.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {
namespace {

using reference::Vector;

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
    const reference::System system = unpacked(params, state.ensemble->positions_of(replica));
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

// Disks and spheres are numbered from the smallest. Radii that differ by rounding are one.
std::vector<FileSite> in_order(const Spec& spec, std::vector<FileSite> sites) {
  const auto [least, most] = std::ranges::minmax(sites, {}, &FileSite::radius);
  if (!spec.has_angle() && most.radius > (1 + 1e-6) * least.radius)
    std::ranges::sort(sites, {},
                      [](const FileSite& site) { return std::pair{site.radius, site.place}; });
  return sites;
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
  if (spec.site_count() != sites || spec.particles < 2 || spec.particles > 4096) {
    throw InputError("{} has {} sites, which do not make 2 to 4096 {}. Check shape.", spec.start,
                     sites, spec.shape->name);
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

class Placer {
 public:
  Placer(const Spec& spec, const Frames& file, double unit)
      : spec_(spec),
        file_(file),
        unit_(unit),
        params_(params_of(spec)),
        radii_(spec.site_radii()),
        // Many programs keep positions in single precision, whatever they print. Short numbers such
        // as 1.5 are more likely exact than rounded, hence the cap.
        rounding_(std::min(0.03, 3 * file.last_place / unit) +
                  0x1p-22 * std::ranges::max(file.side) / unit + 1e-5) {}

  [[nodiscard]] std::vector<std::uint32_t> place_all() const {
    Ensemble all(params_, {}, {0, static_cast<std::uint32_t>(file_.frames.size())}, 0);
    for (std::size_t frame = 0; frame < file_.frames.size(); ++frame)
      place(in_order(spec_, file_.frames[frame]), all.positions_of(frame));
    if (spec_.has_core()) refuse_if_jammed(all.slice({0, 1}));
    return geometry_of(spec_, all);
  }

 private:
  // The centre and the angle that bring the body's sites nearest to the file's.
  [[nodiscard]] reference::Particle fit(const FileSite* sites,
                                        const reference::System& system) const {
    const double scale = params_.side[0] * unit_ / file_.side[0];
    const std::vector<Site>& body = spec_.body();
    const double share = 1 / static_cast<double>(body.size());
    std::vector<Vector> offsets;
    Vector middle;
    Vector middle_of_body;
    for (std::size_t k = 0; k < body.size(); ++k) {
      offsets.push_back((1 / scale) * system.nearest_image((scale / unit_) * (sites[k].position -
                                                                              sites[0].position)));
      offsets.back().z = 0;
      middle = middle + share * offsets.back();
      middle_of_body = middle_of_body + share * Vector{body[k].x, body[k].y, 0};
    }
    reference::Particle particle;
    if (spec_.has_angle()) {
      Vector turn{1e-200, 0, 0};
      for (std::size_t k = 0; k < body.size(); ++k) {
        const Vector own = Vector{body[k].x, body[k].y, 0} - middle_of_body;
        turn = turn + Vector{dot(own, offsets[k] - middle),
                             dot(perpendicular(own), offsets[k] - middle), 0};
      }
      particle.axis = reference::at_angle(angle_of(turn));
    }
    const Vector centre = middle - rotated(middle_of_body, angle_of(particle.axis));
    for (std::uint32_t k = 0; k < body.size(); ++k) {
      if (const double miss = norm(centre + system.arm(particle, k) - offsets[k]);
          2 * miss > rounding_ * std::sqrt(body.size() / 2.0)) {
        throw file_.error(
            sites[k].place,
            fmt::format("this site is {:.3g} radii from its place in a {}. List each one's sites "
                        "together and in order, or give a molecule column.",
                        miss, spec_.shape->singular));
      }
    }
    particle.centre = system.nearest_image((scale / unit_) * sites[0].position + scale * centre);
    if (spec_.dimensions() == 2) particle.centre.z = 0;
    return particle;
  }

  void place(const std::vector<FileSite>& sites, std::uint32_t* words) const {
    complete_rows(radii_, params_, 0, words);
    reference::System system(params_, words);
    for (std::size_t site = 0; site < sites.size(); ++site) {
      if (sites[site].radius > 0 &&
          std::abs(sites[site].radius / unit_ / radii_[site] - 1) > 1e-5) {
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
      if (site % system.monomers() == 0)
        system.particles[site / system.monomers()] = fit(&sites[site], system);
    }
    system.store(words);

    const Overlap overlap = spec_.has_core() ? worst_overlap(params_, words) : Overlap{};
    if (overlap.depth <= 1e-6 * params_.largest_radius) return;
    Params packing = packing_params(spec_, params_);
    const bool squeezed = params_.side[0] * unit_ < (1 - 1e-9) * file_.side[0];
    if (!squeezed) {
      packing.too_close = 1 - 4e-7F;
      packing.roomy = 1 + 4e-7F;
    }
    const bool explained = squeezed || overlap.depth <= rounding_;
    if (explained && push_apart(packing, words)) return;
    if (squeezed)
      throw InputError("{} cannot be compressed to density {:g} at once. Take smaller steps.",
                       spec_.start, spec_.density);
    throw InputError(
        "{} {}s {} and {}: these two sites overlap by {:.3g} radii, {}. Move them apart, or check "
        "the radius column.",
        file_.name, file_.place_word, sites[overlap.first].place, sites[overlap.second].place,
        overlap.depth,
        explained ? "and there is no room to part them" : "more than the file's rounding explains");
  }

  static bool push_apart(const Params& packing, std::uint32_t* words) {
    constexpr std::uint32_t kMostSweeps = 4096;
    Ensemble one(packing, {}, {0, 1}, 0);
    std::copy_n(words, one.positions.size(), one.positions.begin());
    make_cpu_engine(packing, {}, one, {})->step(kMostSweeps * packing.particles);
    std::ranges::copy(one.positions, words);
    return is_packed(one.chains[0], packing);
  }

  void refuse_if_jammed(Ensemble first) const {
    Params probe = params_;
    probe.flow = FlowId::kMetropolis;
    probe.potential = PotentialId::kHard;
    probe.range = 2 * probe.largest_radius;
    probe.field = {};
    probe.swap_rate = probe.turn_share = 0;
    probe.max_shift = 2e-5F * probe.largest_radius;
    make_cpu_engine(probe, {}, first, {})->step(4096 + 8 * probe.sites);
    if (100 * first.total(&ChainRecord::accepted) < first.total(&ChainRecord::proposals)) {
      throw InputError(
          "{} is jammed: its particles touch, and none can move. Make its box a little larger, or "
          "its particles smaller.",
          spec_.start);
    }
  }

  const Spec& spec_;
  const Frames& file_;
  double unit_;
  Params params_;
  std::vector<double> radii_;
  double rounding_;  // how far a distance can be off
};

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
    frames =
        std::make_shared<const std::vector<std::uint32_t>>(Placer(spec, file, unit).place_all());
  spec.start_frames = frames;
}

}  // namespace chainswarm
