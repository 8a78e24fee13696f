// The event loops of the paper's systems alone, for gpu_report.py to take apart.
#include "kernels/cuda/advance.cuh"
#include "src/flows/axes.hpp"
#include "src/flows/bisector.hpp"
#include "src/flows/rigid.hpp"
#include "src/flows/rotation.hpp"
#include "src/flows/translation.hpp"
#include "src/interactions/sets.hpp"
#include "src/models/model.hpp"
#include "src/moves/ecmc_met.hpp"
#include "src/shapes/dimers.hpp"
#include "src/shapes/disks.hpp"

namespace chainswarm::gpu {

template <class Shape, class Move>
constexpr auto kKernel = advance_kernel<Model<Shape, Move, UnitHard>, false>;

std::array<void (*)(AdvanceJob), 6> paper_kernels() {
  return {kKernel<Disks, ChainOf<Axes>>,     kKernel<Disks, ChainOf<Translation>>,
          kKernel<Disks, ChainOf<Rotation>>, kKernel<Dimers, ChainOf<Bisector>>,
          kKernel<Dimers, EcmcMet>,          kKernel<Dimers, ChainOf<Rigid>>};
}

}  // namespace chainswarm::gpu
