#include "src/measure/observables.hpp"

namespace chainswarm {

const std::vector<ObservableRow>& listed_observables() {
  static const std::vector<ObservableRow> kRows = [] {
    std::vector<ObservableRow> rows;
    for_each_observable([&]<class Observable>(auto order, int /*first_term*/,
                                              Observable /*observable*/, int index) {
      rows.push_back({Observable::info(), static_cast<std::uint8_t>(index), IsComplex<Observable>,
                      order.kByBonds});
    });
    return rows;
  }();
  return kRows;
}

int first_term_of(const std::string& order) {
  std::map<std::string, int> firsts;
  for_each_order([&](auto each, int first_term) { firsts[each.kName] = first_term; });
  return firsts.at(order);
}

std::int32_t find_channel(const Channel& channel, const TermSums& sums, const Params& params) {
  return channel_value(channel, sums, params);
}

}  // namespace chainswarm
