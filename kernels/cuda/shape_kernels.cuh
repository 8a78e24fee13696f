// Compiles one shape's kernels.
#pragma once

#include "kernels/cuda/advance.cuh"
#include "kernels/cuda/measure.cuh"
#include "src/models/model.hpp"

namespace chainswarm::gpu {

template <class Shape>
AdvanceKernel ShapeKernels<Shape>::advance(const Params& params, bool cells) {
  AdvanceKernel kernel = nullptr;
  ModelsOf<Shape>::with_model(params, [&]<class Model>(Model /*model*/) {
    kernel = cells ? advance_kernel<Model, true> : advance_kernel<Model, false>;
  });
  return kernel;
}

template <class Shape>
MeasureKernel ShapeKernels<Shape>::observe(bool with_bonds) {
  // The sites of a body with a frame have no bonds, and need no kernel for them.
  return with_bonds ? observe_kernel<Shape, !Shape::kHasFrame> : observe_kernel<Shape, false>;
}

template <class Shape>
MeasureKernel ShapeKernels<Shape>::pairs() {
  return pair_kernel<Shape>;
}

template <class Shape>
TiledSampleKernel ShapeKernels<Shape>::observe_tiled() {
  return observe_tiled_kernel<Shape>;
}

}  // namespace chainswarm::gpu

#define CHAINSWARM_COMPILE_SHAPE(Shape) \
  template struct chainswarm::gpu::ShapeKernels<chainswarm::Shape>;
