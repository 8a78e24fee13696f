#include "host/model/table.hpp"

#include <algorithm>
#include <stdexcept>

namespace chainswarm {
namespace rows {

// A row names only what sets it apart.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
// clang-format off
std::vector<ShapeRow> with_schemes(std::vector<ShapeRow> shapes) {
  for (ShapeRow& shape : shapes) {
    for (const ListedModel& model : listed_models()) {
      for (const SchemeInfo& scheme : model.move->schemes) {
        const SchemeRow row{scheme, model.move};
        const bool fits = shape.hull == 0 ? (model.features & kHullFeatures) == 0 : provides(model.features, shape.hull);
        if (model.shape == shape.id && fits && shape.own(row) == nullptr) shape.schemes.push_back(row);
      }
    }
  }
  return shapes;
}

const std::vector<ShapeRow> kShapes = with_schemes({
    {.name = "disks", .singular = "disk", .id = ShapeId::kDisks, .dimensions = 2, .sites = {{0, 0, 1}},
     .densest_start = 0.80, .densest_glass = 0.83},
    {.name = "dimers", .singular = "dimer", .id = ShapeId::kDimers, .dimensions = 2, .sites = {{1, 0, 1}, {-1, 0, 1}},
     .densest_start = 0.75, .densest_glass = 0.79, .keys = {"voronoi"}},
    {.name = "spheres", .singular = "sphere", .id = ShapeId::kSpheres, .dimensions = 3, .sites = {{0, 0, 1}},
     .densest_start = 0.55, .densest_glass = 0.63, .keys = {"q6"}},
    {.name = "trimers", .singular = "trimer", .id = ShapeId::kBodies, .dimensions = 2, .sites = {{-2, 0, 1}, {0, 0, 1}, {2, 0, 1}},
     .densest_start = 0.70, .densest_glass = 0.75},
    {.name = "bodies", .singular = "body", .id = ShapeId::kBodies, .dimensions = 2,
     .densest_start = 0.70, .densest_glass = 0.75, .keys = {"sites"}},
    {.name = "dumbbells", .singular = "dumbbell", .id = ShapeId::kSolids, .dimensions = 3,
     .densest_start = 0.52, .densest_glass = 0.58, .keys = {"bond"}},
    {.name = "polygons", .singular = "polygon", .id = ShapeId::kBodies, .dimensions = 2,
     .densest_start = 0.70, .densest_glass = 0.78, .keys = {"corners", "vertices", "rounding"}, .hull = kPolytopesFeature},
    {.name = "spherocylinders", .singular = "spherocylinder", .id = ShapeId::kSolids, .dimensions = 3,
     .densest_start = 0.50, .densest_glass = 0.58, .keys = {"length"}, .hull = kRodsFeature},
    {.name = "polyhedra", .singular = "polyhedron", .id = ShapeId::kSolids, .dimensions = 3,
     .densest_start = 0.50, .densest_glass = 0.58, .keys = {"solid", "vertices", "rounding"}, .hull = kPolytopesFeature},
});
const std::vector<ShapeRow> kBodiesInSpace = with_schemes({
    {.name = "bodies", .singular = "body", .id = ShapeId::kSolids, .dimensions = 3,
     .densest_start = 0.52, .densest_glass = 0.58, .keys = {"sites"}},
});

using enum LiftingRule;
const std::vector<AliasRow> kAliases{
    {"StraightTXY", "axes", kStraight}, {"DirectTXY", "axes", kDirect},
    {"StraightT", "translation", kStraight}, {"ReflectT", "translation", kReflect}, {"DirectT", "translation", kDirect},
    {"StraightR", "rotation", kStraight}, {"ReflectR", "rotation", kReflect}, {"DirectR", "rotation", kDirect},
    {"Rbisector", "rotation", std::nullopt},
};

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

const SchemeRow& metropolis_row() {
  return *std::ranges::find(shape_rows().front().schemes, kMetropolisId,
                            [](const SchemeRow& row) { return row.move->id; });
}

const SchemeRow* ShapeRow::own(const SchemeRow& scheme) const {
  const auto found = std::ranges::find(schemes, std::string_view(scheme.name), &SchemeRow::name);
  return found == schemes.end() ? nullptr : &*found;
}

std::vector<const Parameter*> keys_of_moves() {
  std::vector<const Parameter*> keys;
  for (const ListedModel& model : listed_models()) {
    for (const Parameter& parameter : model.move->parameters) {
      if (parameter.derived == nullptr &&
          std::ranges::count(keys, std::string_view(parameter.name), &Parameter::name) == 0)
        keys.push_back(&parameter);
    }
  }
  return keys;
}

Spellings<const ShapeRow*> spellings(const ShapeRow*) { return rows::spellings_of(rows::kShapes); }
Spellings<const PotentialRow*> spellings(const PotentialRow*) {
  return rows::spellings_of(potential_rows());
}
Spellings<const SchemeRow*> spellings(const SchemeRow*) {
  Spellings<const SchemeRow*> all;
  const auto first_named = [&](const std::string& name) {
    return std::ranges::find(all, name, &Spellings<const SchemeRow*>::value_type::first);
  };
  for (const ShapeRow& shape : shape_rows()) {
    for (const SchemeRow& row : shape.schemes) {
      if (first_named(row.name) == all.end()) all.emplace_back(row.name, &row);
    }
  }
  for (const AliasRow& alias : rows::kAliases) {
    if (const auto found = first_named(alias.scheme); found != all.end()) {
      const SchemeRow* const row = found->second;
      all.emplace_back(alias.name, row);
    }
  }
  all.emplace_back("best", nullptr);
  return all;
}
Spellings<const ObservableRow*> spellings(const ObservableRow*) {
  Spellings<const ObservableRow*> all{{"tau_int", nullptr}};
  for (const ObservableRow& row : listed_observables()) all.emplace_back(row.name, &row);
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
Spellings<BoxMoves> spellings(BoxMoves /*kind*/) {
  return {{"volume", BoxMoves::kVolume}, {"sides", BoxMoves::kSides}};
}
Spellings<RefreshLaw> spellings(RefreshLaw) {
  return {{"fixed", RefreshLaw::kFixed}, {"exponential", RefreshLaw::kExponential}};
}
Spellings<EngineId> spellings(EngineId) {
  using enum EngineId;
  return {{"auto", kAuto}, {"cuda", kCuda}, {"cpu", kCpu}, {"reference", kReference}};
}

}  // namespace chainswarm
