// The keys command: the tables of keys and models, for people and for programs.
#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/cli/commands.hpp"
#include "host/model/advice.hpp"
#include "host/model/lattices.hpp"
#include "host/model/observables.hpp"

namespace chainswarm {
namespace {

Json key_json(const KeyInfo& key) {
  using enum KeyInfo::Type;
  const bool numeric = key.type == kCount || key.type == kReal;
  const char* type = key.is_truth() ? "boolean" : (key.type == kWord ? "word" : "text");
  if (key.is_list()) type = "list";
  if (numeric) type = key.type == kCount ? "integer" : "number";
  Json value;  // stays null where the default is not one value
  try {
    if (key.type != kText && !key.is_list()) value = parse_value(key, key.otherwise, "");
  } catch (const InputError&) {
    value = nullptr;
  }
  return {{"name", key.name},
          {"group", title_of(key.group)},
          {"type", type},
          {"words", key.words},
          {"least", numeric ? Json(key.least) : Json()},
          {"most", numeric ? Json(key.most) : Json()},
          {"default", value},
          {"default_text", key.otherwise},
          {"help", key.help},
          {"applies_to", key.scope},
          {"left_open", key.is(KeyInfo::kLeftOpen)},
          {"sweepable", !key.is_for_whole_run() && !key.is_list()}};
}

Json shape_json(const ShapeRow& shape) {
  Json json{{"dimensions", shape.dimensions}, {"sites", Json::array()}};
  for (const Site& site : shape.sites) json["sites"].push_back({site.x, site.y, site.radius});
  for (const SchemeRow& scheme : shape.schemes) json["schemes"].push_back(scheme.name);
  json["observables"] = observables_of(shape);
  json["convex"] = shape.hull != 0;
  if (shape.sites.size() == 1) json["freezing_density"] = freezing_density(shape.dimensions);
  return json;
}

}  // namespace

int keys_command(const Arguments& arguments) {
  Json document;
  std::vector<std::vector<std::string>> rows;
  for (const KeyInfo& key : all_keys()) {
    document["keys"].push_back(key_json(key));
    rows.push_back({key.name, key.help + " (" + key.otherwise + ")"});
  }
  for (const ShapeRow& shape : shape_rows()) document["shapes"][shape.name] = shape_json(shape);
  for (const ShapeRow& shape : shape_rows()) {
    for (const SchemeRow& scheme : shape.schemes) {
      if (scheme.move->is_guest && !document.contains("guest_scheme"))
        document.update({{"guest_scheme", scheme.name}, {"guest_shape", shape.name}});
    }
  }
  for (const Lattice& lattice : lattices()) {
    document["lattices"][lattice.name] = {{"dimensions", lattice.dimensions},
                                          {"places", lattice.places.size()},
                                          {"cell_aspect", lattice.cell_aspect}};
  }
  for (const SlowScheme& row : slow_schemes()) {
    document["slow_schemes"].push_back({{"shape", row.shape},
                                        {"mixture", row.is_mixture},
                                        {"least_density", row.least_density},
                                        {"scheme", row.scheme},
                                        {"times_slower", row.times_slower}});
  }
  for (const ObservableRow& row : listed_observables()) {
    document["observables"][row.name] = {{"symbol", row.symbol},
                                         {"complex", row.is_complex},
                                         {"from_events", row.from_events},
                                         {"plotted", row.plotted}};
  }
  print_result(arguments, document, aligned(rows, 2));
  return kDone;
}

}  // namespace chainswarm
