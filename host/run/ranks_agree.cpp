#include "host/run/ranks_agree.hpp"

#include "host/base/errors.hpp"
#include "host/base/hash.hpp"
#include "host/run/cluster.hpp"

namespace chainswarm {

void check_ranks_agree(const std::vector<CaseState>& cases, const RunOptions& options) {
  // Sorted, since a sweep has very many.
  nlohmann::json own{{"the number of cases", cases.size()},
                     {"--case", options.chosen ? case_list_text(*options.chosen) : "all"},
                     {"-o or --dry-run", options.destination}};
  for (std::size_t index = 0; index < cases.size(); ++index) {
    const Spec& spec = cases[index].spec;
    Json config = config_of(spec);
    Hash hash;
    for (const std::uint32_t word :
         spec.start_frames ? *spec.start_frames : std::vector<std::uint32_t>{})
      hash.add(word);
    config["start"] = hash.value();
    config["progress"] = cases[index].burn_legs + cases[index].legs;
    for (const auto& [key, value] : config.items())
      own[fmt::format("{} of case {}", key, index)] = value;
  }
  const std::string text = own.dump(-1, ' ', false, Json::error_handler_t::replace);
  auto roots = nlohmann::json::parse(cluster::broadcast(text));
  own = nlohmann::json::parse(text);
  for (const nlohmann::json& both : {roots, own}) {
    for (const auto& item : both.items()) {
      if (own[item.key()] == roots[item.key()]) continue;
      throw InputError(
          "ranks 0 and {} differ in {} ({} and {}). Give every rank the same input; for shards, "
          "start one job each, and for other independent tasks set CHAINSWARM_NO_MPI=1.",
          cluster::place().rank, item.key(), roots[item.key()].dump(), own[item.key()].dump());
    }
  }
  cluster::maximum(0);  // the root writes nothing until all have agreed
}

}  // namespace chainswarm
