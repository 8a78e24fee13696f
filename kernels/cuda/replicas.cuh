// Replicas on one device: how they are advanced, and how their samples are observed.
#pragma once

#include "kernels/cuda/event_loop.cuh"
#include "kernels/cuda/measuring.cuh"

namespace chainswarm::gpu {

class Replicas {
 public:
  Replicas() = default;
  Replicas(const Replicas&) = delete;
  Replicas& operator=(const Replicas&) = delete;
  virtual ~Replicas() = default;

  [[nodiscard]] virtual std::uint32_t* positions() const = 0;
  [[nodiscard]] virtual ChainRecord* chains() const = 0;

  virtual void advance(const Legs& legs) = 0;
  virtual void step(std::uint32_t steps) = 0;
  // Advances, and fills in the job's virials, terms and counts of pairs.
  virtual void sample(const Legs& legs, const MeasureJob& job) = 0;
};

// Each is one chain. It writes snapshots as it goes, which are observed afterwards.
class WholeReplicas : public Replicas {
 public:
  WholeReplicas(const Params& params, const Measures& measures, ReplicaRange range,
                const Launching& launching, std::uint32_t batch)
      : range_(range),
        stream_(launching.queue.stream()),
        loop_(params, range, launching),
        snapshot_words_(std::size_t{range.count} * batch * params.rows.all * params.dimensions),
        observer_(params, measures) {}

  [[nodiscard]] std::uint32_t* positions() const override { return loop_.positions(); }
  [[nodiscard]] ChainRecord* chains() const override { return loop_.chains(); }

  void advance(const Legs& legs) override { loop_.run(legs, kForever); }
  void step(std::uint32_t steps) override { loop_.run(kEndlessLeg, steps); }

  void sample(const Legs& legs, const MeasureJob& job) override {
    if (snapshots_.size() == 0) snapshots_ = {snapshot_words_, stream_};
    advance_with_snapshots(legs, job, snapshots_.data());
    MeasureJob with_snapshots = job;
    with_snapshots.snapshots = snapshots_.data();
    observer_.observe(with_snapshots, range_.below(job.measures.bond_replicas), stream_);
  }

 protected:
  virtual void advance_with_snapshots(const Legs& legs, const MeasureJob& job,
                                      std::uint32_t* snapshots) {
    loop_.run(legs, kForever, snapshots, job.virials);
  }

  ReplicaRange range_;
  cudaStream_t stream_;
  EventLoop loop_;

 private:
  std::size_t snapshot_words_;
  SnapshotObserver observer_;
  Buffer<std::uint32_t> snapshots_;
};

}  // namespace chainswarm::gpu
