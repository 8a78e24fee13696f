// The reference's random numbers: Threefry, so that not even the generator is the fast engines'.
#pragma once

#include <bit>

#include "src/math/vector.hpp"
#include "src/state/params.hpp"

namespace chainswarm::reference {

using LongWords = std::array<std::uint64_t, 4>;

// Threefry-4x64 with 20 rounds (Salmon, Moraes, Dror and Shaw, SC11). The tests hold it to their
// Random123.
inline LongWords threefry(LongWords x, const LongWords& key) {
  constexpr std::array<std::array<int, 2>, 8> kRotations{
      {{14, 16}, {52, 57}, {23, 40}, {5, 37}, {25, 33}, {46, 12}, {58, 22}, {32, 32}}};
  const std::array<std::uint64_t, 5> schedule{
      key[0], key[1], key[2], key[3], 0x1BD11BDAA9FC1A22U ^ key[0] ^ key[1] ^ key[2] ^ key[3]};
  const auto inject = [&](int number) {
    for (int i = 0; i < 4; ++i) x[i] += schedule[(number + i) % 5];
    x[3] += number;
  };
  inject(0);
  for_index<20>([&](int round) {
    x[0] += x[1];
    x[2] += x[3];
    x = {x[0], std::rotl(x[3], kRotations[round % 8][1]) ^ x[2], x[2],
         std::rotl(x[1], kRotations[round % 8][0]) ^ x[0]};
    if (round % 4 == 3) inject(round / 4 + 1);
  });
  return x;
}

class Dice {
 public:
  Dice(const Params& params, std::uint32_t replica) : params_(params), replica_(replica) {}

  // Each step has its own numbers, so a restart changes nothing.
  void begin_step(std::uint64_t step) {
    step_ = step;
    draws_ = 0;
  }

  double uniform() {
    if (draws_ % 4 == 0)
      words_ = threefry({step_, draws_, replica_, std::uint64_t(Purpose::kReference)},
                        {params_.key[0], params_.key[1], 0, 0});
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
  LongWords words_{};
};

}  // namespace chainswarm::reference
