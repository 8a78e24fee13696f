// One case as the user asked for it: a system, a scheme and how to sample it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/base/json.hpp"
#include "host/model/table.hpp"

namespace chainswarm {

// The members are the configuration keys. An empty optional is for the program to choose.
struct Spec {
  const ShapeRow* shape = nullptr;
  std::uint32_t particles = 0;
  double density = 0;
  double aspect = 1;
  const PotentialRow* potential = &potential_rows().front();
  double epsilon = 1;
  double exponent = 12;
  double cutoff = 3.6;
  bool core = false;
  std::string start;

  const SchemeRow* scheme = nullptr;
  LiftingRule kernel = LiftingRule::kDirect;
  double refresh = 10;
  RefreshLaw refresh_law = RefreshLaw::kFixed;
  double radius = 4;
  double radius_spread = 0;
  Turn turn = Turn::kClockwise;
  Speed speed = Speed::kUnit;
  std::optional<double> max_shift;
  std::optional<double> max_angle;

  std::optional<std::uint32_t> replicas;
  std::uint64_t seed = 1;
  std::optional<double> sweeps;
  double target_error = 0.02;
  std::optional<double> burn_in;
  std::optional<double> interval;
  std::uint32_t series = 16;
  bool voronoi = true;

  EngineId engine = EngineId::kAuto;
  std::optional<std::uint32_t> threads;

  // The frames of `start`, in fixed point: [frame][site][axis].
  std::shared_ptr<const std::vector<std::uint32_t>> start_frames;

  [[nodiscard]] int dimensions() const { return shape->dimensions; }
  [[nodiscard]] std::uint32_t sites_per_particle() const { return shape->sites.size(); }
  [[nodiscard]] std::uint32_t sites() const { return particles * sites_per_particle(); }
  [[nodiscard]] bool soft() const { return potential->soft; }
  [[nodiscard]] bool has_core() const { return !soft() || core; }
  [[nodiscard]] bool flows() const { return scheme->flows; }
  [[nodiscard]] bool has_angle() const { return sites_per_particle() > 1; }
  [[nodiscard]] double range() const { return soft() ? cutoff : 2; }
  // Null if the shape does not have the scheme.
  [[nodiscard]] const Pairing* pairing() const;
  [[nodiscard]] bool takes(const std::string& key) const;
  // The area or volume that the sites cover.
  [[nodiscard]] double content() const;
  [[nodiscard]] std::array<double, 3> sides() const;
};

inline constexpr std::uint32_t kAllSeries = ~0U;

// From checked values by key. Fills in the defaults, and spells out the paper's names.
Spec spec_from(const Json& values);

// The keys that apply to the case, with their values: a configuration that repeats it.
Json config_of(const Spec& spec);

// A few words on the case, for messages.
std::string describe(const Spec& spec);

}  // namespace chainswarm
