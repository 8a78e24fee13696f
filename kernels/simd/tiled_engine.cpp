// Cuts every replica into tiles, deals packs of tiles out to threads, and pastes them back.
#include "kernels/simd/tiled_engine.hpp"

#include "kernels/simd/pair_counter.hpp"
#include "kernels/simd/recorder.hpp"
#include "kernels/simd/sorting.hpp"
#include "kernels/tiles.hpp"

namespace chainswarm {
namespace {

template <int Dim>
class TiledEngine final : public Engine {
 public:
  TiledEngine(const Params& params, const Measures& measures, Swarm& swarm, CpuOptions options)
      : params_(params),
        measures_(measures),
        swarm_(swarm),
        options_(std::move(options)),
        kernels_(simd_kernels(options_.path.c_str())),
        members_(swarm.range.count),
        recorder_(params_, measures_, swarm, kernels_) {}

  void advance(const Legs& legs) override {
    for (std::uint32_t leg = 0; leg < legs.count; ++leg) run_round(legs.ticks);
  }

  void step(std::uint32_t steps) override { advance(rounds_for_steps(params_, steps)); }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    for (std::uint32_t legs_left = legs.count; legs_left > 0; --legs_left) {
      run_round(legs.ticks);
      if (!legs.ends_in_sample(legs_left)) continue;
      parallel_for_nested(swarm_.range.count, options_.threads,
                          [&](std::size_t index, int threads) {
                            measure(index, first_sample + legs.sample_of(legs_left), threads);
                          });
    }
  }

  [[nodiscard]] std::uint32_t largest_batch() const override { return kLargestBatch; }
  void download() override { swarm_.carry(); }

 private:
  using Row = Point<float, Dim>;

  struct Tile {
    std::uint32_t index;  // of its replica
    std::uint32_t number;
    TileCounts counts;
    const std::uint32_t* particles;
  };

  [[nodiscard]] TiledSystem<Dim> system(std::size_t index) const {
    return {params_, static_cast<std::uint32_t>(swarm_.range.first + index),
            reinterpret_cast<Row*>(swarm_.positions_of(index)), swarm_.chains[index].steps};
  }

  void run_round(std::uint64_t ticks) {
    list_tiles();
    chains_.resize(tiles_.size());
    // A pack takes about as long however full it is, so each thread gets the same number of them.
    const std::size_t threads = options_.threads;
    const std::size_t at_once = threads * kernels_.lanes;
    const bool solo = kernels_.advance_one != nullptr &&
                      (options_.listing ? options_.listing == Listing::kSolo
                                        : tiles_.size() <= kMostSolo * threads);
    const std::size_t packs =
        solo ? tiles_.size()
             : std::min(tiles_.size(), (tiles_.size() + at_once - 1) / at_once * threads);
    parallel_for(packs, options_.threads, [&](std::size_t pack) {
      run_pack(tiles_.size() * pack / packs, tiles_.size() * (pack + 1) / packs, ticks,
               solo ? kernels_.advance_one : kernels_.advance);
    });
    for (std::size_t i = 0; i < tiles_.size(); ++i) {
      add_counts(swarm_.chains[tiles_[i].index], chains_[i],
                 [](std::uint32_t& word, std::uint32_t amount) {
                   return std::exchange(word, word + amount);
                 });
    }
    for (ChainRecord& chain : swarm_.chains) chain.steps.add(1);
  }

  // Those that have a free particle, the fullest first, so that a pack's lanes have about equal
  // work.
  void list_tiles() {
    const Tiling tiling = params_.tiling;
    parallel_for_nested(members_.size(), options_.threads, [&](std::size_t index, int threads) {
      const TiledSystem<Dim> whole = system(index);
      const Row origin = whole.origin();
      members_[index].sort(params_.particles, std::size_t{2} * tiling.tiles(), threads,
                           [&](std::uint32_t particle, auto visit) {
                             tiling.for_each_tile_of(whole.centre_of(particle), origin,
                                                     [&](std::size_t tile, bool is_free) {
                                                       visit(2 * tile + (is_free ? 0 : 1));
                                                     });
                           });
    });
    tiles_.clear();
    for (std::uint32_t index = 0; index < members_.size(); ++index) {
      const Bins& bins = members_[index];
      for (std::uint32_t number = 0; number < tiling.tiles(); ++number) {
        const std::size_t bin = std::size_t{2} * number;
        if (const std::uint32_t free = bins.size_of(bin); free > 0)
          tiles_.push_back({index,
                            number,
                            {free, free + bins.size_of(bin + 1)},
                            &bins.things[bins.starts[bin]]});
      }
    }
    std::ranges::sort(tiles_, std::greater{}, [](const Tile& tile) { return tile.counts.free; });
  }

  // Other packs meanwhile write only their own free particles, which this one does not read.
  void run_pack(std::size_t first, std::size_t end, std::uint64_t ticks,
                SimdKernels::Advance loop) {
    std::uint32_t capacity = 0;
    for (std::size_t i = first; i < end; ++i) capacity = std::max(capacity, tiles_[i].counts.all);
    const Params params = tile_params(params_, capacity);
    std::vector<Row> rows((end - first) * params.rows.all);
    const auto rows_of = [&](std::size_t i) { return &rows[(i - first) * params.rows.all]; };

    for (std::size_t i = first; i < end; ++i) {
      const Tile& tile = tiles_[i];
      const TiledSystem<Dim> whole = system(tile.index);
      chains_[i] = whole.begin_tile(tile.number, tile.counts, ticks, rows_of(i), params.rows);
      for (std::uint32_t slot = 0; slot < tile.counts.all; ++slot)
        whole.cut(tile.particles[slot], slot, rows_of(i), params.rows);
    }
    loop(params, buckets_for_moves(params, 0),
         {0, static_cast<int>(end - first), reinterpret_cast<std::uint32_t*>(rows.data()),
          &chains_[first], nullptr, nullptr},
         kRoundLeg, ~0U);
    for (std::size_t i = first; i < end; ++i) {
      const Tile& tile = tiles_[i];
      const TiledSystem<Dim> whole = system(tile.index);
      for (std::uint32_t slot = 0; slot < tile.counts.free; ++slot)
        whole.paste(tile.particles[slot], slot, rows_of(i), params.rows, chains_[i]);
    }
  }

  void measure(std::size_t index, std::uint64_t sample, int threads) {
    const std::uint32_t* const rows = swarm_.positions_of(index);
    const TermSums terms =
        terms_of_tiled(params_, measures_, swarm_.range.first + index < measures_.bond_replicas,
                       rows, {threads, options_.path});
    std::vector<std::int64_t> pair_counts;
    if (sample % measures_.pair_stride == 0) {
      pair_counts.resize(measures_.counts());
      PairCounter(params_, measures_, kernels_, threads).add(rows, pair_counts);
      CentreCounter(params_, measures_, kernels_, threads).add(rows, pair_counts);
    }
    const auto virial = static_cast<std::int64_t>(value_of(swarm_.chains[index].virial));
    recorder_.record(index, sample, {&terms, 1}, &virial, pair_counts);
  }

  Params params_;
  Measures measures_;
  Swarm& swarm_;
  CpuOptions options_;
  const SimdKernels& kernels_;
  std::vector<Bins>
      members_;  // by replica. Each tile has a bin of free ones and one of frozen ones.
  std::vector<Tile> tiles_;
  std::vector<ChainRecord> chains_;  // of those
  Recorder recorder_;
};

}  // namespace

TermSums terms_of_tiled(const Params& params, const Measures& measures, bool with_bonds,
                        const std::uint32_t* rows, const CpuOptions& options) {
  const std::size_t width = params.dimensions;
  const Grid grid = with_bonds || params.pairs.is_soft() ? grid_for(params, 2) : Grid{{1, 1, 1}};
  Bins cells;
  cells.sort(params.sites, grid.size(), options.threads, [&](std::size_t site, auto visit) {
    visit(grid.cell_of(rows + site * width, params.dimensions));
  });
  std::vector<std::uint32_t> positions(params.sites * width + 1);
  parallel_for_stretches(params.sites, options.threads, [&](std::size_t first, std::size_t end) {
    for (std::size_t place = first; place < end; ++place) {
      for (std::size_t k = 0; k < width; ++k)
        positions[place * width + k] = rows[cells.things[place] * width + k];
    }
  });

  const SortedSites sorted{rows, grid, cells.starts.data(), cells.things.data(), positions.data()};
  const SimdKernels& kernels = simd_kernels(options.path.c_str());
  TermSums totals{};
  std::mutex lock;
  parallel_for_stretches(
      params.sites, options.threads, [&](std::uint32_t first, std::uint32_t end) {
        TermSums sums{};
        kernels.measure_sorted(params, measures, with_bonds, sorted, first, end, sums);
        const std::scoped_lock held(lock);
        std::ranges::transform(totals, sums, totals.begin(), std::plus{});
      });
  return totals;
}

std::unique_ptr<Engine> make_tiled_engine(const Params& params, const Measures& measures,
                                          Swarm& swarm, const CpuOptions& options) {
  if (params.dimensions == 2)
    return std::make_unique<TiledEngine<2>>(params, measures, swarm, options);
  return std::make_unique<TiledEngine<3>>(params, measures, swarm, options);
}

}  // namespace chainswarm
