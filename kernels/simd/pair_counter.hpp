// The counts for g(r) and the density profile, in a time that grows as N in large boxes.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/simd/kernels.hpp"
#include "kernels/simd/sorting.hpp"
#include "src/state/conditions.hpp"

namespace chainswarm {

class PairCounter {
 public:
  PairCounter(const Params& params, const Measures& measures, const SimdKernels& kernels,
              int threads = 1)
      : params_(params),
        measures_(measures),
        kernels_(kernels),
        dimensions_(params.dimensions),
        bins_(measures.pair_bins),
        plane_(params.sites + kBinnedAtOnce),
        shares_(std::min<std::size_t>(threads, 1 + params.sites / 4096)) {}

  void add(const std::uint32_t* rows, std::span<std::int64_t> counts,
           std::uint32_t profile_shift = 0) {
    add(rows, own_box(params_, rows), counts);
    for (std::size_t site = 0; site < params_.sites && measures_.profile_bins > 0; ++site)
      ++counts[measures_.profile_start() +
               profile_bin(point_of(rows, site), profile_shift, params_, measures_.profile_bins)];
  }

  // Sorts the sites into cells at least as wide as g(r) reaches, and pairs each cell with itself
  // and its later neighbours.
  void add(const std::uint32_t* positions, const Box& box, std::span<std::int64_t> counts) {
    box_ = box;
    for (std::size_t k = 0; k < dimensions_; ++k) {
      const auto fitting = static_cast<std::uint32_t>(0x1p32 * box.length_per_unit[k] /
                                                      (bins_ / double{kPairBinsPerLength} + 0.01));
      grid_.cells[k] = fitting > 3 ? fitting : 1;
    }
    const int threads = static_cast<int>(shares_.size());
    cells_.sort(params_.sites, grid_.size(), threads, [&](std::size_t site, auto visit) {
      visit(grid_.cell_of(positions + site * dimensions_, params_.dimensions));
    });
    sorted_.resize(plane_ * dimensions_);
    species_.resize(params_.sites);
    for (std::size_t place = 0; place < params_.sites; ++place) {
      const std::uint32_t site = cells_.things[place];
      species_[place] = measures_.species_of(site);
      for (std::size_t k = 0; k < dimensions_; ++k)
        sorted_[k * plane_ + place] = positions[site * dimensions_ + k];
    }
    const int kinds = Measures::pair_kind(measures_.species, 0);
    parallel_for(shares_.size(), threads, [&](std::size_t index) {
      Share& share = shares_[index];
      share.histogram.assign(static_cast<std::size_t>(kinds) * (bins_ + kBinnedAtOnce), 0);
      for (std::size_t cell = index; cell < grid_.size(); cell += shares_.size())
        pair_with_neighbours(static_cast<std::uint32_t>(cell), share);
    });
    for (const Share& share : shares_) {
      for (int kind = 0; kind < kinds; ++kind) {
        for (int bin = 0; bin < bins_; ++bin)
          counts[kind * bins_ + bin] += share.histogram[kind * (bins_ + kBinnedAtOnce) + bin];
      }
    }
    take_out_own_pairs(positions, counts);
  }

 private:
  // What one thread works with.
  struct Share {
    std::vector<int> found;
    std::vector<std::int64_t> histogram;  // of one sample, for each kind of pair
  };

  // In the plane, z is that of the container's centre.
  [[nodiscard]] Point<float, 3> point_of(const std::uint32_t* positions, std::size_t site) const {
    return make_vec<std::uint32_t, 3>(
        [&](std::size_t k) { return k < dimensions_ ? positions[site * dimensions_ + k] : 0; });
  }

  void pair_with_neighbours(std::uint32_t cell, Share& share) const {
    const auto& cells = grid_.cells;
    CellBlock<float> block;
    for (std::uint32_t k = 3, rest = cell; k-- > 0; rest /= cells[k]) {
      block.first[k] = (rest + cells[k] - 1) % cells[k];
      block.count[k] = std::min(3U, cells[k]);
    }
    for (std::uint32_t x = 0; x < block.count[0]; ++x) {
      for (std::uint32_t y = 0; y < block.count[1]; ++y) {
        for (std::uint32_t z = 0; z < block.count[2]; ++z) {
          if (const std::uint32_t other = block.cell<3>({x, y, z}, grid_); other >= cell)
            pair_cells(cell, other, share);
        }
      }
    }
  }

  // Pairs that are too far apart are counted too, beyond the last bin: a branch would be
  // mispredicted.
  void pair_cells(std::uint32_t cell, std::uint32_t other, Share& share) const {
    const std::vector<std::uint32_t>& starts = cells_.starts;
    share.found.resize(
        std::max<std::size_t>(share.found.size(), cells_.size_of(other) + kBinnedAtOnce));
    std::int64_t* const histogram = share.histogram.data();
    int* const found = share.found.data();
    for (std::size_t i = starts[cell]; i < starts[cell + 1]; ++i) {
      const std::size_t first = other == cell ? i + 1 : starts[other];
      const std::size_t count = starts[other + 1] - first;
      kernels_.bin_pairs(box_, params_.dimensions, &sorted_[i], &sorted_[first], plane_, count,
                         bins_, found);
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
  void take_out_own_pairs(const std::uint32_t* positions, std::span<std::int64_t> counts) const {
    const std::uint32_t own_sites = params_.body.sites;
    for (std::uint32_t first = 0; first < params_.sites && own_sites > 1; first += own_sites) {
      for (std::uint32_t a = first + 1; a < first + own_sites; ++a) {
        for (std::uint32_t b = first; b < a; ++b) {
          const int bin = pair_bin(point_of(positions, a), point_of(positions, b), box_);
          if (bin < bins_) --counts[bin];
        }
      }
    }
  }

  const Params& params_;
  const Measures& measures_;
  const SimdKernels& kernels_;
  std::size_t dimensions_;
  int bins_;
  std::size_t plane_;
  Box box_{};  // of the present sample
  Grid grid_{{1, 1, 1}};
  Bins cells_;
  std::vector<std::uint8_t> species_;  // by place
  std::vector<std::uint32_t> sorted_;  // [axis][place]
  std::vector<Share> shares_;
};

// The same for the centres of bodies, which it takes for a system of spheres.
class CentreCounter {
 public:
  CentreCounter(const Params& params, const Measures& measures, const SimdKernels& kernels,
                int threads = 1)
      : params_(params),
        first_bin_(measures.centre_start()),
        of_centres_(as_spheres(params)),
        only_pairs_(with_bins(measures.centre_bins)),
        counter_(of_centres_, only_pairs_, kernels, threads) {}
  CentreCounter(const CentreCounter&) = delete;
  CentreCounter& operator=(const CentreCounter&) = delete;

  void add(const std::uint32_t* rows, std::span<std::int64_t> counts) {
    if (only_pairs_.pair_bins == 0) return;
    centres_.clear();
    for (std::size_t index = 0; index < params_.particles; ++index) {
      const std::uint32_t* const row = rows + centre_row(params_.rows, index) * params_.dimensions;
      centres_.insert(centres_.end(), row, row + params_.dimensions);
    }
    counter_.add(centres_.data(), own_box(params_, rows), counts.subspan(first_bin_));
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
