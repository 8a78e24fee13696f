// Replicas on one device whose boxes move. A second loop rescales copies of them.
#pragma once

#include "kernels/box_clock.hpp"
#include "kernels/cuda/box_passes.hpp"
#include "kernels/cuda/replicas.cuh"
#include "src/state/rescaling.hpp"

namespace chainswarm::gpu {

class ReplicasAtPressure final : public WholeReplicas {
 public:
  // `until_move_ticks` is that of the chains that will be uploaded.
  ReplicasAtPressure(const Params& params, const Measures& measures, ReplicaRange range,
                     const Launching& launching, std::uint32_t batch,
                     Counter<float> until_move_ticks)
      : WholeReplicas(params, measures, range, launching, batch),
        copies_(rescaling_params(params), range, launching),
        job_{params, range, {positions(), chains()}, {copies_.positions(), copies_.chains()}},
        until_move_ticks_(until_move_ticks) {}

  void advance(const Legs& legs) override {
    run(legs, [](std::uint32_t /*sample*/) {});
  }

 private:
  void advance_with_snapshots(const Legs& legs, const MeasureJob& job,
                              std::uint32_t* snapshots) override {
    run(legs, [&](std::uint32_t sample) { take_snapshots(job_, sample, job, snapshots, stream_); });
  }

  template <class Sample>
  void run(const Legs& legs, Sample sample) {
    run_between_box_moves(
        job_.params, legs, until_move_ticks_,
        [&](const Legs& piece) { loop_.run(piece, kForever); }, [&] { move_boxes(); }, sample);
    set_box_clocks(job_, until_move_ticks_, stream_);
  }

  void move_boxes() {
    propose_boxes(job_, stream_);
    copies_.forget_cells();
    copies_.run(rescaling_leg(job_.params), kForever);
    settle_boxes(job_, stream_);
    loop_.forget_cells();
  }

  EventLoop copies_;
  BoxMoveJob job_;
  Counter<float> until_move_ticks_;
};

}  // namespace chainswarm::gpu
