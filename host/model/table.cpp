#include "host/model/table.hpp"

#include <algorithm>
#include <stdexcept>

#include "src/models/listed.hpp"

namespace chainswarm {
namespace rows {

// A row names only what sets it apart.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
// clang-format off
using enum Channel;

const ObservableRow kSixfold{.name = "psi6", .symbol = R"(\Psi_6)", .channels = {kPsi6Re, kPsi6Im}, .needs_square = true, .by_bonds = true};
const ObservableRow kSixfoldSize{.name = "abs_psi6", .symbol = R"(|\Psi_6|)", .channels = {kAbsPsi6}, .by_bonds = true, .is_modulus = true};
const ObservableRow kSixfoldSquare{.name = "abs_psi6_sq", .symbol = R"(|\Psi_6|^2)", .channels = {kAbsPsi6Squared}, .plotted = false, .by_bonds = true, .is_modulus = true};
const ObservableRow kNematicSize{.name = "S2", .symbol = "S_2", .channels = {kS2}, .is_modulus = true};
const ObservableRow kShapeNematicSize{.name = "S2_shape", .symbol = R"(S_2^\mathrm{shape})", .channels = {kShapeS2}, .is_modulus = true};
const ObservableRow kNematic{.name = "z2", .symbol = "z_2", .channels = {kZ2Re, kZ2Im}, .needs_square = true};
const ObservableRow kPolar{.name = "p", .symbol = "p", .channels = {kPolarRe, kPolarIm}, .sets_burn_in = false};
const ObservableRow kStructure{.name = "Sk", .symbol = R"(S(k_\mathrm{min}))", .channels = {kStructureFactor}, .scale = 1 / kStructureUnits, .is_modulus = true};
const ObservableRow kWave{.name = "rho_k", .symbol = R"(\rho(k_\mathrm{min}))", .channels = {kWaveRe, kWaveIm}, .sets_burn_in = false};
const ObservableRow kSteinhardt{.name = "Q6", .symbol = "Q_6", .channels = {kQ6}, .by_bonds = true, .is_modulus = true};
const ObservableRow kFoldedSize{.name = "Sn", .symbol = "S_n", .channels = {kFoldSize}, .is_modulus = true};
const ObservableRow kFolded{.name = "zn", .symbol = "z_n", .channels = {kFoldRe, kFoldIm}, .needs_square = true};
const ObservableRow kPeak{.name = "Sk_peak", .symbol = R"(S(k_\mathrm{peak}))", .channels = {kPeakStructureFactor}, .scale = 1 / kStructureUnits, .is_modulus = true};
const ObservableRow kMeanEnergy{.name = "energy", .symbol = R"(\beta U/N)", .channels = {kEnergy}, .scale = 1 / kEnergyUnits, .sets_interval = false, .is_thermodynamic = true};
const ObservableRow kZ{.name = "Z", .symbol = "Z", .channels = {kVirial}, .from_events = true, .is_thermodynamic = true};
const ObservableRow kPressure{.name = "pressure", .symbol = R"(\beta P(2\sigma)^d)", .channels = {kVirial}, .plotted = false, .from_events = true, .per_volume = true};
const ObservableRow kWallPressure{.name = "wall_pressure", .symbol = R"(\beta P_\mathrm{wall}(2\sigma)^d)", .channels = {kVirial}, .from_events = true, .per_floor = true, .is_thermodynamic = true};

const SchemeRow kAxes{
    .name = "axes", .keys = {"kernel", "refresh"}, .only_translates = true, .on_axes = true,
    .kernel = LiftingRule::kStraight, .refresh = 0.2, .observables = {&kZ, &kPressure}};
const SchemeRow kTranslation{
    .name = "translation", .keys = {"kernel", "refresh", "speed"}, .only_translates = true,
    .observables = {&kZ, &kPressure}};
const SchemeRow kRotation{
    .name = "rotation", .keys = {"kernel", "refresh"}, .observables = {&kZ, &kPressure}};
const SchemeRow kHybrid{
    .name = "hybrid", .keys = {"kernel", "refresh"}, .alternates = true, .observables = {&kZ, &kPressure}};
const SchemeRow kEcmcMet{
    .name = "ecmc-met", .keys = {"kernel", "refresh"}, .turn_share = 1, .refresh = 0.2,
    .needs_refresh = "ecmc-met turns particles only at refreshments", .observables = {&kZ, &kPressure}};
const SchemeRow kRigid{
    .name = "rigid", .keys = {"kernel", "refresh", "arm"},
    .needs_refresh = "a body can circle without meeting anything", .observables = {&kZ, &kPressure}};
const SchemeRow kNewtonian{
    .name = "newtonian", .keys = {"refresh"},
    .needs_refresh = "events conserve energy and momentum", .observables = {&kZ, &kPressure}, .is_advised = true};
const SchemeRow kOrbit{
    .name = "orbit", .keys = {"kernel", "refresh"}, .needs_centre = true, .refresh = 0.5};
const SchemeRow kMetropolis{.name = "metropolis", .keys = {"max_shift"}, .flows = false, .turn_share = 0.5};

const KeyNames kMixing{"radii", "shares", "polydispersity", "pair_diameters", "pair_epsilons", "swaps"};

const std::vector<const SchemeRow*> kSchemes{&kAxes, &kTranslation, &kRotation, &kHybrid, &kEcmcMet, &kRigid, &kNewtonian, &kOrbit, &kMetropolis};

// Those that a scheme takes only for some shapes.
KeyNames keys_of(MoveId move, const ShapeRow& shape, const SchemeRow& scheme) {
  if (move == MoveId::kRotation) return {"radius", "radius_spread", "turn"};
  if (move == MoveId::kNewtonianRigid) return {"arm"};
  if (scheme.turn_share > 0 && shape.sites.size() != 1) return {"max_angle"};
  return {};
}

std::vector<ShapeRow> with_schemes(std::vector<ShapeRow> shapes) {
  for (ShapeRow& shape : shapes) {
    for (const ListedModel& model : listed_models()) {
      if (model.shape != shape.id || *model.scheme == 0) continue;
      const auto scheme = std::ranges::find(kSchemes, std::string(model.scheme), &SchemeRow::name);
      if (scheme == kSchemes.end()) throw std::logic_error(std::string("no row for the scheme ") + model.scheme);
      if (shape.schemes.empty() || shape.schemes.back().scheme != *scheme)
        shape.schemes.push_back({*scheme, model.move, keys_of(model.move, shape, **scheme)});
    }
  }
  return shapes;
}

const std::vector<ShapeRow> kShapes = with_schemes({
    {.name = "disks", .singular = "disk", .id = ShapeId::kDisks, .dimensions = 2, .sites = {{0, 0, 1}},
     .densest_start = 0.80, .densest_glass = 0.83, .keys = kMixing, .observables = {&kSixfold, &kSixfoldSize, &kSixfoldSquare}},
    {.name = "dimers", .singular = "dimer", .id = ShapeId::kDimers, .dimensions = 2, .sites = {{1, 0, 1}, {-1, 0, 1}},
     .densest_start = 0.75, .densest_glass = 0.79, .keys = {"voronoi"},
     .observables = {&kNematicSize, &kNematic, &kPolar}, .of_sites = {&kSixfold, &kSixfoldSize, &kSixfoldSquare}},
    {.name = "spheres", .singular = "sphere", .id = ShapeId::kSpheres, .dimensions = 3, .sites = {{0, 0, 1}},
     .densest_start = 0.55, .densest_glass = 0.63, .keys = {"radii", "shares", "polydispersity", "pair_diameters", "pair_epsilons", "swaps", "q6"},
     .observables = {&kStructure, &kWave}, .of_sites = {&kSteinhardt}},
    {.name = "trimers", .singular = "trimer", .id = ShapeId::kBodies, .dimensions = 2, .sites = {{-2, 0, 1}, {0, 0, 1}, {2, 0, 1}},
     .densest_start = 0.70, .densest_glass = 0.75, .observables = {&kNematicSize, &kNematic, &kPolar}},
    {.name = "bodies", .singular = "body", .id = ShapeId::kBodies, .dimensions = 2,
     .densest_start = 0.70, .densest_glass = 0.75, .keys = {"sites"}, .observables = {&kNematicSize, &kNematic, &kPolar}},
    {.name = "dumbbells", .singular = "dumbbell", .id = ShapeId::kSolids, .dimensions = 3,
     .densest_start = 0.52, .densest_glass = 0.58, .keys = {"bond"}, .observables = {&kNematicSize, &kNematic, &kPolar}},
});
const std::vector<ShapeRow> kBodiesInSpace = with_schemes({
    {.name = "bodies", .singular = "body", .id = ShapeId::kSolids, .dimensions = 3,
     .densest_start = 0.52, .densest_glass = 0.58, .keys = {"sites"}, .observables = {&kNematicSize, &kNematic, &kPolar}},
});

using enum LiftingRule;
const std::vector<AliasRow> kAliases{
    {"StraightTXY", &kAxes, kStraight}, {"DirectTXY", &kAxes, kDirect},
    {"StraightT", &kTranslation, kStraight}, {"ReflectT", &kTranslation, kReflect}, {"DirectT", &kTranslation, kDirect},
    {"StraightR", &kRotation, kStraight}, {"ReflectR", &kRotation, kReflect}, {"DirectR", &kRotation, kDirect},
    {"Rbisector", &kRotation, std::nullopt},
};

const ObservableRows kObservables{&kNematicSize, &kNematic, &kPolar, &kSixfold, &kSixfoldSize, &kSixfoldSquare,
                                  &kStructure, &kWave, &kSteinhardt, &kFoldedSize, &kFolded, &kPeak, &kMeanEnergy, &kZ, &kPressure, &kWallPressure, &kShapeNematicSize};
const ObservableRows kOfMixtures{&kPeak};
const ObservableRows kOfSymmetricBodies{&kFoldedSize, &kFolded};
const ObservableRows kOfShapeAxis{&kShapeNematicSize};
const ObservableRows kOfEnergy{&kMeanEnergy};
const ObservableRows kOfWalls{&kWallPressure};
// clang-format on
#pragma GCC diagnostic pop

template <class Row>
Spellings<const Row*> spellings_of(const std::vector<Row>& table) {
  Spellings<const Row*> all;
  for (const Row& row : table) all.emplace_back(row.name, &row);
  return all;
}

}  // namespace rows

const std::vector<ShapeRow>& shape_rows() { return rows::kShapes; }
const ShapeRow& row_of_bodies_in_space() { return rows::kBodiesInSpace.front(); }
const std::vector<AliasRow>& alias_rows() { return rows::kAliases; }
const ObservableRows& observable_rows() { return rows::kObservables; }
const ObservableRows& observables_of_mixtures() { return rows::kOfMixtures; }
const ObservableRows& observables_of_symmetric_bodies() { return rows::kOfSymmetricBodies; }
const ObservableRows& observables_of_shape_axis() { return rows::kOfShapeAxis; }
const ObservableRows& observables_of_energy() { return rows::kOfEnergy; }
const ObservableRows& observables_of_walls() { return rows::kOfWalls; }
const SchemeRow& metropolis_row() { return rows::kMetropolis; }

Spellings<const ShapeRow*> spellings(const ShapeRow*) { return rows::spellings_of(rows::kShapes); }
Spellings<const PotentialRow*> spellings(const PotentialRow*) {
  return rows::spellings_of(potential_rows());
}
Spellings<const SchemeRow*> spellings(const SchemeRow*) {
  Spellings<const SchemeRow*> all;
  for (const SchemeRow* row : rows::kSchemes) all.emplace_back(row->name, row);
  for (const AliasRow& alias : rows::kAliases) all.emplace_back(alias.name, alias.scheme);
  all.emplace_back("best", nullptr);
  return all;
}
Spellings<const ObservableRow*> spellings(const ObservableRow*) {
  Spellings<const ObservableRow*> all{{"tau_int", nullptr}};
  for (const ObservableRow* row : rows::kObservables) all.emplace_back(row->name, row);
  return all;
}
Spellings<LiftingRule> spellings(LiftingRule) {
  using enum LiftingRule;
  return {{"straight", kStraight}, {"reflect", kReflect}, {"direct", kDirect}};
}
Spellings<WallsId> spellings(WallsId) {
  using enum WallsId;
  return {{"none", kNone}, {"slit", kSlit}, {"box", kBox}, {"ball", kBall}};
}
Spellings<Sense> spellings(Sense) {
  using enum Sense;
  return {{"clockwise", kClockwise},
          {"anticlockwise", kAnticlockwise},
          {"both", kBoth},
          {"alternate", kAlternate}};
}
Spellings<RefreshLaw> spellings(RefreshLaw) {
  return {{"fixed", RefreshLaw::kFixed}, {"exponential", RefreshLaw::kExponential}};
}
Spellings<Speed> spellings(Speed) {
  return {{"unit", Speed::kUnit}, {"gaussian", Speed::kGaussian}};
}
Spellings<EngineId> spellings(EngineId) {
  using enum EngineId;
  return {{"auto", kAuto}, {"cuda", kCuda}, {"cpu", kCpu}, {"reference", kReference}};
}

}  // namespace chainswarm
