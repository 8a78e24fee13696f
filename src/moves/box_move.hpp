// The move of the box at constant pressure (docs/method.md, "Constant pressure"). An engine copies
// the replica, proposes a box, has the copy rescaled to it (rescale.hpp), and keeps the copy if
// that is accepted. The chain goes on as it was, since its law does not depend on the positions.
//
// A side keeps growing, or shrinking, until a move of it is refused. That is the lifting of
// Diaconis, Holmes and Neal (2000).
#pragma once

#include "src/state/rescaling.hpp"

namespace chainswarm {

// For one replica, whose rows are `words`.
class BoxMove {
 public:
  CHAINSWARM_FN BoxMove(const Params& params, std::uint32_t replica, const std::uint32_t* words,
                        const BoxRecord<float>& record)
      : params_(params),
        replica_(replica),
        number_(record.number),
        random_(Stream<float>{params.key, replica, {record.number, 0}}.draw(Purpose::kBoxMove)),
        axis_(params.box_moves.frees_sides
                  ? uniform_index<float>(random_[0], static_cast<std::uint32_t>(params.dimensions))
                  : 0),
        box_(own_box(params, words)),
        next_(box_) {
    const BoxMoveParams& own = params.box_moves;
    // With one size of step, the volume would keep to a ladder of values.
    const float size = own.step * (0.5F + uniform<float>(random_[1]));
    const float step = (record.shrinking_axes >> axis_ & 1U) != 0 ? -size : size;
    const float factor =
        exponential(own.frees_sides ? step : step / static_cast<float>(params.dimensions));
    for_index<3>([&](std::uint32_t k) {
      if (k == axis_ || !own.frees_sides) next_.length_per_unit[k] *= factor;
    });
    next_ = box_with(next_.length_per_unit, params.dimensions);
  }

  [[nodiscard]] CHAINSWARM_FN ChainRecord chain_of_copy() const {
    const float log_weight = is_too_small() || is_too_large() ? kNoWeight : 0;
    return chain_for({next_.length_per_unit, log_weight}, params_, replica_, number_);
  }

  // Once the copy is rescaled. If this accepts, the copy has its new box, and is the replica.
  CHAINSWARM_FN bool accepts(const ChainRecord& of_copy, std::uint32_t* words_of_copy,
                             ChainRecord& chain) const {
    const float budget = unit_exponential<float>(random_[2]);
    const float as_ideal_gas = budget + log_odds_of_ideal_gas();
    const bool is_accepted = as_ideal_gas + Rescaling<float>::of(of_copy).log_weight > 0;
    if (is_accepted) set_own_box(next_, params_, words_of_copy);

    BoxRecord<float>& record = chain.box;
    ++record.number;
    record.shrinking_axes ^= one_if(!is_accepted) << axis_;
    auto& counts = record.counts;
    ++counts.made;
    counts.accepted += one_if(is_accepted);
    // Only an attraction makes a smaller box likelier than it is for an ideal gas.
    counts.too_small += one_if(is_too_small() &&
                               (as_ideal_gas > 0 || params_.pairs.attraction.id != CurveId::kNone));
    counts.too_large += one_if(is_too_large() && as_ideal_gas > 0);
    for_index<3>([&](int k) {
      counts.most_units_per_length =
          max(max(counts.most_units_per_length, box_.units_per_length[k]),
              is_accepted ? next_.units_per_length[k] : 0);
    });
    chain.events.add(params_.particles);  // a turn counts as an event
    return is_accepted;
  }

 private:
  // Of V^N exp(-PV), which is a density in ln V.
  [[nodiscard]] CHAINSWARM_FN float log_odds_of_ideal_gas() const {
    float growth = 0;  // V'/V - 1, from differences, which are exact
    for_index<3>([&](int k) {
      const float of_side =
          (next_.length_per_unit[k] - box_.length_per_unit[k]) * box_.units_per_length[k];
      growth = fma(growth, of_side, growth + of_side);
    });
    const auto power = static_cast<float>(params_.particles);
    return power * logarithm(1 + growth) -
           params_.box_moves.pressure * volume_of(box_, params_.dimensions) * growth;
  }

  // A box that is already beyond a limit may move towards it.
  [[nodiscard]] CHAINSWARM_FN bool is_too_small() const {
    bool is = false;
    for_index<3>([&](int k) {
      is = is || (next_.length_per_unit[k] < box_.length_per_unit[k] &&
                  0x1p32F * next_.length_per_unit[k] < params_.box_moves.least_side);
    });
    return is;
  }
  [[nodiscard]] CHAINSWARM_FN bool is_too_large() const {
    const bool has_no_room =
        volume_of(next_, params_.dimensions) > params_.box_moves.largest_volume;
    bool is = false;
    for_index<3>([&](int k) {
      is = is ||
           (next_.length_per_unit[k] > box_.length_per_unit[k] &&
            (has_no_room || 0x1p32F * next_.length_per_unit[k] > params_.box_moves.longest_side));
    });
    return is;
  }

  const Params& params_;
  std::uint32_t replica_;
  std::uint32_t number_;
  RandomWords<float> random_;
  std::uint32_t axis_;  // 0 if all sides move together
  Box box_;
  Box next_;
};

}  // namespace chainswarm
