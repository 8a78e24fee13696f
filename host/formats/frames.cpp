#include "host/formats/frames.hpp"

#include <algorithm>

#include "host/base/text.hpp"
#include "host/formats/fields.hpp"
#include "host/formats/gsd_file.hpp"

namespace chainswarm {

namespace {

InputError advice_on_data_file(const std::string& text, const std::string& name) {
  const std::size_t mark = text.find("Atoms #");
  const std::string style =
      mark == std::string::npos ? "" : text.substr(mark, text.find('\n', mark) - mark);
  std::string columns = "id type x y z";
  for (const auto& [column, styles] : {std::pair{" diameter", "sphere"},
                                       {" mol", "bond angle molecular full"},
                                       {" q", "charge full"}}) {
    if (std::ranges::any_of(split_words(styles), [&](std::string_view word) {
          return style.find(word) != std::string::npos;
        }))
      columns += column;
  }
  return InputError(
      "{} is a LAMMPS data file, and a start is a dump. After read_data, give: write_dump all "
      "custom start.dump {} modify units yes",
      name, columns);
}

// If the last line has no end, and its last word is shorter than any above it.
bool looks_cut(std::string_view text, std::size_t rows) {
  if (!ends_in_mid_line(text)) return false;
  const auto take_last_word = [&] {
    const std::string_view line = trimmed(text.substr(text.rfind('\n') + 1));
    text = text.substr(0, text.rfind('\n'));
    const std::string_view word = line.substr(line.find_last_of(" \t") + 1);
    return word.size() - std::min(word.size(), word.find('.'));
  };
  const std::size_t decimals = take_last_word();
  for (std::size_t row = 1; row < rows; ++row) {
    if (take_last_word() <= decimals) return false;
  }
  return true;
}

}  // namespace

void Frames::expect_sites(std::size_t place, double count) const {
  if (!(count >= 2 && count <= kMostSites)) {
    throw error(place,
                fmt::format("there are {:g} sites, and a system has 2 to {}.", count, kMostSites));
  }
  if (frames.empty() || only_frame) return;
  if (count != static_cast<double>(frames[0].size()))
    throw InputError("{0}: frame {1} has another size than frame 0. Choose one, as in {0}:{1}.",
                     name, frames_seen);
  if (count * static_cast<double>(frames.size()) > 0x1p24)
    throw error(place, "the limit is 16 million sites in all frames. Keep fewer frames.");
}

void Frames::set_box(std::size_t place, const std::array<double, 3>& sides, double largest_tilt) {
  constexpr const char* kTilted =
      "the box is tilted, and must be rectangular. Give a start in such a box.";
  if (!(sides[0] > 0 && sides[1] > 0 && sides[2] >= 0 && sides[0] + sides[1] + sides[2] < 1e30)) {
    throw error(place, largest_tilt > 0 ? kTilted : "the sides of the box must be positive.");
  }
  if (only_frame && frames_seen != *only_frame) return;
  // A right angle's cosine is not 0 in single precision.
  if (!(largest_tilt <= 3e-7 * sides[0])) throw error(place, kTilted);
  side = sides;
}

std::uint32_t Frames::species_of(std::string_view word) {
  // No case has a radius for each of so many types, so they need not be told apart.
  if (species.size() > kMostParticles) return 0;
  return species.try_emplace(excerpt(word), species.size()).first->second;
}

void Frames::leave_unused(std::string_view field, const char* kind) {
  const Meaning meaning = meaning_of(field.substr(field.rfind('/') + 1));
  if (kind == nullptr)
    kind = meaning == Meaning::kCharge
               ? "charges"
               : (meaning == Meaning::kOrientation ? "orientations" : "others");
  if (unused[kind].size() < 32) unused[kind].insert(excerpt(field));
}

void Frames::add(std::vector<FileSite> sites) {
  if (const std::uint64_t frame = frames_seen++; only_frame.value_or(frame) != frame) return;
  for (const FileSite& site : sites) {
    if (!(norm(site.position) < 1e30 && site.radius < 1e30 &&
          std::isfinite(site.molecule + site.order)))
      throw error(site.place, "a value is not finite. Write the file again.");
  }
  std::ranges::sort(sites, {}, [](const FileSite& site) {
    return std::tuple(site.molecule, site.order, site.place);
  });
  frames.push_back(std::move(sites));
  boxes.push_back(side);
}

bool Frames::has_one_box() const {
  return std::ranges::adjacent_find(boxes, std::not_equal_to{}) == boxes.end();
}

void Frames::average_boxes() {
  if (has_one_box()) return;
  side = {};
  for (const std::array<double, 3>& box : boxes) {
    for (int k = 0; k < 3; ++k) side[k] += box[k] / static_cast<double>(boxes.size());
  }
}

Frames parse_frames(std::string bytes, const std::string& name,
                    std::optional<std::uint64_t> only_frame) {
  Frames file;
  file.name = name;
  file.only_frame = only_frame;
  if (bytes.starts_with(kGsdMagic)) {
    file = parse_gsd(bytes, file);
  } else {
    const std::string text = decode_text(std::move(bytes), name);
    if (text.substr(0, 4096).find(" xlo xhi") != std::string::npos)
      throw advice_on_data_file(text, name);
    file = lower_case(trimmed(text).substr(0, 5)) == "item:" ? parse_lammps_dump(text, file)
                                                             : parse_xyz(text, file);
    if (!file.frames.empty() && looks_cut(text, file.frames[0].size())) {
      throw InputError(
          "{} seems to be cut short: its last line has no end, and its last number has fewer "
          "digits "
          "than those above. If it is whole, end the line.",
          name);
    }
  }
  if (file.frames.empty() && file.frames_seen > 0)
    throw InputError("{0} has frames 0 to {1}. Name one, as in {0}:{1}.", name,
                     file.frames_seen - 1);
  if (file.frames.empty())
    throw InputError("{} is empty. Give extended XYZ, GSD, a LAMMPS dump or a result.", name);
  file.average_boxes();
  return file;
}

}  // namespace chainswarm
