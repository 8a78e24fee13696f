// Small vectors of any number type.
#pragma once

#include <array>

#include "src/math/number.hpp"

namespace chainswarm {

// `for_index<N>(f)` calls f(0) ... f(N-1), unrolled, so that arrays stay in registers.
template <int N, class Function>
CHAINSWARM_FN void for_index(Function function) {
  CHAINSWARM_UNROLL
  for (int i = 0; i < N; ++i) function(i);
}

// A pair of scalars is aligned so that a GPU loads it at once.
template <class T, int Dim>
struct alignas(sizeof(T) * Dim == 8 ? 8 : alignof(T)) Vec {
  std::array<T, Dim> component;

  CHAINSWARM_FN T& operator[](int axis) { return component[axis]; }
  CHAINSWARM_FN const T& operator[](int axis) const { return component[axis]; }
};

template <class T, int Dim, class Function>
CHAINSWARM_FN Vec<T, Dim> make_vec(Function component) {
  Vec<T, Dim> result;
  for_index<Dim>([&](int axis) { result[axis] = component(axis); });
  return result;
}

template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> in_lanes(const Vec<float, 3>& shared) {
  return make_vec<F, Dim>([&](int k) { return F(shared[k]); });
}
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> no_vector() {
  return in_lanes<F, Dim>({0, 0, 0});
}

template <class T, int Dim>
CHAINSWARM_FN Vec<T, Dim> operator+(const Vec<T, Dim>& a, const Vec<T, Dim>& b) {
  return make_vec<T, Dim>([&](int k) { return a[k] + b[k]; });
}
template <class T, int Dim>
CHAINSWARM_FN Vec<T, Dim> operator-(const Vec<T, Dim>& a, const Vec<T, Dim>& b) {
  return make_vec<T, Dim>([&](int k) { return a[k] - b[k]; });
}
template <class T, int Dim>
CHAINSWARM_FN Vec<T, Dim> operator*(const T& factor, const Vec<T, Dim>& a) {
  return make_vec<T, Dim>([&](int k) { return factor * a[k]; });
}
template <class M, class T, int Dim>
CHAINSWARM_FN Vec<T, Dim> select(const M& mask, const Vec<T, Dim>& yes, const Vec<T, Dim>& no) {
  return make_vec<T, Dim>([&](int k) { return select(mask, yes[k], no[k]); });
}

// factor a + b
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> add_scaled(const F& factor, const Vec<F, Dim>& a, const Vec<F, Dim>& b) {
  return make_vec<F, Dim>([&](int k) { return fma(factor, a[k], b[k]); });
}

template <class F, int Dim>
CHAINSWARM_FN F dot(const Vec<F, Dim>& a, const Vec<F, Dim>& b) {
  F sum = a[0] * b[0];
  for_index<Dim - 1>([&](int k) { sum = fma(a[k + 1], b[k + 1], sum); });
  return sum;
}

template <class F>
CHAINSWARM_FN F cross(const Vec<F, 2>& a, const Vec<F, 2>& b) {
  return fma(a[0], b[1], -(a[1] * b[0]));
}
template <class F>
CHAINSWARM_FN Vec<F, 3> cross(const Vec<F, 3>& a, const Vec<F, 3>& b) {
  return {fma(a[1], b[2], -(a[2] * b[1])), fma(a[2], b[0], -(a[0] * b[2])),
          fma(a[0], b[1], -(a[1] * b[0]))};
}

// The product of two plane vectors taken as complex numbers.
template <class F>
CHAINSWARM_FN Vec<F, 2> complex_product(const Vec<F, 2>& a, const Vec<F, 2>& b) {
  return {fma(a[0], b[0], -(a[1] * b[1])), fma(a[0], b[1], a[1] * b[0])};
}

// 2(v.axis)axis - v, for a unit axis.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> mirrored(const Vec<F, Dim>& v, const Vec<F, Dim>& axis) {
  const F twice = 2.0F * dot(v, axis);
  return make_vec<F, Dim>([&](int k) { return fma(twice, axis[k], -v[k]); });
}

// One Newton step towards unit length, for a vector that is a unit up to rounding.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> renormalised(const Vec<F, Dim>& v) {
  return add_scaled(fma(F(-0.5F), dot(v, v), F(0.5F)), v, v);
}

}  // namespace chainswarm
