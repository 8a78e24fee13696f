// The cuda engine's real source, built by the host compiler against the stand-in headers here.
#include "kernels/cuda/cuda_engine.cu"  // NOLINT(bugprone-suspicious-include)
