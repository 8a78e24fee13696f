// Configurations as other programs read and write them: extended XYZ, LAMMPS dumps and GSD.
#pragma once

#include <array>
#include <set>
#include <string>
#include <vector>

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "src/state/configuration.hpp"

namespace chainswarm {

struct FileSite {
  Vector position;
  double radius = 0;  // 0 if the file gives none
  double molecule = 0;
  double order = 0;       // within the molecule
  std::size_t place = 0;  // in the file
};

// What a file says, in its own unit of length.
struct Frames {
  std::string name;
  const char* place_word = "line";
  bool is_ours = false;          // a result
  std::array<double, 3> side{};  // side[2] is 0 where the file gives none
  std::array<bool, 3> periodic{true, true, true};
  std::set<std::string> species;              // the first few
  double last_place = 0;                      // of the digits that were written
  std::vector<std::vector<FileSite>> frames;  // sites of one molecule are adjacent

  [[nodiscard]] InputError error(std::size_t place, const std::string& problem) const {
    return InputError("{} {} {}: {}", name, place_word, place, problem);
  }
  // These check what all formats have in common. `place` is for messages.
  void expect_sites(std::size_t place, double count) const;
  void set_box(std::size_t place, const std::array<double, 3>& sides, double largest_tilt);
  void note_species(std::string_view word);
  void add(std::vector<FileSite> sites);
};

// The format is told from the contents.
Frames parse_frames(std::string bytes, const std::string& name);

Frames parse_xyz(std::string_view text, const std::string& name);
Frames parse_lammps_dump(std::string_view text, const std::string& name);
Frames parse_gsd(std::string_view bytes, const std::string& name);

inline constexpr std::string_view kGsdMagic = "\xDF\x65\xDF\x65\xDF\x65\xDF\x65";

std::string format_xyz(const Spec& spec, const std::vector<Configuration>& frames);
std::string format_gsd(const Spec& spec, const std::vector<Configuration>& frames);

}  // namespace chainswarm
