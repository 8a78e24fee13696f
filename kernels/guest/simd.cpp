#include "kernels/guest/guest_models.hpp"
#include "kernels/simd/shape_loops.hpp"

namespace chainswarm::CHAINSWARM_ISA {

bool advance_guest(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                   const Legs& legs, std::uint32_t most_steps) {
  bool is_served = false;
  for_each_guest_model([&]<class Model>(Model /*model*/) {
    if (!Model::serves(params)) return;
    advance_model<Model>(params, buckets, pack, legs, most_steps);
    is_served = true;
  });
  return is_served;
}

}  // namespace chainswarm::CHAINSWARM_ISA
