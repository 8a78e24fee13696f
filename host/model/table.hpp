// The table of models. Each shape and potential has one row, which says all that the host needs.
// Moves and observables declare theirs in src/. The rest of the host asks a row what it can do,
// never which one it is.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/model/sizes.hpp"
#include "src/measure/listed.hpp"
#include "src/models/listed.hpp"

namespace chainswarm {

using KeyNames = std::vector<std::string>;

// A scheme as one shape has it. Its move declares it, and src/models/list.cmake gives it the shape.
struct SchemeRow : SchemeInfo {
  const MoveInfo* move;
};

struct ShapeRow {
  const char* name;
  const char* singular;
  ShapeId id;
  int dimensions;
  std::vector<Site> sites;  // empty if a key gives them
  double densest_start;     // that is packed at once
  double densest_glass;     // that is reached by compression
  KeyNames keys;
  Features hull;                   // that a convex body needs; 0 for a union of sites
  std::vector<SchemeRow> schemes;  // the default first

  // Its own scheme of the same name, or null.
  [[nodiscard]] const SchemeRow* own(const SchemeRow& scheme) const;
};

struct Spec;

// The rows are in potentials.cpp.
struct PotentialRow {
  const char* name;
  KeyNames keys;                   // besides those that every soft one has
  CurveId curve = CurveId::kNone;  // a repulsion, unless sign times epsilon is negative
  CurveId tail = CurveId::kNone;   // an attraction besides
  int sign = 1;
  bool has_core = false;
  bool is_shifted = true;  // the defaults
  double cutoff = 0;
  double least_cutoff = 0;
  // In units of epsilon, before it is cut off and shifted.
  double (*formula)(const Spec& spec, double r, double diameter) = nullptr;
  // Its integral over all the space beyond r, if it takes the key `tail`.
  double (*beyond)(const Spec& spec, double r, double diameter) = nullptr;
};

// The paper's name for a scheme, which may set the kernel too.
struct AliasRow {
  const char* name;
  std::string scheme;
  std::optional<LiftingRule> kernel;
};

const std::vector<ShapeRow>& shape_rows();
// The shape whose sites a user gives has this row instead, if they are spheres.
const ShapeRow& row_of_bodies_in_space();

const std::vector<PotentialRow>& potential_rows();  // the default first
const std::vector<AliasRow>& alias_rows();

// The keys that moves declare, each once.
std::vector<const Parameter*> keys_of_moves();

// Every shape has it, so pilots tune with it and checks compare with it.
const SchemeRow& metropolis_row();

enum class EngineId : std::uint8_t { kAuto, kCuda, kCpu, kReference };
enum class BoxMoves : std::uint8_t { kVolume, kSides };
enum class RefreshLaw : std::uint8_t { kFixed, kExponential };

// How the values of a type are spelled.
template <class Value>
using Spellings = std::vector<std::pair<std::string, Value>>;

Spellings<const ShapeRow*> spellings(const ShapeRow*);
Spellings<const SchemeRow*> spellings(const SchemeRow*);  // then the aliases, and best as null
Spellings<const PotentialRow*> spellings(const PotentialRow*);
Spellings<const ObservableRow*> spellings(const ObservableRow*);  // as targets; null is tau_int
Spellings<LiftingRule> spellings(LiftingRule);
Spellings<WallsId> spellings(WallsId);
Spellings<BoxMoves> spellings(BoxMoves);
Spellings<RefreshLaw> spellings(RefreshLaw);
Spellings<EngineId> spellings(EngineId);

template <class Value>
std::string name_of(Value value) {
  for (const auto& [name, spelled] : spellings(value)) {
    if (spelled == value) return name;
  }
  return "";
}

inline std::string name_of(const SchemeRow* scheme) { return scheme->name; }

// The word must be one of the spellings.
template <class Value>
Value named(const std::string& word) {
  for (const auto& [name, value] : spellings(Value{})) {
    if (name == word) return value;
  }
  return {};
}

}  // namespace chainswarm
