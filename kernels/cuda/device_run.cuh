// Some replicas of an Ensemble on one device: buffers, the launch loop and the read-back.
#pragma once

#include <algorithm>
#include <chrono>

#include "kernels/card_gate.hpp"
#include "kernels/cuda/measuring.cuh"

namespace chainswarm::gpu {

// A launch that only stragglers kept going says nothing of how long a full one would take.
inline std::uint32_t paced(std::uint32_t steps, double seconds, double share_unfinished) {
  constexpr double kLaunchSeconds = 0.05;
  const double factor = std::min(kLaunchSeconds / seconds, share_unfinished > 0.9 ? 4.0 : 1.0);
  return static_cast<std::uint32_t>(std::clamp(steps * factor, 16.0, 1e6));
}

// Its methods must be called with its device current.
class DeviceRun {
 public:
  DeviceRun(const Params& params, const Measures& measures, Ensemble& ensemble, ReplicaRange range,
            CudaOptions options, std::uint32_t batch)
      : params_(params),
        measures_(measures),
        ensemble_(ensemble),
        range_(range),
        offset_(range.first - ensemble.range.first),
        words_(ensemble.words_per_replica()),
        channels_(measures.channel_count),
        series_replicas_(std::clamp(ensemble.series.size(), offset_, offset_ + range.count) -
                         offset_),
        placement_(place(params, options)),
        blocks_((range.count + placement_.replicas_per_block - 1) / placement_.replicas_per_block),
        options_(std::move(options)),
        batch_(batch),
        positions_(padded_replicas() * words_, work_.get()),
        chains_(padded_replicas(), work_.get()),
        cells_(replicas_with_cells() * cell_words_of(params), work_.get()),
        next_spilled_(replicas_with_cells() * params.sites, work_.get()),
        unfinished_(1, work_.get()),
        recent_(range.count * channels_ * kLevels, work_.get()),
        sums_(range.count * channels_, work_.get()),
        tallies_(ensemble.tallies.size(), work_.get()),
        pair_counts_(ensemble.pair_counts.size(), work_.get()),
        host_unfinished_(sizeof(std::uint32_t)),
        host_series_(series_replicas_ * channels_ * kLargestBatch * sizeof(std::int32_t)) {
    for_each_replica_array([&](auto* host, auto* device, std::size_t bytes) {
      check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, work_.get()),
            "uploading the replicas");
    });
    params_.for_each_table([&](Polyline& table) {
      if (table.size() == 0) return;
      std::uint32_t* const words = tables_.emplace_back(table.size(), work_.get()).data();
      check(cudaMemcpyAsync(words, table.words, table.size() * sizeof(std::uint32_t),
                            cudaMemcpyHostToDevice, work_.get()),
            "uploading a table");
      table.words = words;
    });
    wait();
  }

  DeviceRun(const DeviceRun&) = delete;
  DeviceRun& operator=(const DeviceRun&) = delete;

  // The pinned memory must not be handed on while a copy may still write to it.
  ~DeviceRun() {
    if (cudaEventRecord(idle_.get(), work_.get()) == cudaSuccess)
      static_cast<void>(cudaEventSynchronize(idle_.get()));
  }

  // Launches until the legs are done or `steps` are taken. No launch is long, because a
  // workstation's display watchdog would end it.
  void run(const Legs& legs, std::uint64_t steps, bool snapshots) {
    AdvanceJob job{.params = params_,
                   .grid = slotted_grid_for(params_),
                   .legs = legs,
                   .samples = legs.samples(),
                   .begins = true,
                   .cells_hold = launched_,
                   .team = options_.team,
                   .most_steps = 0,
                   .first_replica = range_.first,
                   .replicas = range_.count,
                   .shared_words_per_replica = placement_.shared_words_per_replica,
                   .positions = positions_.data(),
                   .cells = cells_.data(),
                   .next_spilled = next_spilled_.data(),
                   .chains = chains_.data(),
                   .snapshots = snapshots ? snapshots_.data() : nullptr,
                   .virials = virials_.data(),
                   .unfinished = unfinished_.data()};
    const LaunchShape shape{blocks_, placement_.replicas_per_block * options_.team,
                            sizeof(std::uint32_t) * placement_.replicas_per_block *
                                placement_.shared_words_per_replica};
    auto* const unfinished = host_unfinished_.as<std::uint32_t>();
    do {
      std::shared_lock<std::shared_mutex> turn;
      if (!options_.holds_the_cards) turn = CardGate::share();
      const std::uint32_t allowance =
          options_.steps_per_launch > 0 ? options_.steps_per_launch : steps_per_launch_;
      job.most_steps = static_cast<std::uint32_t>(std::min<std::uint64_t>(allowance, steps));
      steps -= job.most_steps;
      const auto start = std::chrono::steady_clock::now();
      unfinished_.clear(work_.get());
      launch(placement_.kernel, shape, work_.get(), job);
      check(cudaMemcpyAsync(unfinished, unfinished_.data(), sizeof(std::uint32_t),
                            cudaMemcpyDeviceToHost, work_.get()),
            "reading the launch's outcome");
      collect_series();  // of the previous batch, while the device works
      wait();
      if (job.most_steps == allowance) {
        steps_per_launch_ =
            paced(steps_per_launch_,
                  std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                  *unfinished / static_cast<double>(range_.count));
      }
      job.cells_hold = launched_ = true;
      job.begins = false;
    } while (*unfinished != 0 && steps > 0);
  }

  // Returns with the measurements still under way.
  void sample(const Legs& legs, std::uint64_t first_sample) {
    if (snapshots_.size() == 0) {
      virials_ = {std::size_t{range_.count} * batch_, work_.get()};
      terms_ = {virials_.size(), work_.get()};
      snapshots_ = {virials_.size() * words_, work_.get()};
      values_ = {range_.count * channels_ * kLargestBatch, work_.get()};
    }
    run(legs, kForever, true);

    MeasureJob job{};
    job.params = params_;
    job.measures = measures_;
    job.first_replica = range_.first;
    job.replicas = range_.count;
    job.first_sample = first_sample;
    job.samples = legs.samples();
    job.snapshots = snapshots_.data();
    job.virials = virials_.data();
    job.terms = terms_.data();
    job.values = values_.data();
    job.recent = recent_.data();
    job.sums = sums_.data();
    job.tallies = tallies_.data();
    job.pair_counts = pair_counts_.data();
    measure(job, range_.below(measures_.bond_replicas), work_.get());

    check(cudaMemcpyAsync(host_series_.as<void>(), values_.data(),
                          series_replicas_ * channels_ * kLargestBatch * sizeof(std::int32_t),
                          cudaMemcpyDeviceToHost, work_.get()),
          "copying the series");
    check(cudaEventRecord(copied_.get(), work_.get()), "recording an event");
    samples_in_flight_ = static_cast<int>(legs.samples());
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
  [[nodiscard]] std::size_t padded_replicas() const {
    return blocks_ * placement_.replicas_per_block;
  }

  [[nodiscard]] std::size_t replicas_with_cells() const {
    return placement_.shared_words_per_replica == 0 ? padded_replicas() : 0;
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
      ensemble_.extend_series(offset_ + i,
                              host_series_.as<std::int32_t>() + i * channels_ * kLargestBatch,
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
  Placement placement_;
  std::size_t blocks_;
  CudaOptions options_;
  std::uint32_t batch_;
  bool launched_ = false;
  std::uint32_t steps_per_launch_ = 64;
  int samples_in_flight_ = 0;

  // One stream, so that as many cases as the card has queues do not share any.
  StreamOwner work_ = make_stream();
  EventOwner idle_ = make_event();
  EventOwner copied_ = make_event();

  std::vector<Buffer<std::uint32_t>> tables_;  // which params_ points to
  Buffer<std::uint32_t> positions_;
  Buffer<ChainRecord> chains_;
  Buffer<std::uint32_t> cells_;
  Buffer<std::uint16_t> next_spilled_;
  Buffer<std::uint32_t> unfinished_;
  Buffer<Recent> recent_;
  Buffer<std::int64_t> sums_;
  Buffer<Tally> tallies_;
  Buffer<std::int64_t> pair_counts_;
  Buffer<std::uint32_t> snapshots_;
  Buffer<std::int64_t> virials_;
  Buffer<TermSums> terms_;
  Buffer<std::int32_t> values_;
  Pinned host_unfinished_;
  Pinned host_series_;
};

}  // namespace chainswarm::gpu
