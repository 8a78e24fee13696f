// Some replicas of a Swarm on one device: their sums, and the way there and back.
#pragma once

#include "kernels/cuda/card_tables.hpp"
#include "kernels/cuda/replicas_at_pressure.cuh"
#include "kernels/cuda/tiled_replicas.cuh"

namespace chainswarm::gpu {

// Its methods must be called with its device current.
class DeviceRun final : public Engine {
 public:
  DeviceRun(const Params& params, const Measures& measures, Swarm& swarm, ReplicaRange range,
            CudaOptions options, std::uint32_t batch)
      : params_(params),
        measures_(measures),
        swarm_(swarm),
        range_(range),
        offset_(range.first - swarm.range.first),
        words_(swarm.words_per_replica()),
        channels_(measures.channel_count),
        series_replicas_(std::clamp(swarm.series.size(), offset_, offset_ + range.count) - offset_),
        batch_(batch),
        launching_{.options = std::move(options), .meanwhile = [this] { collect_series(); }},
        recent_(range.count * channels_ * kLevels, stream()),
        sums_(range.count * channels_, stream()),
        tallies_(swarm.tallies.size(), stream()),
        pair_counts_(swarm.pair_counts.size(), stream()),
        host_series_(series_replicas_ * channels_ * kLargestBatch * sizeof(std::int32_t)) {
    params_ = tables_.with_copies(params_, stream());
    replicas_ = make_replicas();
    for_each_replica_array(swarm_, range_, [&](auto* host, auto* device, std::size_t bytes) {
      check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, stream()),
            "uploading the replicas");
    });
    wait();
  }

  // The pinned memory must not be handed on while a copy may still write to it.
  ~DeviceRun() override { launching_.queue.wait_if_possible(); }

  void advance(const Legs& legs) override { replicas_->advance(legs); }
  void step(std::uint32_t steps) override { replicas_->step(steps); }
  [[nodiscard]] std::uint32_t largest_batch() const override { return batch_; }

  // Returns with the measurements still under way.
  void sample(const Legs& legs, std::uint64_t first_sample) override {
    if (virials_.size() == 0) {
      measures_on_card_ = {1, stream()};
      check(cudaMemcpyAsync(measures_on_card_.data(), &measures_, sizeof measures_,
                            cudaMemcpyHostToDevice, stream()),
            "uploading the measures");
      virials_ = {std::size_t{range_.count} * batch_, stream()};
      terms_ = {virials_.size(), stream()};
      values_ = {range_.count * channels_ * kLargestBatch, stream()};
    }
    MeasureJob job{};
    job.params = params_;
    job.measures = measures_;
    job.first_replica = range_.first;
    job.replicas = range_.count;
    job.first_sample = first_sample;
    job.samples = legs.samples();
    job.virials = virials_.data();
    job.terms = terms_.data();
    job.values = values_.data();
    job.recent = recent_.data();
    job.sums = sums_.data();
    job.tallies = tallies_.data();
    job.pair_counts = pair_counts_.data();
    replicas_->sample(legs, job);
    correlate_samples(job, measures_on_card_.data(), stream());

    check(cudaMemcpyAsync(host_series_.as<void>(), values_.data(),
                          series_replicas_ * channels_ * kLargestBatch * sizeof(std::int32_t),
                          cudaMemcpyDeviceToHost, stream()),
          "copying the series");
    check(cudaEventRecord(copied_.get(), stream()), "recording an event");
    samples_in_flight_ = static_cast<int>(legs.samples());
  }

  void download_positions(std::size_t replicas) override {
    const std::size_t own = std::clamp(replicas, offset_, offset_ + range_.count) - offset_;
    fetch(swarm_.positions_of(offset_), replicas_->positions(),
          own * words_ * sizeof(std::uint32_t));
    wait();
  }

  // The device's tallies hold only what was added since the last download.
  void download() override {
    collect_series();
    wait();  // a copy to ordinary memory would spin until then
    std::vector<Tally> tallies(tallies_.size());
    std::vector<std::int64_t> pair_counts(pair_counts_.size());
    fetch_replicas(swarm_, range_);
    fetch(tallies.data(), tallies_.data(), tallies.size() * sizeof(Tally));
    fetch(pair_counts.data(), pair_counts_.data(), pair_counts.size() * sizeof(std::int64_t));
    tallies_.clear(stream());
    pair_counts_.clear(stream());
    wait();
    swarm_.add_tallies(tallies, pair_counts);
  }

  // What belongs to some of the replicas, as it is now.
  [[nodiscard]] Swarm copy_of(ReplicaRange part) const {
    Swarm copy;
    copy.range = part;
    for_each_array(
        [&](auto array, const ArrayInfo& info) {
          if (info.owner == ArrayInfo::kEachReplica) (copy.*array).resize(info.size());
        },
        array_sizes(params_, measures_, part));
    wait();
    fetch_replicas(copy, part);
    wait();
    return copy;
  }

 private:
  [[nodiscard]] cudaStream_t stream() const { return launching_.queue.stream(); }
  void wait() const { launching_.queue.wait(); }

  [[nodiscard]] std::unique_ptr<Replicas> make_replicas() const {
    if (params_.box_moves.is_on())
      return std::make_unique<ReplicasAtPressure>(params_, measures_, range_, launching_, batch_,
                                                  swarm_.chains[offset_].box.until_move_ticks);
    if (!params_.tiling.is_on())
      return std::make_unique<WholeReplicas>(params_, measures_, range_, launching_, batch_);
    if (params_.dimensions == 2)
      return std::make_unique<TiledReplicas<2>>(params_, measures_, range_, launching_);
    return std::make_unique<TiledReplicas<3>>(params_, measures_, range_, launching_);
  }

  // Calls copy(host, device, bytes) for each array's rows of these replicas.
  template <class Copy>
  void for_each_replica_array(Swarm& host, ReplicaRange part, Copy copy) const {
    const auto rows = [&]<class T>(std::vector<T>& array, T* device) {
      const std::size_t width = array.size() / host.range.count;
      copy(array.data() + (part.first - host.range.first) * width,
           device + (part.first - range_.first) * width, part.count * width * sizeof(T));
    };
    rows(host.positions, replicas_->positions());
    rows(host.chains, replicas_->chains());
    rows(host.recent, recent_.data());
    rows(host.sums, sums_.data());
  }

  void fetch(void* host, const void* device, std::size_t bytes) const {
    check(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, stream()),
          "downloading the replicas");
  }
  void fetch_replicas(Swarm& host, ReplicaRange part) const {
    for_each_replica_array(host, part, [&](auto... places) { fetch(places...); });
  }

  void collect_series() {
    if (samples_in_flight_ == 0) return;
    check(cudaEventSynchronize(copied_.get()), "measuring the samples");
    for (std::size_t i = 0; i < series_replicas_; ++i) {
      swarm_.extend_series(offset_ + i,
                           host_series_.as<std::int32_t>() + i * channels_ * kLargestBatch,
                           measures_.channel_count, samples_in_flight_);
    }
    samples_in_flight_ = 0;
  }

  Params params_;
  Measures measures_;
  Swarm& swarm_;
  ReplicaRange range_;
  std::size_t offset_;  // of range_ in the swarm
  std::size_t words_;
  std::size_t channels_;
  std::size_t series_replicas_;
  std::uint32_t batch_;
  int samples_in_flight_ = 0;

  Launching launching_;
  EventOwner copied_ = make_event();

  CardTables tables_;  // which params_ points to
  std::unique_ptr<Replicas> replicas_;
  Buffer<Recent> recent_;
  Buffer<std::int64_t> sums_;
  Buffer<Tally> tallies_;
  Buffer<std::int64_t> pair_counts_;
  Buffer<Measures> measures_on_card_;
  Buffer<std::int64_t> virials_;
  Buffer<TermSums> terms_;
  Buffer<std::int32_t> values_;
  Pinned host_series_;
};

}  // namespace chainswarm::gpu
