#include "host/config/frames.hpp"

#include <algorithm>

#include "host/base/text.hpp"
#include "host/config/gsd_file.hpp"

namespace chainswarm {

void Frames::expect_sites(std::size_t place, double count) const {
  if (!(count >= 2 && count <= kMostSites)) {
    throw error(place,
                fmt::format("there are {:g} sites, and a system has 2 to {}.", count, kMostSites));
  }
  if (frames.empty()) return;
  if (count != static_cast<double>(frames[0].size()))
    throw error(place,
                "this frame's size differs from the first one's. Keep frames of one system.");
  if (count * static_cast<double>(frames.size()) > 0x1p24)
    throw error(place, "the limit is 16 million sites in all frames. Keep fewer frames.");
}

void Frames::set_box(std::size_t place, const std::array<double, 3>& sides, double largest_tilt) {
  if (!(sides[0] > 0 && sides[1] > 0 && sides[2] >= 0 && sides[0] + sides[1] + sides[2] < 1e30)) {
    throw error(place, "the sides of the box must be positive.");
  }
  if (!(largest_tilt <= 1e-9 * sides[0]))
    throw error(place, "the box is tilted, and must be rectangular. Give a start in such a box.");
  if (!frames.empty() && sides != side)
    throw error(place, "this frame's box differs from the first one's. Keep frames of one system.");
  side = sides;
}

std::uint32_t Frames::species_of(std::string_view word) {
  // No case has a radius for each of so many types, so they need not be told apart.
  if (species.size() > kMostParticles) return 0;
  return species.try_emplace(excerpt(word), species.size()).first->second;
}

void Frames::leave_unused(std::string_view field) {
  if (unused.size() < 32) unused.insert(excerpt(field));
}

void Frames::add(std::vector<FileSite> sites) {
  for (const FileSite& site : sites) {
    if (!(norm(site.position) < 1e30 && site.radius < 1e30 &&
          std::isfinite(site.molecule + site.order)))
      throw error(site.place, "a value is not finite. Write the file again.");
  }
  std::ranges::sort(sites, {}, [](const FileSite& site) {
    return std::tuple(site.molecule, site.order, site.place);
  });
  frames.push_back(std::move(sites));
}

Frames parse_frames(std::string bytes, const std::string& name) {
  Frames file = [&] {
    if (bytes.starts_with(kGsdMagic)) return parse_gsd(bytes, name);
    const std::string text = decode_text(std::move(bytes), name);
    if (text.substr(0, 4096).find(" xlo xhi") != std::string::npos) {
      throw InputError(
          "{} is a LAMMPS data file, and a start is a dump. After read_data, give: write_dump all "
          "custom start.dump id type x y z",
          name);
    }
    Frames read = lower_case(trimmed(text).substr(0, 5)) == "item:" ? parse_lammps_dump(text, name)
                                                                    : parse_xyz(text, name);
    if (ends_in_mid_line(text)) {
      read.notes.push_back(fmt::format(
          "{} may be cut short: its last line has no end, so its last number may lack digits. If "
          "it is whole, end the line.",
          name));
    }
    return read;
  }();
  if (file.frames.empty())
    throw InputError("{} is empty. Give extended XYZ, GSD, a LAMMPS dump or a result.", name);
  return file;
}

}  // namespace chainswarm
