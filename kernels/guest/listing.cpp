#include "kernels/guest/guest_models.hpp"

std::vector<chainswarm::ListedModel> chainswarm::guest_models() {
  std::vector<ListedModel> models;
  for_each_guest_model([&](auto model) { models.push_back(model.listed()); });
  return models;
}
