#include "host/config/fitting.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "src/math/eigenvector.hpp"

namespace chainswarm {
namespace {

Vector centroid_of(const std::vector<Vector>& points) {
  return (1 / static_cast<double>(points.size())) *
         std::accumulate(points.begin(), points.end(), Vector{});
}

// Sites that fix a body's pose: the first, the one farthest from it, and the one farthest from the
// line between those.
std::array<std::size_t, 3> corners_of(const std::vector<Site>& body) {
  const auto farthest = [&](auto distance) -> std::size_t {
    const auto of_site = [&](const Site& site) { return distance(site.place() - body[0].place()); };
    return std::ranges::max_element(body, {}, of_site) - body.begin();
  };
  const std::size_t end = farthest([](Vector arm) { return norm(arm); });
  const Vector longest = body[end].place() - body[0].place();
  return {0, end, farthest([&](Vector arm) { return norm(cross(arm, longest)); })};
}

class Matcher {
 public:
  Matcher(const std::vector<Site>& body, const std::vector<SeenSite>& seen, double rounding)
      : body_(body),
        seen_(seen),
        rounding_(rounding),
        corners_(corners_of(body)),
        best_(body.size()) {
    std::iota(best_.begin(), best_.end(), 0);
  }

  // Tries the file's own order, and then each three sites that could be the corners.
  std::vector<std::size_t> order() {
    attempt(corners_);
    for (std::size_t a = 0; a < seen_.size() && least_miss_ > slack(); ++a) {
      for (std::size_t b = 0; b < seen_.size(); ++b) {
        for (std::size_t c = 0; c < seen_.size() && fits(0, a, 1, b); ++c) {
          if (fits(0, a, 2, c) && fits(1, b, 2, c)) attempt({a, b, c});
        }
      }
    }
    return best_;
  }

 private:
  [[nodiscard]] double slack() const { return 4 * rounding_ * static_cast<double>(body_.size()); }

  [[nodiscard]] bool fits(int corner, std::size_t site, int other_corner, std::size_t other) const {
    const double own =
        norm(body_[corners_[corner]].place() - body_[corners_[other_corner]].place());
    return std::abs(norm(seen_[site].place - seen_[other].place) - own) < 4 * rounding_;
  }

  void attempt(const std::array<std::size_t, 3>& sites) {
    std::vector<Vector> own;
    std::vector<Vector> seen;
    for (int k = 0; k < 3; ++k) {
      own.push_back(body_[corners_[k]].place());
      seen.push_back(seen_[sites[k]].place);
    }
    const Quaternion turn = best_turn(own, seen);
    std::vector<std::size_t> order(body_.size());
    std::iota(order.begin(), order.end(), 0);
    double miss = 0;
    for (std::size_t k = 0; k < body_.size(); ++k) {
      const Vector place = seen[0] + turn.turned(body_[k].place() - own[0]);
      const auto miss_of = [&](std::size_t index) {
        const SeenSite& site = seen_[index];
        return norm(site.place - place) +
               (site.radius > 0 ? std::abs(site.radius - body_[k].radius) : 0);
      };
      const auto rest = std::span(order).subspan(k);
      std::swap(rest[0], *std::ranges::min_element(rest, {}, miss_of));
      miss += miss_of(rest[0]);
    }
    if (miss > least_miss_ - slack()) return;
    least_miss_ = miss;
    best_ = order;
  }

  const std::vector<Site>& body_;
  const std::vector<SeenSite>& seen_;
  double rounding_;
  std::array<std::size_t, 3> corners_;
  std::vector<std::size_t> best_;
  double least_miss_ = kInfinity;
};

}  // namespace

// By Horn, J. Opt. Soc. Am. A 4, 629 (1987): it is the eigenvector of a matrix's largest
// eigenvalue.
Quaternion best_turn(const std::vector<Vector>& own, const std::vector<Vector>& seen) {
  const Vector own_middle = centroid_of(own);
  const Vector seen_middle = centroid_of(seen);
  Matrix<4> matrix{};
  double size = 1e-9;  // which lifts every eigenvalue above 0
  for (std::size_t k = 0; k < own.size(); ++k) {
    const Vector a = own[k] - own_middle;
    const Vector b = seen[k] - seen_middle;
    size += norm(a) * norm(b);
    matrix[0][0] += dot(a, b);
    for (int i = 0; i < 3; ++i) {
      matrix[0][i + 1] = matrix[i + 1][0] += cross(a, b)[i];
      for (int j = 0; j < 3; ++j)
        matrix[i + 1][j + 1] += a[i] * b[j] + a[j] * b[i] - (i == j ? dot(a, b) : 0);
    }
  }
  for (int i = 0; i < 4; ++i) matrix[i][i] += size;
  const auto [real, x, y, z] = dominant_eigenvector(matrix);
  return Quaternion{real, {x, y, z}}.normalised();
}

std::vector<std::size_t> order_of(const std::vector<Site>& body, const std::vector<SeenSite>& seen,
                                  double rounding) {
  return Matcher(body, seen, rounding).order();
}

}  // namespace chainswarm
