#include "host/formats/fields.hpp"

#include <algorithm>
#include <array>

#include "host/base/text.hpp"

namespace chainswarm {

Meaning meaning_of(std::string_view name) {
  using enum Meaning;
  static constexpr std::array<std::pair<Meaning, std::string_view>, 9> kNames{
      {{kRadii, "radius radii"},
       {kDiameters, "diameter diameters"},
       {kSomeSize, "rad diam sigma size"},
       {kSemiAxis, "aspherical_shape shape shapex shapey shapez semiaxes"},
       {kMolecule, "mol mol-id molecule molecule_id molecule_identifier molecules"},
       {kSpecies, "species type element typelabel particle_type"},
       {kCharge, "q charge charges initial_charges mu mux muy muz dipole dipoles"},
       {kOrientation, "orientation orientations quat quaternion quatw quati quatj quatk"},
       {kHarmless,
        // Labels, motion, periodic images, what another program computed, and looks.
        "id index identifier particle_identifier tags proc procp1 mass masses moment_inertia "
        "velo vel velocity velocities vx vy vz momenta angmom angmomx angmomy angmomz omegax "
        "omegay omegaz force forces fx fy fz tqx tqy tqz image images periodic_image map_shift ix "
        "iy iz "
        "energy energies free_energy pe ke stress stresses virial temperature pressure color "
        "transparency selection time timestep step frame sweep replica comment config_type units "
        "spacegroup unit_cell"}}};
  std::string word = lower_case(name.substr(0, name.find('[')));
  const bool is_computed =
      word.starts_with("c_") || word.starts_with("f_") || word.starts_with("v_");
  for (const std::string_view mark : split_words("d_ i_ d2_ i2_ c_ f_ v_")) {
    if (word.starts_with(mark)) word.erase(0, mark.size());
  }
  for (const auto& [meaning, names] : kNames) {
    if (std::ranges::count(split_words(names), word) > 0) return meaning;
  }
  if (word.starts_with("molecule") && word.find("type") == std::string::npos) return kMolecule;
  return is_computed ? kHarmless : kUnknown;
}

}  // namespace chainswarm
