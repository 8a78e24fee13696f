// A pack of replicas whose boxes move.
#pragma once

#include "kernels/box_clock.hpp"
#include "kernels/simd/search_choice.hpp"
#include "src/moves/box_move.hpp"

namespace chainswarm {

class PackAtPressure {
 public:
  PackAtPressure(const SimdKernels& kernels, const SearchWay& way, const Params& params,
                 const PackOfReplicas& pack)
      : kernels_(kernels),
        way_(way),
        params_(params),
        rescaling_(rescaling_params(params)),
        pack_(pack),
        count_(pack.count),
        words_(std::size_t{params.rows.all} * params.dimensions),
        copies_(count_ * words_),
        chains_of_copies_(count_) {}

  // As SearchWay::run.
  void run(const Legs& legs) {
    Counter<float> until_move = pack_.chains[0].box.until_move_ticks;
    run_between_box_moves(
        params_, legs, until_move,
        [&](const Legs& piece) { walk(params_, pack_.positions, pack_.chains, piece); },
        [&] { move_boxes(); }, [&](std::uint32_t sample) { take_snapshots(legs, sample); });
    for (std::size_t i = 0; i < count_; ++i) pack_.chains[i].box.until_move_ticks = until_move;
  }

 private:
  void walk(const Params& params, std::uint32_t* positions, ChainRecord* chains,
            const Legs& legs) const {
    way_.run(kernels_, params,
             {pack_.first_replica, pack_.count, positions, chains, nullptr, nullptr}, legs, ~0U);
  }

  void move_boxes() {
    std::copy_n(pack_.positions, copies_.size(), copies_.begin());
    std::vector<BoxMove> moves;
    for (std::uint32_t i = 0; i < count_; ++i) {
      moves.emplace_back(params_, pack_.first_replica + i, &copies_[i * words_],
                         pack_.chains[i].box);
      chains_of_copies_[i] = moves[i].chain_of_copy();
    }
    walk(rescaling_, copies_.data(), chains_of_copies_.data(), rescaling_leg(params_));
    for (std::size_t i = 0; i < count_; ++i) {
      if (moves[i].accepts(chains_of_copies_[i], &copies_[i * words_], pack_.chains[i]))
        std::copy_n(&copies_[i * words_], words_, pack_.positions + i * words_);
    }
  }

  void take_snapshots(const Legs& legs, std::uint32_t sample) const {
    for (std::size_t i = 0; i < count_ && pack_.snapshots != nullptr; ++i) {
      const std::size_t slot = i * legs.samples() + sample;
      std::copy_n(pack_.positions + i * words_, words_, pack_.snapshots + slot * words_);
      pack_.virials[slot] = static_cast<std::int64_t>(value_of(pack_.chains[i].virial));
    }
  }

  const SimdKernels& kernels_;
  const SearchWay& way_;
  const Params& params_;
  Params rescaling_;
  const PackOfReplicas& pack_;
  std::size_t count_;
  std::size_t words_;
  std::vector<std::uint32_t> copies_;
  std::vector<ChainRecord> chains_of_copies_;
};

}  // namespace chainswarm
