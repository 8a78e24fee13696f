// What a move says about itself to the host and the engines: the schemes that users choose it by,
// its parameters, its columns and its clock. Its `info()` returns that, so that no other file need
// know the move. All of this is for the host alone.
#pragma once

#include <cstddef>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "src/state/params.hpp"

namespace chainswarm {

// What a move's parameters and limits may depend on.
struct Situation {
  std::string scheme;
  std::map<std::string, double> keys;  // the move's own
  LiftingRule rule;
  double reach;       // the greatest distance of a site from its particle's centre
  double mean_reach;  // the r.m.s. one

  // These are known only to a Parameter's `derived`.
  bool can_turn_back = false;  // a wall, a field or the edge of a tile may reverse a chain
  double container_radius = 0;
  double cloud_radius = 0;  // within which the sites keep
  double horizon_ticks = 0;
  double chain_length = 0;
  double collision_rate = 0;

  [[nodiscard]] double operator[](const char* key) const { return keys.at(key); }
};
using Formula = double (*)(const Situation&);

// A number that a move reads as it runs. Unless it is `derived`, it is also a key.
struct ParameterInfo {
  const char* name;
  const char* help = "";
  const char* applies_to = "";  // in words
  double least = 0;
  double most = 0;
  std::vector<std::string> words = {};  // if it takes one of these, its value is the word's place
  double usual = 0;
  Formula usual_for = nullptr;  // in place of `usual`, with `usual_text` for the manual
  const char* usual_text = "";
  Formula derived = nullptr;
};

struct Parameter : ParameterInfo {
  // It is kept in a member of the move's struct `Own`: a float, or a whole number of that size.
  template <class Own, class T>
  Parameter(T Own::* member, ParameterInfo info)
      : ParameterInfo(std::move(info)), is_float_(std::is_same_v<T, float>) {
    static_assert(sizeof(T) == sizeof(std::uint32_t));
    const Own own{};
    word_ = (reinterpret_cast<const char*>(&(own.*member)) - reinterpret_cast<const char*>(&own)) /
            sizeof(T);
  }

  void set(Params& params, double value) const {
    params.own_words[word_] =
        is_float_ ? bits_of(static_cast<float>(value)) : static_cast<std::uint32_t>(value);
  }
  [[nodiscard]] double in(const Params& params) const {
    const std::uint32_t word = params.own_words[word_];
    return is_float_ ? static_cast<double>(from_bits(word)) : word;
  }

 private:
  bool is_float_;
  std::size_t word_;
};

// A name by which users choose the move, with what goes with that name.
struct SchemeInfo {
  const char* name;
  bool takes_kernel = true;
  LiftingRule kernel = LiftingRule::kDirect;  // the defaults
  double refresh = 10;
  bool is_best = false;  // what scheme = "best" takes
};

struct MoveInfo {
  MoveId id;
  std::vector<SchemeInfo> schemes;
  std::vector<Parameter> parameters = {};
  Rows columns = {};  // those that it needs are not 0

  bool flows = true;             // its clock counts flow time; otherwise, steps
  float turn_share = 0;          // of its Metropolis proposals; 0 if it makes none
  bool is_straight = false;      // no path bends, so a search can be narrower
  bool only_translates = false;  // so a straight chain keeps its direction
  bool on_axes = false;          // no other directions exist
  bool is_guest = false;         // from outside the tree, so each run first checks its balance
  bool needs_centre = false;     // about which the walls and the field are round

  // The speed of the fastest site, and the longest step in which no path bends too far.
  Formula top_speed = [](const Situation&) { return 1.0; };
  Formula longest_step = [](const Situation&) { return std::numeric_limits<double>::infinity(); };

  // Each gives nothing, or else: why the move is not ergodic without refreshments; and why it
  // cannot run at all, with the remedy.
  std::string (*needs_refresh)(const Situation&) = [](const Situation&) { return std::string(); };
  std::string (*refusal)(const Situation&) = [](const Situation&) { return std::string(); };
};

}  // namespace chainswarm
