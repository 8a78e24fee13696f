// How the cpu engine looks for candidates. The bits do not depend on it, so a run that lasts times
// the ways on copies of its own replicas, and takes the quickest.
#pragma once

#include "kernels/engine.hpp"
#include "kernels/simd/kernels.hpp"

namespace chainswarm {

struct SearchWay {
  Buckets buckets;
  bool is_solo = false;  // each replica in scalar code, one after another

  bool operator==(const SearchWay&) const = default;
  void run(const SimdKernels& kernels, const Params& params, const PackOfReplicas& pack,
           const Legs& legs, std::uint32_t most_steps) const;
};

class SearchChoice {
 public:
  SearchChoice(const Params& params, const SimdKernels& kernels, const CpuOptions& options,
               std::size_t pack_size);

  [[nodiscard]] const SearchWay& way() const { return ways_.front(); }

  // After so much more work. The choice is made ever more seldom, since the system may change.
  void reconsider(double seconds, const Swarm& swarm);

 private:
  [[nodiscard]] double seconds_of(const SearchWay& way, const Swarm& swarm,
                                  std::uint32_t steps) const;

  const Params& params_;
  const SimdKernels& kernels_;
  std::size_t pack_size_;
  std::vector<SearchWay> ways_;  // the best first
  double seconds_worked_ = 0;
  double next_choice_seconds_;
};

}  // namespace chainswarm
