#include "src/models/listed.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace chainswarm {

[[gnu::weak]] std::vector<ListedModel> guest_models() { return {}; }

std::span<const ListedModel> listed_models() {
  static const std::vector<ListedModel> kModels = [] {
    std::vector<ListedModel> models = built_in_models();
    for (const ListedModel& guest : guest_models()) models.push_back(guest);
    return models;
  }();
  return kModels;
}

const ListedModel& listed_model(const Params& params) {
  for (const ListedModel& model : listed_models()) {
    if (model.shape == params.shape && model.move->id == params.move &&
        provides(model.features, features_needed(params)))
      return model;
  }
  refuse_unlisted(params);
}

const MoveInfo& move_of(const Params& params) { return *listed_model(params).move; }

double parameter_of(const Params& params, const std::string& name) {
  const std::vector<Parameter>& all = move_of(params).parameters;
  return all.at(std::ranges::find(all, name, &Parameter::name) - all.begin()).in(params);
}

void refuse_unlisted(const Params& params) {
  throw std::logic_error("src/models/list.cmake has no model of shape " +
                         std::to_string(static_cast<int>(params.shape)) + " and move " +
                         std::to_string(static_cast<int>(params.move)) + " with the features " +
                         std::to_string(features_needed(params)) +
                         ". Add one, or refuse the case in host/model/limits.cpp.");
}

}  // namespace chainswarm
