#include "host/validate/kernel_cases.hpp"

#include <set>

#include "host/base/errors.hpp"
#include "host/config/sweep.hpp"
#include "host/model/packing.hpp"
#include "host/model/tiles.hpp"
#include "src/models/listed.hpp"
#include "src/state/rescaling.hpp"

namespace chainswarm {
namespace {

// Each model takes the first of these that it serves, and that no narrower model does.
constexpr std::array kSystems{
    "particles = 12, density = 0.15",
    "particles = 12, density = 0.15, radii = [0.8, 1]",
    "particles = 12, density = 0.15, sites = '-1,0.3,1;0.4,0,0.7;0.9,1.4,0.5'",
    "particles = 12, density = 0.15, radii = [0.8, 1], swaps = 0.3",
    "particles = 12, density = 0.12, potential = 'lj', cutoff = 3",
    "particles = 8, density = 0.1, potential = 'well', walls = 'ball', trap = 0.1",
    "particles = 36, density = 0.12, tile = 12",
    "particles = 12, density = 0.12, potential = 'well', pressure = 0.2",
    "particles = 12, density = 0.3, corners = 5",
    "particles = 12, density = 0.15, length = 2",
    "particles = 16, density = 0.1, solid = 'tetrahedron'",
    "particles = 12, pressure = 1, corners = 3",
    "particles = 16, pressure = 0.2, length = 1",
};

// Annealing has kernels of its own. The others reach parts that are off in all of those.
constexpr const char* kBesideModels = R"(
case = [
  {shape = "disks", particles = 4, density = 0.2, potential = "well", populations = 8},
  {shape = "disks", particles = 12, density = 0.6, start = "hexagonal", tether = 3},
  {shape = "disks", particles = 40, potential = "well", start = "slab"},
  {shape = "dumbbells", particles = 8, density = 0.12, insertions = 30},
  {shape = "polygons", corners = 3, rounding = 0.1, particles = 12, density = 0.3},
  {shape = "polyhedra", solid = "cube", rounding = 0.1, particles = 16, density = 0.2},
]
)";

constexpr const char* kLargeLaunches = R"(
case = [
  # Blocks of several warps measure these.
  {shape = ["disks", "spheres", "dumbbells"], particles = 300, density = 0.3, potential = "wca"},
  {shape = "dimers", particles = 1100, density = 0.4},
  # Their measuring takes all of a block's shared memory.
  {shape = "disks", particles = 4096, density = 0.4, aspect = 1.5},
  {shape = "disks", particles = 3000, density = 0.02, walls = "slit", gravity = 0.01},
  {shape = "spheres", particles = 4000, density = 0.05, potential = "lj", scheme = "newtonian"},
  # CUB has one way to sort few tiles, and others for many small ones and for many large ones.
  {shape = "disks", particles = 5000, density = 0.3, tile = [8, 1024]},
  {shape = "disks", particles = 131072, density = 0.3, tile = 256},
]
)";

// So that Metropolis moves need no tuning run.
Spec with_steps(Spec spec) {
  spec.max_shift = 0.3;
  spec.max_angle = 0.5;
  return spec;
}

// Those of kSystems that this shape can have under this scheme.
std::vector<Spec> systems_of(ShapeId shape, const std::string& scheme) {
  std::vector<Spec> all;
  for (const char* system : kSystems) {
    for (const ShapeRow& row : shape_rows()) {
      if (row.id != shape) continue;
      try {
        all.push_back(with_steps(cases_of(fmt::format(
            "case = [{{shape = '{}', scheme = '{}', {}}}]", row.name, scheme, system))[0]));
      } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
      }
    }
  }
  return all;
}

// Relax and Rescale have no scheme, and serve any.
std::string scheme_of(const ListedModel& model) {
  return model.move->schemes.empty() ? metropolis_row().name : model.move->schemes.front().name;
}

KernelCase case_of(const ListedModel& model) {
  const bool is_of_starts = model.move->id == kRelaxId;
  for (const Spec& spec : systems_of(model.shape, scheme_of(model))) {
    Params params = is_of_starts ? packing_params(spec, params_of(spec)) : params_of(spec);
    if (model.move->id == kRescaleId && spec.pressure) params = rescaling_params(params);
    if (&listed_model(params) == &model) return {spec, is_of_starts};
  }
  throw Failure("a model of the scheme '{}' has no case. Add one to kSystems in {}.",
                scheme_of(model), "host/validate/kernel_cases.cpp");
}

}  // namespace

std::string KernelCase::name() const {
  return (is_of_starts ? "starts of " : "") + describe(spec) + (spec.swaps > 0 ? " +swaps" : "") +
         (spec.sites.size() > 2 ? " +sites" : "");
}

Verdict KernelCase::check(const EngineChoice& first, const EngineChoice& second) const {
  // Narrow teams need more replicas to reach a second warp.
  const std::uint32_t replicas = is_large ? 1 : (first.team > 4 ? 4 : 19);
  if (spec.anneals()) return check_annealing_bits(spec, first, second);
  if (is_of_starts) return check_starts(spec, first, second, replicas);
  return check_bits(spec, maker_of(first), maker_of(second), replicas, 250);
}

std::vector<KernelCase> cases_of_models() {
  std::vector<KernelCase> cases;
  std::set<ShapeId> in_tiles;
  for (const ListedModel& model : listed_models()) {
    cases.push_back(case_of(model));
    if (is_tiled(cases.back().spec)) in_tiles.insert(model.shape);
  }
  for (const ListedModel& model : listed_models()) {
    if (model.move->schemes.empty() || !provides(model.features, kTilesFeature) ||
        !in_tiles.insert(model.shape).second)
      continue;
    const std::vector<Spec> systems = systems_of(model.shape, scheme_of(model));
    cases.push_back({systems.at(std::ranges::find_if(systems, is_tiled) - systems.begin())});
  }
  for (const Spec& spec : cases_of(kBesideModels)) cases.push_back({spec});
  return cases;
}

std::vector<KernelCase> cases_of_large_launches() {
  std::vector<KernelCase> cases;
  for (const Spec& spec : cases_of(kLargeLaunches)) cases.push_back({spec, false, true});
  return cases;
}

}  // namespace chainswarm
