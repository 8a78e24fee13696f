# All that building Chainswarm needs, with CUDA and MPI, for a user without root:
#   conda env create -f environment.yml && conda activate chainswarm
#   cmake --preset release && cmake --build --preset release -j
name: chainswarm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cmake >=3.22
  - make
  # The program then runs with glibc 2.28, as on RHEL 8, and any NVIDIA driver from 525 on.
  - gcc_linux-64 =13
  - gxx_linux-64 =13
  - sysroot_linux-64 =2.28
  - cuda-nvcc =12.9
  - cuda-cudart-static =12.9
  - hdf5 =*=nompi*
  - openmpi
  - cxxopts
  - fmt
  - nlohmann_json
  - tomlplusplus
  - zlib
