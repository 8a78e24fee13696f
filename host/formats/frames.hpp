// Configurations as other programs write them: extended XYZ, LAMMPS dumps and GSD.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "src/state/configuration.hpp"

namespace chainswarm {

struct FileSite {
  Vector position;
  double radius = 0;      // 0 if the file gives none
  double molecule = 0;    // 0 likewise
  double order = 0;       // within the molecule
  std::size_t place = 0;  // in the file
  std::uint32_t species = 0;
  bool is_centre = false;  // of a rigid body, which need not be one of its sites
  Quaternion turn{};       // where Frames::has_poses, or of a convex body
};

// What a file says, in its own unit of length.
struct Frames {
  std::string name;
  const char* place_word = "line";
  std::array<double, 3>
      side{};  // the mean of the frames' boxes; side[2] is 0 where the file gives none
  std::vector<std::array<double, 3>> boxes;  // by frame
  std::array<bool, 3> periodic{true, true, true};
  bool says_plane = false;
  bool is_array = false;  // a caller's, whose sites come in the order of the species
  std::map<std::string, std::uint32_t> species;  // by name, as they first appear
  std::map<std::string, double> type_numbers;    // where the format numbers its names
  std::string units;                             // LAMMPS's style, if a dump names it
  bool has_no_unit = false;                      // by its format; sizes or `units` may yet give one
  std::optional<std::uint64_t> only_frame;       // that is kept
  std::uint64_t frames_seen = 0;
  double radii_per_unit = 1;  // for sites that have no sizes
  double last_place = 0;      // of the digits that were written
  double usual_radius = 0;    // that the format gives to a site without a size
  std::vector<Site> body;     // if the file describes its particles' one shape
  Vertices core;              // if they are one convex body, whose centre is each site
  double rounding = 0;
  bool has_poses = false;                     // particles are turned, but their shape is not given
  std::vector<std::vector<FileSite>> frames;  // sites of one molecule are adjacent
  Json config;                                // of a result; otherwise null
  Json given;                                 // the keys that its user chose
  std::map<std::string, Knots> tables;        // its own, by their keys

  // What may bear on the physics and is not used, by the word of `ignore` that allows it.
  std::map<std::string, std::set<std::string>> unused;
  std::vector<std::string> read;  // how it was understood

  [[nodiscard]] bool is_ours() const { return !config.is_null(); }
  [[nodiscard]] InputError error(std::size_t place, const std::string& problem) const {
    return InputError("{} {} {}: {}", name, place_word, place, problem);
  }
  // These check what all formats have in common. `place` is for messages.
  void expect_sites(std::size_t place, double count) const;
  void set_box(std::size_t place, const std::array<double, 3>& sides, double largest_tilt);
  std::uint32_t species_of(std::string_view word);
  // With no `kind`, the name tells.
  void leave_unused(std::string_view field, const char* kind = nullptr);
  // A frame, with the box that was set last.
  void add(std::vector<FileSite> sites);

  [[nodiscard]] bool has_one_box() const;
  // Once all frames are added.
  void average_boxes();
};

// The format is told from the contents.
Frames parse_frames(std::string bytes, const std::string& name,
                    std::optional<std::uint64_t> only_frame = std::nullopt);

// Each is given the file's name and the frame to keep, and adds the rest.
Frames parse_xyz(std::string_view text, Frames file);
Frames parse_lammps_dump(std::string_view text, Frames file);
Frames parse_gsd(std::string_view bytes, Frames file);

}  // namespace chainswarm
