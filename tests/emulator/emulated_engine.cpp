// The cuda engine's real source, built by the host compiler against the stand-in headers here.
#define CHAINSWARM_MACHINE_CODES "80+100+"
#include "kernels/cuda/cuda_engine.cu"
#include "kernels/cuda/passes.cu"
