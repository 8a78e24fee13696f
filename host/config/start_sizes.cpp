#include "host/config/start_sizes.hpp"

#include <numeric>

#include "host/base/text.hpp"
#include "host/config/convex_starts.hpp"
#include "host/config/placing.hpp"

namespace chainswarm {
namespace {

using Sites = std::vector<FileSite>;

std::size_t sites_in_molecule_of(const Sites& sites, const FileSite& member) {
  return member.molecule == 0 ? 1 : std::ranges::count(sites, member.molecule, &FileSite::molecule);
}

// By number where they have one, so that type 10 follows type 9. Under pair tables, the letters of
// our own species keep their meaning.
std::vector<std::string> species_in_order(const Spec& spec, const Frames& file) {
  std::vector<std::string> names;
  for (const auto& [name, index] : file.species) names.push_back(name);
  const bool are_letters =
      std::ranges::all_of(names, [](const std::string& name) { return name.size() == 1; });
  if (!file.type_numbers.empty() && !(are_letters && spec.has_pair_tables())) {
    std::ranges::sort(names, {},
                      [&](const std::string& name) { return file.type_numbers.at(name); });
  } else {
    std::ranges::sort(names, {},
                      [](const auto& name) { return std::pair(parse_count(name), name); });
  }
  return names;
}

// Words such as small and large have no order, unless the alphabet and the file agree on one.
std::vector<std::string> species_for_radii(const Spec& spec, const Frames& file) {
  std::vector<std::string> names = species_in_order(spec, file);
  const bool are_words = std::ranges::any_of(
      names, [](const std::string& name) { return name.size() > 2 && !parse_count(name); });
  if (are_words && file.type_numbers.empty() &&
      !std::ranges::is_sorted(names, {},
                              [&](const std::string& name) { return file.species.at(name); })) {
    throw InputError(
        "{} has the types {}, and it is not clear which has which of radii. Number them, or add a "
        "radius column.",
        file.name, excerpt(fmt::format("{}", fmt::join(names, ", "))));
  }
  return names;
}

// The radii of the file's unit of length, where it gives no sizes. Radii that are given for its
// types are in that unit.
double radii_in_unit(const Spec& spec, const Frames& file) {
  if (spec.start_unit) return *spec.start_unit;
  if (file.units == "lj") return kDiameter;
  if (spec.given.contains("radii") || spec.given.contains("sites") || spec.given.contains("bond")) {
    if (file.units.empty()) return 1;
  } else if (file.usual_radius > 0) {
    return file.has_poses && spec.has_angle() ? 1 : 1 / file.usual_radius;
  }
  if (!file.has_no_unit || (file.units.empty() && (spec.given.contains("density") ||
                                                   spec.given.contains("number_density"))))
    return 1;
  throw InputError(
      "{} gives no sizes{}, so its unit of length is not known. Give start_unit: radius, diameter, "
      "or "
      "the number of radii that a length of 1 is. Or dump the diameters.",
      file.name, file.units.empty() ? "" : ", and has the units " + file.units);
}

template <class Radius>
void give_sizes(Frames& file, Radius radius_of) {
  for (Sites& sites : file.frames) {
    for (std::size_t i = 0; i < sites.size(); ++i) sites[i].radius = radius_of(sites[i], i);
  }
}

void place_bodies(const Spec& spec, Frames& file, double radii_per_unit) {
  for (Sites& frame : file.frames) {
    for (const FileSite& pose : std::exchange(frame, {})) {
      for (const Site& site : spec.body()) {
        frame.push_back(pose);
        frame.back().position =
            pose.position + (1 / radii_per_unit) * pose.turn.turned(site.place());
        frame.back().radius = site.radius / radii_per_unit;
      }
    }
  }
  file.read.push_back(fmt::format("each turned particle is taken for a {}", spec.shape->singular));
}

void account_for_molecules(const Spec& spec, Frames& file) {
  const Sites& sites = file.frames[0];
  const std::size_t members = sites_in_molecule_of(sites, sites.back());
  if (spec.has_angle() && members == spec.sites_per_particle() + 1 &&
      std::ranges::any_of(sites, &FileSite::is_centre)) {
    for (Sites& frame : file.frames) std::erase_if(frame, std::mem_fn(&FileSite::is_centre));
    std::set<std::uint32_t> left;
    for (const FileSite& site : sites) left.insert(site.species);
    std::erase_if(file.species, [&](const auto& kind) { return !left.contains(kind.second); });
    file.read.emplace_back("the central particles of its rigid bodies are left out");
    return;
  }
  for (std::size_t i = spec.sites_per_particle(); i < sites.size();
       i += spec.sites_per_particle()) {
    if (sites[i].molecule == 0 || sites[i].molecule != sites[i - 1].molecule) continue;
    file.leave_unused(fmt::format("molecules of {} sites", sites_in_molecule_of(sites, sites[i])),
                      "molecules");
    return;
  }
}

void size_a_mixture(const Spec& spec, Frames& file, double radii_per_unit) {
  if (file.species.size() == spec.radii.size() && spec.polydispersity == 0) {
    std::map<std::uint32_t, double> radii;
    for (const std::string& name : species_for_radii(spec, file)) {
      const double radius = spec.radii[radii.size()];
      radii.emplace(file.species[name], radius / radii_per_unit);
      if (radii.size() <= 8)
        file.read.push_back(fmt::format("type {} has the radius {:g}", name, radius));
    }
    give_sizes(file, [&](const FileSite& site, std::size_t /*i*/) { return radii[site.species]; });
  } else if (file.is_array) {
    Spec sized = spec;
    sized.particles = static_cast<std::uint32_t>(file.frames[0].size());
    check_sizes(sized);
    std::vector<double> radii = sized.site_radii();
    std::ranges::sort(radii, {}, [&](double radius) {
      return std::pair(std::ranges::find(spec.radii, radius), radius);
    });
    give_sizes(file,
               [&](const FileSite& /*site*/, std::size_t i) { return radii[i] / radii_per_unit; });
  } else {
    throw InputError(
        "{} does not say which particle has which size. Give it a radius column, or one type for "
        "each of radii.",
        file.name);
  }
}

// Pair tables tell apart species of one size, which only the file's types can then do. This numbers
// those as `radii` lists them.
void number_by_types(const Spec& spec, Frames& file) {
  if (file.species.size() != spec.radii.size()) {
    throw InputError(
        "{} has {} types, and the case has {} species, some of one size. Give one type for each.",
        file.name, file.species.size(), spec.radii.size());
  }
  std::map<std::uint32_t, std::uint32_t> listed;
  for (const std::string& name : species_for_radii(spec, file)) {
    file.read.push_back(fmt::format("type {} is species {}", name, species_name(listed.size())));
    listed.emplace(file.species[name], listed.size());
  }
  for (Sites& sites : file.frames) {
    for (FileSite& site : sites) site.species = listed[site.species];
  }
}

// pair_epsilons alone says nothing of sizes, so the types keep their own, with the first as the
// unit.
void take_radii_of_types(Spec& spec, const Frames& file) {
  if (spec.pair_epsilons.empty() || !spec.pair_diameters.empty() || spec.given.contains("radii") ||
      file.species.size() != spec.radii.size() || file.is_ours())
    return;
  std::vector<double> sizes;
  for (const std::string& name : species_for_radii(spec, file)) {
    const auto site = std::ranges::find(file.frames[0], file.species.at(name), &FileSite::species);
    if (site == file.frames[0].end()) return;
    sizes.push_back(site->radius);
  }
  for (std::size_t kind = 0; kind < sizes.size(); ++kind)
    spec.radii[kind] =
        parse_real(fmt::format("{:.7g}", sizes[kind] * spec.start_unit.value_or(1 / sizes[0])))
            .value_or(0);
}

bool has_twin_species(const Spec& spec) {
  return spec.has_pair_tables() &&
         std::set(spec.radii.begin(), spec.radii.end()).size() < spec.radii.size();
}

// Under pair tables the order of `radii` has a meaning, and must stay.
void take_shares(Spec& spec, const Frames& file, double unit) {
  std::vector<double> counts;
  for (const double radius : spec.radii) {
    counts.push_back(
        static_cast<double>(std::ranges::count_if(file.frames[0], [&](const FileSite& site) {
          return has_twin_species(spec) ? site.species == counts.size()
                                        : std::abs(site.radius / unit / radius - 1) < 1e-5;
        })));
  }
  const auto fits = [&](const Species& kind) { return kind.count == counts[kind.listed]; };
  if (spec.shares.empty() && !std::ranges::all_of(spec.species(), fits)) spec.shares = counts;
  for (const Species& kind : spec.species()) {
    if (fits(kind)) continue;
    throw InputError("{} has {} particles of species {}, and the case {}. Check radii and shares.",
                     file.name, counts[kind.listed], species_name(kind.listed), kind.count);
  }
}

}  // namespace

std::vector<Site> body_in(const Frames& file) {
  std::vector<Site> body = file.body;
  const Sites& sites = file.frames[0];
  const std::size_t members = sites_in_molecule_of(sites, sites[0]);
  const double usual = file.usual_radius > 0 ? file.usual_radius : 1;
  const auto [low, high] =
      std::ranges::minmax(sites, {}, [](const FileSite& site) { return site.position.z; });
  const bool is_flat =
      file.says_plane || file.side[2] == 0 ||
      high.position.z - low.position.z < 0.1 * (low.radius > 0 ? low.radius : usual);
  if (body.empty() && members > 1) {
    Vector middle;
    for (std::size_t i = 0; i < members; ++i) {
      Vector offset = sites[i].position - sites[0].position;
      for (int k = 0; k < (is_flat ? 2 : 3); ++k) {
        if (file.periodic[k]) offset[k] = std::remainder(offset[k], file.boxes[0][k]);
      }
      body.push_back({offset.x, offset.y, sites[i].radius > 0 ? sites[i].radius : usual, offset.z});
      middle = middle + (1 / static_cast<double>(members)) * offset;
    }
    for (Site& site : body)
      site = {site.x - middle.x, site.y - middle.y, site.radius, site.place().z - middle.z};
  }
  if (body.empty()) return body;
  const auto [least, most] = std::ranges::minmax(body, {}, &Site::radius);
  const double unit =
      least.radius < kLeastRadius || most.radius > kGreatestRadius ? most.radius : 1;
  for (Site& site : body) {
    site = {site.x / unit, site.y / unit, site.radius / unit, site.place().z / unit};
    if (is_flat) site.z.reset();
  }
  return body;
}

void complete_sites(Spec& spec, Frames& file) {
  const bool has_sizes = file.frames[0][0].radius > 0;
  const double radii_per_unit = has_sizes ? 0 : radii_in_unit(spec, file);
  if (spec.hull || !file.core.empty()) {
    pose_hulls(spec, file, radii_per_unit);
  } else if (file.has_poses && spec.has_angle() && !has_sizes) {
    place_bodies(spec, file, radii_per_unit);
  } else {
    if (file.has_poses) file.leave_unused("orientations");
    account_for_molecules(spec, file);
  }
  const Sites& sites = file.frames[0];
  if (sites.empty()) throw InputError("{} has no sites but centres. Check shape.", file.name);
  if (has_sizes) {
    take_radii_of_types(spec, file);
  } else if (spec.radii.size() > 1 || spec.polydispersity > 0) {
    size_a_mixture(spec, file, radii_per_unit);
  } else {
    file.radii_per_unit = radii_per_unit;
  }
  if (has_twin_species(spec) && !file.is_array) return number_by_types(spec, file);
  std::set<double> radii;
  for (std::size_t i = 0; i < sites.size(); ++i)
    radii.insert(sites[i].radius > 0 ? sites[i].radius
                                     : spec.body()[i % spec.body().size()].radius);
  if (file.species.size() > radii.size() && !file.is_ours()) {
    std::vector<std::string> names = species_in_order(spec, file);
    names.resize(std::min<std::size_t>(names.size(), 8));
    for (const std::string& name : names) file.leave_unused(name, "types");
  }
}

double take_sizes(Spec& spec, const Frames& file) {
  const Sites sites = in_order(spec, file.frames[0]);
  const double least = std::ranges::min(sites, {}, &FileSite::radius).radius;
  if (least == 0) return 1 / file.radii_per_unit;
  if (spec.has_angle() || spec.polydispersity > 0)
    return least / std::ranges::min(spec.site_radii());
  const double mean =
      std::accumulate(sites.begin(), sites.end(), 0.0,
                      [](double sum, const FileSite& site) { return sum + site.radius; }) /
      static_cast<double>(sites.size());
  const bool is_spread =
      sites.back().radius > (1 + 1e-6) * sites[0].radius && std::abs(mean - 1) < 1e-6;
  const double own_unit =
      spec.start_unit ? 1 / *spec.start_unit : (is_spread ? 1 : sites[0].radius);
  const double unit =
      spec.radii.empty() ? own_unit : sites[0].radius / std::ranges::min(spec.radii);
  if (spec.has_pair_tables() && !file.is_array) take_shares(spec, file, unit);
  if (!spec.shares.empty() || spec.has_pair_tables()) return unit;
  std::vector<double> radii;
  for (const FileSite& site : sites) {
    if (radii.empty() || site.radius / unit > (1 + 1e-6) * radii.back()) {
      radii.push_back(parse_real(fmt::format("{:.7g}", site.radius / unit)).value_or(0));
      spec.shares.push_back(0);
    }
    ++spec.shares.back();
  }
  std::ranges::sort(spec.radii);
  if ((radii.size() == 1 && (radii[0] == 1 || !spec.radii.empty())) ||
      (!spec.radii.empty() && spec.radii.size() != radii.size())) {
    spec.shares.clear();
  } else if (spec.radii.empty()) {
    spec.radii = radii;
  }
  return unit;
}

}  // namespace chainswarm
