// The reference's random numbers: Threefry, from the library, so that not even the generator is the
// fast engines'.
#pragma once

#include <Random123/threefry.h>
#include <algorithm>

#include "src/math/vector.hpp"
#include "src/state/params.hpp"

namespace chainswarm::reference {

class Dice {
 public:
  Dice(const Params& params, std::uint32_t replica) : params_(params), replica_(replica) {}

  // Each step has its own numbers, so a restart changes nothing.
  void begin_step(std::uint64_t step) {
    step_ = step;
    draws_ = 0;
  }

  double uniform() {
    if (draws_ % 4 == 0) {
      const auto words =
          r123::Threefry4x64()({{step_, draws_, replica_, std::uint64_t(Purpose::kReference)}},
                               {{params_.key[0], params_.key[1], 0, 0}});
      std::ranges::copy(words, words_.begin());
    }
    return (static_cast<double>(words_[draws_++ % 4] >> 12U) + 0.5) * 0x1p-52;
  }

  std::uint32_t below(std::uint32_t count) { return static_cast<std::uint32_t>(uniform() * count); }
  double exponential() { return -std::log(uniform()); }

  // Box and Muller's.
  double gaussian() {
    const double length = std::sqrt(2 * exponential());
    return length * std::cos(2 * kPi * uniform());
  }

  Vector gaussian_vector() {
    Vector v;
    for (int k = 0; k < params_.dimensions; ++k) v[k] = gaussian();
    return v;
  }

 private:
  const Params& params_;
  std::uint32_t replica_;
  std::uint64_t step_ = 0;
  std::uint64_t draws_ = 0;
  std::array<std::uint64_t, 4> words_{};
};

}  // namespace chainswarm::reference
