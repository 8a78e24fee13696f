// Of a small symmetric matrix, for the host.
#pragma once

#include <array>
#include <cstddef>

namespace chainswarm {

template <std::size_t N>
using Matrix = std::array<std::array<double, N>, N>;

template <std::size_t N>
double trace(const Matrix<N>& matrix) {
  double sum = 0;
  for (std::size_t i = 0; i < N; ++i) sum += matrix[i][i];
  return sum;
}

template <std::size_t N>
Matrix<N> squared(const Matrix<N>& matrix, double factor = 1) {
  Matrix<N> product{};
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = 0; j < N; ++j) {
      for (std::size_t k = 0; k < N; ++k)
        product[i][j] += (factor * matrix[i][k]) * (factor * matrix[k][j]);
    }
  }
  return product;
}

// Of any length. The matrix must have no negative eigenvalue, and a positive one. Its high powers
// project on that vector, or on all that tie with it.
template <std::size_t N>
std::array<double, N> dominant_eigenvector(Matrix<N> matrix) {
  for (int round = 0; round < 48; ++round) matrix = squared(matrix, 1 / trace(matrix));
  std::size_t largest = 0;
  for (std::size_t i = 1; i < N; ++i) {
    if (matrix[i][i] > matrix[largest][largest]) largest = i;
  }
  return matrix[largest];
}

}  // namespace chainswarm
