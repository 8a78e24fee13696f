// Configurations as other programs write them: extended XYZ, LAMMPS dumps and GSD.
#pragma once

#include <array>
#include <map>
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
  Quaternion turn{};       // where Frames::has_poses
};

// What a file says, in its own unit of length.
struct Frames {
  std::string name;
  const char* place_word = "line";
  std::array<double, 3> side{};  // side[2] is 0 where the file gives none
  std::array<bool, 3> periodic{true, true, true};
  bool says_plane = false;
  bool is_array = false;  // a caller's, whose sites come in the order of the species
  std::map<std::string, std::uint32_t> species;
  double last_place = 0;                      // of the digits that were written
  double usual_radius = 0;                    // that the format gives to a site without a size
  std::vector<Site> body;                     // if the file describes its particles' one shape
  bool has_poses = false;                     // particles are turned, but their shape is not given
  std::vector<std::vector<FileSite>> frames;  // sites of one molecule are adjacent
  Json config;                                // of a result; otherwise null
  Json given;                                 // the keys that its user chose
  std::map<std::string, Knots> tables;        // its own, by their keys

  std::set<std::string> unused;  // names that are neither used nor known to be harmless
  std::vector<std::string> notes;

  [[nodiscard]] bool is_ours() const { return !config.is_null(); }
  [[nodiscard]] InputError error(std::size_t place, const std::string& problem) const {
    return InputError("{} {} {}: {}", name, place_word, place, problem);
  }
  // These check what all formats have in common. `place` is for messages.
  void expect_sites(std::size_t place, double count) const;
  void set_box(std::size_t place, const std::array<double, 3>& sides, double largest_tilt);
  std::uint32_t species_of(std::string_view word);
  void leave_unused(std::string_view field);
  void add(std::vector<FileSite> sites);
};

// The format is told from the contents.
Frames parse_frames(std::string bytes, const std::string& name);

Frames parse_xyz(std::string_view text, const std::string& name);
Frames parse_lammps_dump(std::string_view text, const std::string& name);
Frames parse_gsd(std::string_view bytes, const std::string& name);

}  // namespace chainswarm
