#include "src/models/listed.hpp"

#include <stdexcept>
#include <string>

namespace chainswarm {

const ListedModel& listed_model(const Params& params) {
  for (const ListedModel& model : listed_models()) {
    if (model.shape == params.shape && model.move == params.move &&
        provides(model.features, features_needed(params)))
      return model;
  }
  refuse_unlisted(params);
}

void refuse_unlisted(const Params& params) {
  throw std::logic_error("src/models/list.cmake has no model of shape " +
                         std::to_string(static_cast<int>(params.shape)) + " and move " +
                         std::to_string(static_cast<int>(params.move)) + " with the features " +
                         std::to_string(features_needed(params)) +
                         ". Add one, or refuse the case in host/model/limits.cpp.");
}

}  // namespace chainswarm
