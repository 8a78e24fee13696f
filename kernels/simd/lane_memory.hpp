// Between a pack's vectors and memory in which each lane has places of its own.
#pragma once

#include "kernels/simd/pack.hpp"
#include "src/geometry/box.hpp"

namespace chainswarm::CHAINSWARM_ISA {

// Vectors of words in memory, where scalar code can take one lane's.
template <int Size>
struct Lanes {
  std::array<LaneArray, Size> parts;

  explicit Lanes(const Vec<Words, Size>& words) {
    for_index<Size>([&](int k) { parts[k].set(words[k]); });
  }
  Vec<std::uint32_t, Size> operator[](int lane) const {
    return make_vec<std::uint32_t, Size>([&](int k) { return parts[k][lane]; });
  }
};

// The same for points, with x and y side by side, so that one load and one store move both.
template <int Dim>
class LanePoints {
 public:
  explicit LanePoints(const Vec<Words, Dim>& points) {
    // Within each 128 bits, which is the cheapest shuffle.
    constexpr auto kLower = [](int i) { return i / 4 * 4 + i % 4 / 2 + i % 2 * kRegisterLanes; };
    constexpr auto kUpper = [](int i) { return decltype(kLower){}(i) + 2; };
    pairs_ = {shuffled(points[0].first, points[1].first, kLower),
              shuffled(points[0].first, points[1].first, kUpper),
              shuffled(points[0].second, points[1].second, kLower),
              shuffled(points[0].second, points[1].second, kUpper)};
    asm("" : "+m"(pairs_));  // as in LaneArray
    if constexpr (Dim == 3) heights_.set(points[2]);
  }

  void copy(int lane, Point<float, Dim>& to) const {
    const int in_register = lane % kRegisterLanes;
    const int place =
        lane - in_register + lane % 4 / 2 * kRegisterLanes / 2 + in_register / 4 * 2 + lane % 2;
    std::memcpy(&to, reinterpret_cast<const std::uint64_t*>(&pairs_) + place,
                sizeof(std::uint64_t));
    if constexpr (Dim == 3) to[2] = heights_[lane];
  }

 private:
  struct {
    WordRegister a, b, c, d;
  } pairs_;
  LaneArray heights_;
};

// points[index], for each lane. Plain loads beat the gather instruction on most processors. One
// load brings both x and y, into an order from which a single shuffle within each 128 bits sorts
// them out.
template <int Dim>
inline Vec<Words, Dim> gather(const Point<float, Dim>* points, const Words& indices) {
  const LaneArray all(indices);
  const auto half = [&](const std::uint32_t* index) {
    const auto pairs = [&]<int... I>(int offset, std::integer_sequence<int, I...>) {
      const auto pair = [&](int lane) {
        double both = 0;  // only a carrier for the bits, that loads straight into a vector
        std::memcpy(&both, &points[index[lane]], sizeof both);
        return both;
      };
      return as<WordRegister>(DoubleRegister{pair(I / 2 * 4 + I % 2 + offset)...});
    };
    const WordRegister a = pairs(0, std::make_integer_sequence<int, kRegisterLanes / 2>{});
    const WordRegister b = pairs(2, std::make_integer_sequence<int, kRegisterLanes / 2>{});
    constexpr auto kXs = [](int i) { return i / 4 * 4 + i % 2 * 2 + i % 4 / 2 * kRegisterLanes; };
    std::array<WordRegister, Dim> result;
    result[0] = shuffled(a, b, kXs);
    result[1] = shuffled(a, b, [](int i) { return decltype(kXs){}(i) + 1; });
    if constexpr (Dim == 3) {
      result[2] = [&]<int... I>(std::integer_sequence<int, I...>) {
        return WordRegister{points[index[I]][2]...};
      }(std::make_integer_sequence<int, kRegisterLanes>{});
    }
    return result;
  };
  const auto first = half(all.data());
  const auto second = half(all.data() + kRegisterLanes);
  return make_vec<Words, Dim>([&](int k) { return Words(first[k], second[k]); });
}

#if defined(__AVX2__) && !defined(__AVX512F__)
// In space, it is cheaper to load each point whole, with the word after it, and to transpose.
template <>
inline Vec<Words, 3> gather(const Point<float, 3>* points, const Words& indices) {
  const LaneArray all(indices);
  const auto half = [&](const std::uint32_t* index) {
    const auto two = [&](int lane) {
      return _mm256_loadu2_m128(reinterpret_cast<const float*>(points + index[lane + 4]),
                                reinterpret_cast<const float*>(points + index[lane]));
    };
    const __m256 xy_of_01 = _mm256_shuffle_ps(two(0), two(1), 0x44);
    const __m256 xy_of_23 = _mm256_shuffle_ps(two(2), two(3), 0x44);
    return std::array{
        as<WordRegister>(_mm256_shuffle_ps(xy_of_01, xy_of_23, 0x88)),
        as<WordRegister>(_mm256_shuffle_ps(xy_of_01, xy_of_23, 0xdd)),
        as<WordRegister>(_mm256_shuffle_ps(_mm256_shuffle_ps(two(0), two(1), 0xaa),
                                           _mm256_shuffle_ps(two(2), two(3), 0xaa), 0x88))};
  };
  const auto first = half(all.data());
  const auto second = half(all.data() + kRegisterLanes);
  return make_vec<Words, 3>([&](int k) { return Words(first[k], second[k]); });
}
#endif

// table[index], for each lane.
template <class T>
inline Words look_up(const T* table, const Words& index) {
  const LaneArray places(index);
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return Words(WordRegister{table[places[I]]...},
                 WordRegister{table[places[kRegisterLanes + I]]...});
  }(std::make_integer_sequence<int, kRegisterLanes>{});
}

}  // namespace chainswarm::CHAINSWARM_ISA
