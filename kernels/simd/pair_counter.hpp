// The counts for g(r) and the density profile, in a time that grows as N in large boxes.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/simd/kernels.hpp"

namespace chainswarm {

class PairCounter {
 public:
  PairCounter(const Params& params, const Measures& measures, const SimdKernels& kernels)
      : params_(params), measures_(measures), kernels_(kernels), dimensions_(params.dimensions) {
    for (int k = 0; k < 2; ++k) {
      const auto fitting = static_cast<std::uint32_t>(
          params.side[k] / (measures.pair_bins / double{kPairBinsPerLength} + 0.01));
      cells_[k] = fitting > 3 ? fitting : 1;
    }
  }

  // Sorts the sites into columns at least as wide as g(r) reaches, and pairs each column with
  // itself and its later neighbours.
  void add(const std::uint32_t* positions, std::vector<std::int64_t>& counts) {
    const auto cell_of = [&](std::size_t site) {
      return multiply_wide(positions[site * dimensions_], cells_[0]).high * cells_[1] +
             multiply_wide(positions[site * dimensions_ + 1], cells_[1]).high;
    };
    starts_.assign(cells_[0] * cells_[1] + 1, 0);
    for (std::uint32_t site = 0; site < params_.sites; ++site) ++starts_[cell_of(site)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    sites_.resize(params_.sites);
    bins_.resize(params_.sites);
    sorted_.resize(params_.sites * dimensions_);
    for (std::uint32_t site = params_.sites; site-- > 0;) {
      const std::size_t place = --starts_[cell_of(site)];
      sites_[place] = site;
      for (std::size_t k = 0; k < dimensions_; ++k)
        sorted_[place * dimensions_ + k] = positions[site * dimensions_ + k];
      if (measures_.profile)
        ++counts[measures_.profile_start() + profile_bin(positions[site * dimensions_ + 1])];
    }
    for (std::uint32_t cell = 0; cell + 1 < starts_.size(); ++cell) {
      for (std::uint32_t x = 0; x < std::min(3U, cells_[0]); ++x) {
        for (std::uint32_t y = 0; y < std::min(3U, cells_[1]); ++y) {
          const std::uint32_t other =
              (cell / cells_[1] + x + cells_[0] - 1) % cells_[0] * cells_[1] +
              (cell % cells_[1] + y + cells_[1] - 1) % cells_[1];
          if (other >= cell) pair_columns(cell, other, counts.data());
        }
      }
    }
  }

 private:
  void pair_columns(std::uint32_t cell, std::uint32_t other, std::int64_t* counts) {
    const std::uint32_t own_sites = params_.body.sites;
    const int bins = measures_.pair_bins;
    for (std::size_t i = starts_[cell]; i < starts_[cell + 1]; ++i) {
      const std::size_t first = other == cell ? i + 1 : starts_[other];
      const std::size_t count = starts_[other + 1] - first;
      kernels_.bin_pairs(params_, &sorted_[i * dimensions_], sorted_.data() + first * dimensions_,
                         count, bins, bins_.data());
      const std::uint32_t first_own = sites_[i] - sites_[i] % own_sites;
      const int species = measures_.species_of(sites_[i]);
      for (std::size_t j = 0; j < count; ++j) {
        const std::uint32_t site = sites_[first + j];
        const int start =
            measures_.species == 1 ? 0 : measures_.pair_start(species, measures_.species_of(site));
        // Without a branch, which would be mispredicted for a fifth of the pairs.
        const std::uint32_t counts_here =
            one_if(bins_[j] < bins) & one_if(site - first_own >= own_sites);
        counts[start + (counts_here != 0 ? bins_[j] : j % 4)] += counts_here;
      }
    }
  }

  const Params& params_;
  const Measures& measures_;
  const SimdKernels& kernels_;
  std::size_t dimensions_;
  std::array<std::uint32_t, 2> cells_{};
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> sites_;
  std::vector<std::uint32_t> sorted_;
  std::vector<int> bins_;
};

}  // namespace chainswarm
