// Some replicas of an Ensemble on one device: buffers, the launch loop and the read-back.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include <algorithm>
#include <chrono>

#include "generated/shapes.hpp"
#include "kernels/cuda/correlate.cuh"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/team.cuh"
#include "kernels/engine.hpp"

namespace chainswarm::gpu {

// How replicas are laid over blocks and memory.
struct Placement {
  bool cells;
  std::uint32_t replicas_per_block;
  std::uint32_t shared_bytes_per_replica;
};

inline Placement place(const Params& params, const Grid& grid, const CudaOptions& options) {
  // What a block may use on every architecture without opting in to more, less the kernel's own.
  constexpr std::uint32_t kSharedBytes = 48 * 1024 - 256;
  // Beyond this, too few warps fit on a multiprocessor, and its cache does better.
  constexpr std::uint32_t kMostSharedBytesPerWarp = 16 * 1024;
  const std::uint32_t teams_per_warp = std::max(1U, kWarpLanes / options.team);
  using Scan = ScanWorld<2>;

  Placement placement{};
  const auto row_bytes = static_cast<std::uint32_t>(params.dimensions * sizeof(std::uint32_t));
  const std::uint32_t room =
      options.team > kWarpLanes ? kSharedBytes : kMostSharedBytesPerWarp / teams_per_warp;
  std::uint32_t bytes = Scan::rows_reserved(params, options.team) * row_bytes;
  placement.cells = params.sites > Scan::kMostSitesPerLane * options.team || bytes > room ||
                    options.search >= Search::kCells;
  if (placement.cells) {
    bytes = params.rows.all * row_bytes + 2 * CellList<2>::links_needed(grid, params.sites);
    if (bytes > room || options.search == Search::kCellsInGlobalMemory) bytes = 0;
  }
  placement.shared_bytes_per_replica = (bytes + 15) / 16 * 16;

  std::uint32_t warps = options.team > kWarpLanes ? 1 : kLargestBlock / kWarpLanes;
  if (options.replicas_per_block > 0)
    warps = std::clamp<std::uint32_t>(options.replicas_per_block / teams_per_warp, 1, warps);
  while (warps * teams_per_warp * placement.shared_bytes_per_replica > kSharedBytes) --warps;
  placement.replicas_per_block = warps * teams_per_warp;
  return placement;
}

// A launch that only stragglers kept going says nothing of how long a full one would take.
inline std::uint32_t paced(std::uint32_t steps, double seconds, double share_unfinished) {
  constexpr double kLaunchSeconds = 0.05;
  const double factor = std::min(kLaunchSeconds / seconds, share_unfinished > 0.9 ? 4.0 : 1.0);
  return static_cast<std::uint32_t>(std::clamp(steps * factor, 16.0, 1e6));
}

// What a replica takes of the card's memory, when it keeps `batch` snapshots.
inline std::size_t bytes_per_replica(const Params& params, const Measures& measures,
                                     std::size_t batch) {
  const std::size_t positions = sizeof(std::uint32_t) * params.rows.all * params.dimensions;
  return 2 * positions + sizeof(ChainRecord) + batch * (positions + 8 + sizeof(TermSums)) +
         measures.channel_count *
             (8 + kLevels * sizeof(Recent) + sizeof(std::int32_t) * kLargestBatch);
}

// Its methods must be called with its device current.
class DeviceRun {
 public:
  DeviceRun(const Params& params, const Measures& measures, Ensemble& ensemble, ReplicaRange range,
            const CudaOptions& options, std::uint32_t batch)
      : params_(params),
        measures_(measures),
        ensemble_(ensemble),
        range_(range),
        offset_(range.first - ensemble.range.first),
        words_(ensemble.words_per_replica()),
        channels_(measures.channel_count),
        series_replicas_(std::clamp(ensemble.series.size(), offset_, offset_ + range.count) -
                         offset_),
        grid_(grid_for(params)),
        placement_(place(params, grid_, options)),
        blocks_((range.count + placement_.replicas_per_block - 1) / placement_.replicas_per_block),
        team_(options.team),
        batch_(batch),
        fixed_steps_(options.steps_per_launch),
        positions_(padded_replicas() * words_, work_.get()),
        chains_(padded_replicas(), work_.get()),
        links_(placement_.shared_bytes_per_replica == 0
                   ? padded_replicas() * CellList<2>::links_needed(grid_, params.sites)
                   : 0,
               work_.get()),
        unfinished_(1, work_.get()),
        recent_(range.count * channels_ * kLevels, work_.get()),
        sums_(range.count * channels_, work_.get()),
        tallies_(ensemble.tallies.size(), work_.get()),
        pair_counts_(ensemble.pair_counts.size(), work_.get()),
        host_unfinished_(make_pinned<std::uint32_t>(1)),
        host_series_(make_pinned<std::int32_t>(1 + series_replicas_ * channels_ * kLargestBatch)) {
    for_each_replica_array([&](auto* host, auto* device, std::size_t bytes) {
      check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, work_.get()),
            "uploading the replicas");
    });
    wait();
  }

  // Launches until the legs are done or `steps` are taken. No launch is long, because a
  // workstation's display watchdog would end it.
  void run(const Legs& legs, std::uint64_t steps, bool snapshots) {
    AdvanceJob job{params_,
                   grid_,
                   legs,
                   true,
                   launched_,
                   team_,
                   0,
                   range_.first,
                   range_.count,
                   placement_.shared_bytes_per_replica,
                   positions_.data(),
                   links_.data(),
                   chains_.data(),
                   snapshots ? snapshots_.data() : nullptr,
                   virials_.data(),
                   unfinished_.data()};
    const LaunchShape shape{
        blocks_, placement_.replicas_per_block * team_,
        std::size_t{placement_.replicas_per_block} * placement_.shared_bytes_per_replica};
    do {
      const std::uint32_t allowance = fixed_steps_ > 0 ? fixed_steps_ : steps_per_launch_;
      job.most_steps = static_cast<std::uint32_t>(std::min<std::uint64_t>(allowance, steps));
      steps -= job.most_steps;
      const auto start = std::chrono::steady_clock::now();
      unfinished_.clear(work_.get());
      with_shape(params_, [&]<class Shape>(std::type_identity<Shape>) {
        launch(ShapeKernels<Shape>::advance(params_, placement_.cells), shape, work_.get(), job);
      });
      check(cudaMemcpyAsync(host_unfinished_.get(), unfinished_.data(), sizeof(std::uint32_t),
                            cudaMemcpyDeviceToHost, work_.get()),
            "reading the launch's outcome");
      collect_series();  // of the previous batch, while the device works
      wait();
      if (job.most_steps == allowance) {
        steps_per_launch_ =
            paced(steps_per_launch_,
                  std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                  *host_unfinished_ / static_cast<double>(range_.count));
      }
      job.links_hold = launched_ = true;
      job.begins = false;
    } while (*host_unfinished_ != 0 && steps > 0);
  }

  // Returns with the measurements still under way.
  void sample(const Legs& legs, std::uint64_t first_sample) {
    if (snapshots_.size() == 0) {
      virials_ = {std::size_t{range_.count} * batch_, work_.get()};
      terms_ = {virials_.size(), work_.get()};
      snapshots_ = {virials_.size() * words_ + kSpareRows * params_.dimensions, work_.get()};
      values_ = {range_.count * channels_ * kLargestBatch, work_.get()};
    }
    run(legs, kForever, true);

    MeasureJob job{params_,
                   measures_,
                   {},
                   range_.first,
                   first_sample,
                   legs.count,
                   0,
                   snapshots_.data(),
                   virials_.data(),
                   terms_.data(),
                   values_.data(),
                   recent_.data(),
                   sums_.data(),
                   tallies_.data(),
                   pair_counts_.data()};
    // g(r) looks at all pairs. This many of them take some tens of milliseconds.
    constexpr std::size_t kPairsPerLaunch = std::size_t{1} << 33U;
    const std::size_t slots = std::size_t{range_.count} * legs.count;
    const std::size_t slots_per_launch =
        std::max<std::size_t>(1, kPairsPerLaunch / ((params_.sites + 64) * words_));
    const std::size_t with_voronoi =
        std::size_t{range_.below(measures_.voronoi_replicas)} * legs.count;
    for (std::size_t first = 0, blocks = 0; first < slots; first += blocks) {
      job.first_slot = static_cast<std::uint32_t>(first);
      blocks = std::min(slots_per_launch, (first < with_voronoi ? with_voronoi : slots) - first);
      const bool searches = first < with_voronoi || params_.pairs.potential != PotentialId::kHard;
      job.grid = searches && params_.sites > 256 ? grid_ : Grid{};
      const std::size_t links =
          job.grid.size() > 0 ? CellList<2>::links_needed(grid_, params_.sites) : 0;
      with_shape(params_, [&]<class Shape>(std::type_identity<Shape>) {
        launch(ShapeKernels<Shape>::observe(first < with_voronoi),
               {blocks, kMeasureThreads, links * sizeof(std::uint16_t)}, work_.get(), job);
        launch(ShapeKernels<Shape>::pairs(),
               {blocks, kMeasureThreads, measures_.counts() * sizeof(unsigned)}, work_.get(), job);
      });
    }
    thrust::for_each_n(policy(), thrust::counting_iterator<std::uint32_t>(0), slots,
                       FindChannels{job});
    thrust::for_each_n(policy(), thrust::counting_iterator<std::uint32_t>(0), sums_.size(),
                       CorrelateRow{job});

    check(cudaEventRecord(measured_.get(), work_.get()), "recording an event");
    check(cudaStreamWaitEvent(copies_.get(), measured_.get(), 0), "ordering streams");
    check(cudaMemcpyAsync(host_series_.get(), values_.data(),
                          series_replicas_ * channels_ * kLargestBatch * sizeof(std::int32_t),
                          cudaMemcpyDeviceToHost, copies_.get()),
          "copying the series");
    check(cudaEventRecord(copied_.get(), copies_.get()), "recording an event");
    samples_in_flight_ = static_cast<int>(legs.count);
  }

  void download_positions(std::size_t replicas) {
    const std::size_t own = std::clamp(replicas, offset_, offset_ + range_.count) - offset_;
    check(
        cudaMemcpyAsync(ensemble_.positions_of(offset_), positions_.data(),
                        own * words_ * sizeof(std::uint32_t), cudaMemcpyDeviceToHost, work_.get()),
        "downloading the replicas");
    wait();
  }

  // The device's tallies hold only what was added since the last download.
  void download() {
    collect_series();
    wait();  // a copy to ordinary memory would spin until then
    std::vector<Tally> tallies(tallies_.size());
    std::vector<std::int64_t> pair_counts(pair_counts_.size());
    const auto fetch = [&](auto* host, auto* device, std::size_t bytes) {
      check(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, work_.get()),
            "downloading the replicas");
    };
    for_each_replica_array(fetch);
    fetch(tallies.data(), tallies_.data(), tallies.size() * sizeof(Tally));
    fetch(pair_counts.data(), pair_counts_.data(), pair_counts.size() * sizeof(std::int64_t));
    tallies_.clear(work_.get());
    pair_counts_.clear(work_.get());
    wait();
    ensemble_.add_tallies(tallies, pair_counts);
  }

 private:
#ifdef __CUDACC__
  [[nodiscard]] decltype(thrust::cuda::par_nosync.on(nullptr)) policy() const {
    return thrust::cuda::par_nosync.on(work_.get());
  }
#else
  static decltype(thrust::device) policy() { return thrust::device; }
#endif

  [[nodiscard]] std::size_t padded_replicas() const {
    return blocks_ * placement_.replicas_per_block;
  }

  template <class Copy>
  void for_each_replica_array(Copy copy) {
    const auto rows = [&]<class T>(std::vector<T>& host, Buffer<T>& device) {
      const std::size_t width = host.size() / ensemble_.range.count;
      copy(host.data() + offset_ * width, device.data(), range_.count * width * sizeof(T));
    };
    rows(ensemble_.positions, positions_);
    rows(ensemble_.chains, chains_);
    rows(ensemble_.recent, recent_);
    rows(ensemble_.sums, sums_);
  }

  void wait() {
    check(cudaEventRecord(idle_.get(), work_.get()), "recording an event");
    check(cudaEventSynchronize(idle_.get()), "running a kernel");
  }

  void collect_series() {
    if (samples_in_flight_ == 0) return;
    check(cudaEventSynchronize(copied_.get()), "measuring the samples");
    for (std::size_t i = 0; i < series_replicas_; ++i) {
      ensemble_.extend_series(offset_ + i, host_series_.get() + i * channels_ * kLargestBatch,
                              measures_.channel_count, samples_in_flight_);
    }
    samples_in_flight_ = 0;
  }

  Params params_;
  Measures measures_;
  Ensemble& ensemble_;
  ReplicaRange range_;
  std::size_t offset_;  // of range_ in the ensemble
  std::size_t words_;
  std::size_t channels_;
  std::size_t series_replicas_;
  Grid grid_;
  Placement placement_;
  std::size_t blocks_;
  unsigned team_;
  std::uint32_t batch_;
  std::uint32_t fixed_steps_;
  bool launched_ = false;
  std::uint32_t steps_per_launch_ = 64;
  int samples_in_flight_ = 0;

  StreamOwner work_ = make_stream();
  StreamOwner copies_ = make_stream();
  EventOwner idle_ = make_event();
  EventOwner measured_ = make_event();
  EventOwner copied_ = make_event();

  Buffer<std::uint32_t> positions_;
  Buffer<ChainRecord> chains_;
  Buffer<std::uint16_t> links_;
  Buffer<std::uint32_t> unfinished_;
  Buffer<Recent> recent_;
  Buffer<std::int64_t> sums_;
  Buffer<Tally> tallies_;
  Buffer<std::int64_t> pair_counts_;
  Buffer<std::uint32_t> snapshots_;
  Buffer<std::int64_t> virials_;
  Buffer<TermSums> terms_;
  Buffer<std::int32_t> values_;
  Pinned<std::uint32_t> host_unfinished_;
  Pinned<std::int32_t> host_series_;
};

}  // namespace chainswarm::gpu
