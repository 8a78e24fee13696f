// The counts for g(r) and the density profile, in a time that grows as N in large boxes.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "kernels/simd/kernels.hpp"
#include "src/state/layout.hpp"

namespace chainswarm {

class PairCounter {
 public:
  PairCounter(const Params& params, const Measures& measures, const SimdKernels& kernels)
      : params_(params),
        measures_(measures),
        kernels_(kernels),
        dimensions_(params.dimensions),
        bins_(measures.pair_bins),
        plane_(params.sites + kBinnedAtOnce),
        places_(params.sites),
        species_(params.sites),
        sorted_(plane_ * dimensions_),
        found_(plane_),
        histogram_(static_cast<std::size_t>(Measures::pair_kind(measures.species, 0)) *
                   (bins_ + kBinnedAtOnce)) {
    for (int k = 0; k < 2; ++k) {
      const auto fitting = static_cast<std::uint32_t>(
          params.side[k] / (measures.pair_bins / double{kPairBinsPerLength} + 0.01));
      cells_[k] = fitting > 3 ? fitting : 1;
    }
  }

  // Sorts the sites into columns at least as wide as g(r) reaches, and pairs each column with
  // itself and its later neighbours.
  void add(const std::uint32_t* positions, std::span<std::int64_t> counts) {
    const auto cell_of = [&](std::size_t site) {
      return multiply_wide(positions[site * dimensions_], cells_[0]).high * cells_[1] +
             multiply_wide(positions[site * dimensions_ + 1], cells_[1]).high;
    };
    starts_.assign(cells_[0] * cells_[1] + 1, 0);
    for (std::uint32_t site = 0; site < params_.sites; ++site) ++starts_[cell_of(site)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::uint32_t site = params_.sites; site-- > 0;) {
      const std::size_t place = places_[site] = --starts_[cell_of(site)];
      species_[place] = measures_.species_of(site);
      for (std::size_t k = 0; k < dimensions_; ++k)
        sorted_[k * plane_ + place] = positions[site * dimensions_ + k];
      if (measures_.profile_bins == 0) continue;
      Point<float, 3> point{};  // in the plane, z is that of the container's centre
      std::copy_n(positions + site * dimensions_, dimensions_, point.component.begin());
      ++counts[measures_.profile_start() + profile_bin(point, params_, measures_.profile_bins)];
    }
    std::ranges::fill(histogram_, 0);
    for (std::uint32_t cell = 0; cell + 1 < starts_.size(); ++cell) {
      for (std::uint32_t x = 0; x < std::min(3U, cells_[0]); ++x) {
        for (std::uint32_t y = 0; y < std::min(3U, cells_[1]); ++y) {
          const std::uint32_t other =
              (cell / cells_[1] + x + cells_[0] - 1) % cells_[0] * cells_[1] +
              (cell % cells_[1] + y + cells_[1] - 1) % cells_[1];
          if (other >= cell) pair_columns(cell, other);
        }
      }
    }
    take_out_own_pairs();
    for (int kind = 0; kind * bins_ < measures_.profile_start(); ++kind) {
      for (int bin = 0; bin < bins_; ++bin)
        counts[kind * bins_ + bin] += histogram_[kind * (bins_ + kBinnedAtOnce) + bin];
    }
  }

 private:
  // Pairs that are too far apart are counted too, beyond the last bin: a branch would be
  // mispredicted.
  void pair_columns(std::uint32_t cell, std::uint32_t other) {
    std::int32_t* const histogram = histogram_.data();
    const int* const found = found_.data();
    for (std::size_t i = starts_[cell]; i < starts_[cell + 1]; ++i) {
      const std::size_t first = other == cell ? i + 1 : starts_[other];
      const std::size_t count = starts_[other + 1] - first;
      kernels_.bin_pairs(params_, &sorted_[i], &sorted_[first], plane_, count, bins_,
                         found_.data());
      if (measures_.species == 1) {
        _Pragma("GCC unroll 4") for (std::size_t j = 0; j < count; ++j)++ histogram[found[j]];
        continue;
      }
      for (std::size_t j = 0; j < count; ++j)
        ++histogram[Measures::pair_kind(species_[i], species_[first + j]) *
                        (bins_ + kBinnedAtOnce) +
                    found[j]];
    }
  }

  // That is cheaper than asking of every pair whether it is one. Bodies are of one species.
  void take_out_own_pairs() {
    const std::uint32_t own_sites = params_.body.sites;
    const auto point = [&](std::uint32_t site) {
      return make_vec<std::uint32_t, 3>(
          [&](std::size_t k) { return k < dimensions_ ? sorted_[k * plane_ + places_[site]] : 0; });
    };
    for (std::uint32_t first = 0; first < params_.sites && own_sites > 1; first += own_sites) {
      for (std::uint32_t a = first + 1; a < first + own_sites; ++a) {
        for (std::uint32_t b = first; b < a; ++b)
          --histogram_[std::min(bins_, pair_bin(point(a), point(b), params_.box))];
      }
    }
  }

  const Params& params_;
  const Measures& measures_;
  const SimdKernels& kernels_;
  std::size_t dimensions_;
  std::array<std::uint32_t, 2> cells_{};
  std::vector<std::uint32_t> starts_;
  int bins_;
  std::size_t plane_;
  std::vector<std::uint32_t> places_;  // of each site, once they are sorted
  std::vector<std::uint8_t> species_;  // by place
  std::vector<std::uint32_t> sorted_;  // [axis][place]
  std::vector<int> found_;
  std::vector<std::int32_t> histogram_;  // of one sample, for each kind of pair
};

// The same for the centres of bodies, which it takes for a system of spheres.
class CentreCounter {
 public:
  CentreCounter(const Params& params, const Measures& measures, const SimdKernels& kernels)
      : params_(params),
        first_bin_(measures.centre_start()),
        of_centres_(as_spheres(params)),
        only_pairs_(with_bins(measures.centre_bins)),
        counter_(of_centres_, only_pairs_, kernels) {}
  CentreCounter(const CentreCounter&) = delete;
  CentreCounter& operator=(const CentreCounter&) = delete;

  void add(const std::uint32_t* rows, std::span<std::int64_t> counts) {
    if (only_pairs_.pair_bins == 0) return;
    centres_.clear();
    for (std::size_t index = 0; index < params_.particles; ++index) {
      const std::uint32_t* const row = rows + centre_row(params_.rows, index) * params_.dimensions;
      centres_.insert(centres_.end(), row, row + params_.dimensions);
    }
    counter_.add(centres_.data(), counts.subspan(first_bin_));
  }

 private:
  static Params as_spheres(Params params) {
    params.sites = params.particles;
    params.body.sites = 1;
    return params;
  }
  static Measures with_bins(int bins) {
    Measures measures{};
    measures.pair_bins = bins;
    measures.species = 1;
    return measures;
  }

  const Params& params_;
  int first_bin_;
  Params of_centres_;
  Measures only_pairs_;
  PairCounter counter_;
  std::vector<std::uint32_t> centres_;
};

}  // namespace chainswarm
