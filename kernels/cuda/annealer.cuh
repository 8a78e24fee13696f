// Population annealing on cards. Each has whole populations, whose replicas stay on it. Only the
// tallies come back.
#pragma once

#include "kernels/cuda/annealing_passes.hpp"
#include "kernels/cuda/card_tables.hpp"
#include "kernels/cuda/event_loop.cuh"
#include "kernels/cuda/measuring.cuh"
#include "kernels/parallel.hpp"

namespace chainswarm::gpu {

// Its methods must be called with its device current.
class DeviceAnnealer final : public Annealer {
 public:
  DeviceAnnealer(const Populations& populations, Swarm& swarm, ReplicaRange range,
                 CudaOptions options)
      : populations_(populations),
        swarm_(swarm),
        range_(range),
        launching_{.options = std::move(options)},
        running_sums_(range.count, stream()),
        tallies_(range.count / populations.size, stream()),
        terms_(range.count, stream()),
        measures_(1, stream()) {}

  ~DeviceAnnealer() override { launching_.queue.wait_if_possible(); }

  bool weigh(const AnnealingStage& stage) override {
    if (!replicas_) upload(stage.params);
    copies_ = stage.rescaled_from ? loop_for(rescaling_params(*stage.rescaled_from)) : nullptr;
    if (copies_) {
      order_rescaling(job_of(stage), stream());
      copies_->run(rescaling_leg(stage.params), kForever);
    }
    tallies_.clear(stream());
    sum_weights(job_of(stage), stream());
    return std::ranges::count(fetch_tallies(), 0, &StageTally::weights) == 0;
  }

  void resample_and_run(const AnnealingStage& stage) override {
    const AnnealingJob job = job_of(stage);
    auto children = loop_for(stage.params);
    gather_children(job, arrays_of(*children), stream());
    replicas_ = std::move(children);
    copies_.reset();
    replicas_->run({stage.ticks, 1}, kForever);

    MeasureJob measuring{};
    measuring.params = replicas_->params();
    measuring.measures = stage.measures;
    measuring.replicas = range_.count;
    measuring.samples = 1;
    measuring.snapshots = replicas_->positions();
    measuring.terms = terms_.data();
    TermFinder(measuring.params, stage.measures.bond_replicas > 0)
        .run(measuring, 0, range_.count, stream());
    copy(measures_.data(), &stage.measures, 1, cudaMemcpyHostToDevice);
    tally_children(job, replicas_->chains(), terms_.data(), measures_.data(), stage.energy_channel,
                   stream());
    populations_.set_tallies(swarm_, stage.number, range_.first, fetch_tallies());
  }

  void download() override {
    if (!replicas_) return;
    copy(swarm_.positions_of(offset()), replicas_->positions(), words(), cudaMemcpyDeviceToHost);
    copy(&swarm_.chains[offset()], replicas_->chains(), range_.count, cudaMemcpyDeviceToHost);
    launching_.queue.wait();
  }

 private:
  [[nodiscard]] cudaStream_t stream() const { return launching_.queue.stream(); }
  [[nodiscard]] std::size_t offset() const { return range_.first - swarm_.range.first; }
  [[nodiscard]] std::size_t words() const { return range_.count * swarm_.words_per_replica(); }

  template <class T>
  void copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind) const {
    check(cudaMemcpyAsync(to, from, count * sizeof(T), kind, stream()), "copying for annealing");
  }

  // Every stage has a box or a potential of its own, and so a loop of its own.
  std::unique_ptr<EventLoop> loop_for(const Params& params) {
    return std::make_unique<EventLoop>(tables_.with_copies(params, stream()), range_, launching_);
  }
  static ReplicaArrays arrays_of(const EventLoop& loop) {
    return {loop.positions(), loop.chains()};
  }

  void upload(const Params& params) {
    if (launching_.options.team == 0) launching_.options.team = likely_team(params);
    replicas_ = loop_for(params);
    copy(replicas_->positions(), swarm_.positions_of(offset()), words(), cudaMemcpyHostToDevice);
    copy(replicas_->chains(), &swarm_.chains[offset()], range_.count, cudaMemcpyHostToDevice);
  }

  [[nodiscard]] AnnealingJob job_of(const AnnealingStage& stage) const {
    return {stage.params,      stage.number,          range_,
            populations_.size, arrays_of(*replicas_), arrays_of(copies_ ? *copies_ : *replicas_),
            stage.cooling,     running_sums_.data(),  tallies_.data()};
  }

  [[nodiscard]] std::vector<StageTally> fetch_tallies() const {
    std::vector<StageTally> tallies(tallies_.size());
    launching_.queue.wait();  // a copy to ordinary memory would spin until then
    copy(tallies.data(), tallies_.data(), tallies.size(), cudaMemcpyDeviceToHost);
    launching_.queue.wait();
    return tallies;
  }

  Populations populations_;
  Swarm& swarm_;
  ReplicaRange range_;
  Launching launching_;
  CardTables tables_;
  std::unique_ptr<EventLoop> replicas_;
  std::unique_ptr<EventLoop> copies_;
  Buffer<std::int64_t> running_sums_;
  Buffer<StageTally> tallies_;
  Buffer<TermSums> terms_;
  Buffer<Measures> measures_;
};

class CudaAnnealer final : public Annealer {
 public:
  CudaAnnealer(const Populations& populations, Swarm& swarm, const CudaOptions& options) {
    const auto cards = static_cast<std::uint32_t>(options.gpus.size());
    for (std::uint32_t card = 0; card < cards; ++card) {
      const ReplicaRange range = swarm.range.part(card, cards, populations.size);
      if (range.count == 0) continue;
      check(cudaSetDevice(options.gpus[card]), "selecting a device");
      shares_.emplace_back(options.gpus[card],
                           std::make_unique<DeviceAnnealer>(populations, swarm, range, options));
    }
  }

  bool weigh(const AnnealingStage& stage) override {
    std::atomic<bool> all_live = true;
    on_each_device([&](Annealer& share) {
      if (!share.weigh(stage)) all_live = false;
    });
    return all_live;
  }
  void resample_and_run(const AnnealingStage& stage) override {
    on_each_device([&](Annealer& share) { share.resample_and_run(stage); });
  }
  void download() override {
    on_each_device([](Annealer& share) { share.download(); });
  }

 private:
  template <class Work>
  void on_each_device(Work work) {
    parallel_for(shares_.size(), static_cast<int>(shares_.size()), [&](std::size_t i) {
      check(cudaSetDevice(shares_[i].first), "selecting a device");
      work(*shares_[i].second);
    });
  }

  std::vector<std::pair<int, std::unique_ptr<DeviceAnnealer>>> shares_;
};

}  // namespace chainswarm::gpu
