// Some replicas of an Ensemble on one device: buffers, the launch loop and the read-back.
#pragma once

#include <thrust/device_vector.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include <algorithm>
#include <chrono>

#include "kernels/cuda/advance.cuh"
#include "kernels/cuda/measure.cuh"
#include "kernels/cuda/runtime.hpp"
#include "kernels/engine.hpp"
#include "src/models.hpp"

#ifndef CHAINSWARM_TEAM_WIDTH
#define CHAINSWARM_TEAM_WIDTH 8
#endif

namespace chainswarm::gpu {

inline constexpr unsigned kTeamWidth = CHAINSWARM_TEAM_WIDTH;

// How replicas are laid over blocks and memory.
struct Placement {
  bool cells;
  std::uint32_t replicas_per_block;
  std::uint32_t shared_bytes_per_replica;
};

inline Placement place(const Params& params, const Grid& grid, const CudaOptions& options) {
  // What a block may use on every architecture, without opting in to more.
  constexpr std::uint32_t kSharedBytes = 48 * 1024;
  // Beyond this, too few warps fit on a multiprocessor, and its cache does better.
  constexpr std::uint32_t kMostSharedBytesPerWarp = 16 * 1024;
  constexpr std::uint32_t kTeamsPerWarp = kWarpLanes / kTeamWidth;
  using Scan = ScanWorld<2, kTeamWidth>;

  Placement placement{};
  placement.cells = params.sites > Scan::kMostSites || options.search == Search::kCells ||
                    options.search == Search::kCellsInGlobalMemory;
  const auto site_bytes = static_cast<std::uint32_t>(params.dimensions * sizeof(std::uint32_t));
  std::uint32_t bytes = Scan::sites_reserved(params.sites) * site_bytes;
  if (placement.cells) {
    bytes = params.sites * site_bytes + 2 * CellList<2>::links_needed(grid, params.sites);
    if (bytes * kTeamsPerWarp > kMostSharedBytesPerWarp ||
        options.search == Search::kCellsInGlobalMemory) {
      bytes = 0;
    }
  }
  placement.shared_bytes_per_replica = (bytes + 7) / 8 * 8;

  std::uint32_t warps = kLargestBlock / kWarpLanes;
  if (options.replicas_per_block > 0) {
    warps = std::clamp<std::uint32_t>(options.replicas_per_block / kTeamsPerWarp, 1, warps);
  }
  while (warps * kTeamsPerWarp * placement.shared_bytes_per_replica > kSharedBytes) --warps;
  placement.replicas_per_block = warps * kTeamsPerWarp;
  return placement;
}

// Its methods must be called with its device current.
class DeviceRun {
 public:
  DeviceRun(const Params& params, const Measures& measures, Ensemble& ensemble, ReplicaRange range,
            const CudaOptions& options)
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
        fixed_steps_(options.steps_per_launch),
        positions_(padded_replicas() * words_),
        chains_(padded_replicas()),
        links_(placement_.shared_bytes_per_replica == 0
                   ? padded_replicas() * CellList<2>::links_needed(grid_, params.sites)
                   : 0),
        unfinished_(1),
        recent_(range.count * channels_ * kLevels),
        sums_(range.count * channels_),
        tallies_(ensemble.tallies.size()),
        pair_counts_(ensemble.pair_counts.size()),
        host_unfinished_(make_pinned<std::uint32_t>(1)),
        host_series_(make_pinned<std::int32_t>(1 + series_replicas_ * channels_ * kLargestBatch)) {
    wait_for_thrust();
    for_each_replica_array([&](auto* host, auto* device, std::size_t bytes) {
      check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, work_.get()),
            "uploading the replicas");
    });
    wait();
  }

  [[nodiscard]] std::uint32_t largest_batch() const {
    constexpr std::size_t kSnapshotBytes = std::size_t{512} << 20U;
    return static_cast<std::uint32_t>(std::clamp<std::size_t>(
        kSnapshotBytes / (range_.count * words_ * sizeof(std::uint32_t)), 1, kLargestBatch));
  }

  // Launches until the legs are done or `steps` are taken. No launch is long, because a
  // workstation's display watchdog would end it.
  void run(const Legs& legs, std::uint64_t steps, bool snapshots) {
    AdvanceJob job{params_,
                   grid_,
                   legs,
                   true,
                   0,
                   range_.first,
                   range_.count,
                   placement_.shared_bytes_per_replica,
                   data(positions_),
                   data(links_),
                   data(chains_),
                   snapshots ? data(snapshots_) : nullptr,
                   data(virials_),
                   data(unfinished_)};
    const LaunchShape shape{
        blocks_, placement_.replicas_per_block * kTeamWidth,
        std::size_t{placement_.replicas_per_block} * placement_.shared_bytes_per_replica};
    do {
      const std::uint32_t allowance = fixed_steps_ > 0 ? fixed_steps_ : steps_per_launch_;
      job.most_steps = static_cast<std::uint32_t>(std::min<std::uint64_t>(allowance, steps));
      steps -= job.most_steps;
      const auto start = std::chrono::steady_clock::now();
      clear(unfinished_);
      with_model(params_, [&]<class Model>(Model /*model*/) {
        launch(placement_.cells ? advance_kernel<Model, kTeamWidth, true>
                                : advance_kernel<Model, kTeamWidth, false>,
               shape, work_.get(), job);
      });
      check(cudaMemcpyAsync(host_unfinished_.get(), data(unfinished_), sizeof(std::uint32_t),
                            cudaMemcpyDeviceToHost, work_.get()),
            "reading the launch's outcome");
      collect_series();  // of the previous batch, while the device works
      wait();
      if (*host_unfinished_ != 0 && job.most_steps == allowance) {
        pace(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      }
      job.begins = false;
    } while (*host_unfinished_ != 0 && steps > 0);
  }

  // Returns with the measurements still under way.
  void sample(const Legs& legs, std::uint64_t first_sample) {
    if (snapshots_.empty()) {
      virials_.resize(std::size_t{range_.count} * largest_batch());
      snapshots_.resize(virials_.size() * words_);
      values_.resize(range_.count * channels_ * kLargestBatch);
      wait_for_thrust();
    }
    run(legs, kForever, true);

    MeasureJob job{params_,     measures_,        range_.first,      first_sample,  legs.count,
                   0,           data(snapshots_), data(virials_),    data(values_), data(recent_),
                   data(sums_), data(tallies_),   data(pair_counts_)};
    // Both kernels look at all pairs. This many of them take some tens of milliseconds.
    constexpr std::size_t kPairsPerLaunch = std::size_t{1} << 33U;
    const std::size_t slots = std::size_t{range_.count} * legs.count;
    const std::size_t slots_per_launch = kPairsPerLaunch / ((params_.sites + 64) * words_);
    for (std::size_t first = 0; first < slots; first += slots_per_launch) {
      job.first_slot = static_cast<std::uint32_t>(first);
      const LaunchShape shape{std::min(slots_per_launch, slots - first), kMeasureThreads};
      with_shape(params_.shape, [&]<class Shape>(Shape /*shape*/) {
        launch(observe_kernel<Shape>, shape, work_.get(), job);
        launch(pair_kernel<Shape>, shape, work_.get(), job);
      });
    }
    thrust::for_each_n(policy(), thrust::counting_iterator<std::uint32_t>(0), sums_.size(),
                       CorrelateRow{job});

    check(cudaEventRecord(measured_.get(), work_.get()), "recording an event");
    check(cudaStreamWaitEvent(copies_.get(), measured_.get(), 0), "ordering streams");
    check(cudaMemcpyAsync(host_series_.get(), data(values_),
                          series_replicas_ * channels_ * kLargestBatch * sizeof(std::int32_t),
                          cudaMemcpyDeviceToHost, copies_.get()),
          "copying the series");
    samples_in_flight_ = static_cast<int>(legs.count);
  }

  // The device's tallies hold only what was added since the last download.
  void download() {
    collect_series();
    std::vector<Tally> tallies(tallies_.size());
    std::vector<std::int64_t> pair_counts(pair_counts_.size());
    const auto fetch = [&](auto* host, auto* device, std::size_t bytes) {
      check(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, work_.get()),
            "downloading the replicas");
    };
    for_each_replica_array(fetch);
    fetch(tallies.data(), data(tallies_), tallies.size() * sizeof(Tally));
    fetch(pair_counts.data(), data(pair_counts_), pair_counts.size() * sizeof(std::int64_t));
    clear(tallies_);
    clear(pair_counts_);
    wait();
    ensemble_.add_tallies(tallies, pair_counts);
  }

 private:
  template <class T>
  static T* data(thrust::device_vector<T>& buffer) {
    return thrust::raw_pointer_cast(buffer.data());
  }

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
    const auto rows = [&]<class T>(std::vector<T>& host, thrust::device_vector<T>& device) {
      const std::size_t width = host.size() / ensemble_.range.count;
      copy(host.data() + offset_ * width, data(device), range_.count * width * sizeof(T));
    };
    rows(ensemble_.positions, positions_);
    rows(ensemble_.chains, chains_);
    rows(ensemble_.recent, recent_);
    rows(ensemble_.sums, sums_);
  }

  template <class T>
  void clear(thrust::device_vector<T>& buffer) {
    check(cudaMemsetAsync(data(buffer), 0, buffer.size() * sizeof(T), work_.get()),
          "clearing a buffer");
  }

  void wait() { check(cudaStreamSynchronize(work_.get()), "running a kernel"); }

  // Thrust zeroes new buffers on the default stream, with which ours are not ordered.
  static void wait_for_thrust() { check(cudaStreamSynchronize(nullptr), "allocating buffers"); }

  void pace(double seconds) {
    constexpr double kLaunchSeconds = 0.05;
    const double factor = std::min(kLaunchSeconds / seconds, 4.0);
    steps_per_launch_ =
        static_cast<std::uint32_t>(std::clamp(steps_per_launch_ * factor, 16.0, 1e6));
  }

  void collect_series() {
    if (samples_in_flight_ == 0) return;
    check(cudaStreamSynchronize(copies_.get()), "measuring the samples");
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
  std::uint32_t fixed_steps_;
  std::uint32_t steps_per_launch_ = 64;
  int samples_in_flight_ = 0;

  thrust::device_vector<std::uint32_t> positions_;
  thrust::device_vector<ChainRecord> chains_;
  thrust::device_vector<std::uint16_t> links_;
  thrust::device_vector<std::uint32_t> unfinished_;
  thrust::device_vector<Recent> recent_;
  thrust::device_vector<std::int64_t> sums_;
  thrust::device_vector<Tally> tallies_;
  thrust::device_vector<std::int64_t> pair_counts_;
  thrust::device_vector<std::uint32_t> snapshots_;
  thrust::device_vector<std::int64_t> virials_;
  thrust::device_vector<std::int32_t> values_;
  Pinned<std::uint32_t> host_unfinished_;
  Pinned<std::int32_t> host_series_;
  StreamOwner work_ = make_stream();
  StreamOwner copies_ = make_stream();
  EventOwner measured_ = make_event();
};

}  // namespace chainswarm::gpu
