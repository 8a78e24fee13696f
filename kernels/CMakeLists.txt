file(GLOB physics CONFIGURE_DEPENDS ../src/*/*.cpp)
add_library(engines STATIC
  annealing.cpp swarm.cpp reference/reference_engine.cpp simd/buckets.cpp simd/paths.cpp simd/cpu_engine.cpp
  simd/search_choice.cpp simd/tiled_engine.cpp ${physics}
  ${GENERATED}/listed.cpp)
set_source_files_properties(${GENERATED}/listed.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(engines PUBLIC options)
set_target_properties(engines PROPERTIES UNITY_BUILD ${CHAINSWARM_UNITY} UNITY_BUILD_BATCH_SIZE 24)

# scripts/try rewrites this header, and builds the target `guest`. Until then the linter reads it.
if(NOT EXISTS ${GENERATED}/guest.hpp)
  file(WRITE ${GENERATED}/guest.hpp "#include \"examples/stirred.hpp\"
namespace chainswarm {
using GuestFlow = Stirred;
inline constexpr double kGuestEdition = 0;
}\n")
endif()
function(add_guest_part name source)
  add_library(guest_${name} OBJECT EXCLUDE_FROM_ALL ${source})
  target_link_libraries(guest_${name} PRIVATE options)
  set_property(GLOBAL APPEND PROPERTY GUEST_OBJECTS $<TARGET_OBJECTS:guest_${name}>)
endfunction()
add_guest_part(listing guest/listing.cpp)

# The same source for each instruction set. The portable copy comes first, so that it wins any
# inline function that they share.
shape_units(simd .cpp kernels/simd/shape_loops.hpp simd_units)
function(add_simd_path name)
  add_library(simd_${name} OBJECT ${simd_units} simd/kernels.cpp)
  target_link_libraries(simd_${name} PRIVATE options)
  target_compile_definitions(simd_${name} PRIVATE CHAINSWARM_ISA=${name})
  target_compile_options(simd_${name} PRIVATE ${ARGN})
  target_sources(engines PRIVATE $<TARGET_OBJECTS:simd_${name}>)
  target_compile_definitions(engines PRIVATE CHAINSWARM_HAS_${name})
  add_guest_part(${name} guest/simd.cpp)
  target_compile_definitions(guest_${name} PRIVATE CHAINSWARM_ISA=${name})
  target_compile_options(guest_${name} PRIVATE ${ARGN})
endfunction()
add_simd_path(portable -O1)
# A third of its time would be the reading of headers.
if(NOT CHAINSWARM_TESTS)
  set_target_properties(simd_portable PROPERTIES UNITY_BUILD ${CHAINSWARM_UNITY})
endif()
# Sanitizers make these slow to compile, and the source is the same.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND CHAINSWARM_VECTORS AND NOT CHAINSWARM_SANITIZE)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Otherwise GCC copies packs through memory in 16-byte pieces, which stalls the next load.
    set(in_registers --param=sra-max-scalarization-size-Ospeed=4096)
    # kernels.cpp clears the registers' upper halves once, on the way out, and not at every call.
    list(APPEND in_registers -mno-vzeroupper)
    # These take a tenth of the compiler's time, and gain nothing.
    list(APPEND in_registers -fno-gcse -fno-gcse-after-reload)
    set(moves_of_256 -mmove-max=256 -mstore-max=256 ${in_registers})
    set(moves_of_512 -mmove-max=512 -mstore-max=512 ${in_registers})
  endif()
  if(CHAINSWARM_TESTS AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # These passes take a third of the time, and gain about a tenth in speed.
    set(sooner -O2 -fno-tree-pre -fno-tree-pta -fno-tree-vrp -fno-schedule-insns2
        --param=sccvn-max-alias-queries-per-access=100 --param=dse-max-alias-queries-per-store=32)
  endif()
  # A login node often has less than the nodes that it builds for, and AVX2 serves them all.
  add_simd_path(avx2 -O3 -march=x86-64-v3 ${moves_of_256} ${sooner})
  file(STRINGS /proc/cpuinfo has_avx512 REGEX "avx512bw" LIMIT_COUNT 1)
  if(CHAINSWARM_ALL_PATHS OR has_avx512)
    add_simd_path(avx512 -O3 -march=x86-64-v4 ${moves_of_512} ${sooner})
  elseif(CHAINSWARM_TESTS)
    # It could not run here. So that the compiler and the linter see its code, one shape will do.
    # It is linked into nothing, and at -O0 would not be fit for that: nothing is inlined.
    add_library(unlinked_avx512 OBJECT ${GENERATED}/simd_spheres.cpp simd/kernels.cpp)
    target_link_libraries(unlinked_avx512 PRIVATE options)
    target_compile_definitions(unlinked_avx512 PRIVATE CHAINSWARM_ISA=avx512)
    target_compile_options(unlinked_avx512 PRIVATE -O0 -march=x86-64-v4)
  endif()
endif()

include(../cmake/cuda.cmake)
if(NVCC_IS_USABLE)
  enable_language(CUDA)
  shape_units(cuda .cu kernels/cuda/shape_kernels.cuh cuda_units)
  if(FEW_UNITS)
    generate(cuda_whole.cu "#include \"generated/cuda_all.cu\"\n#include \"kernels/cuda/cuda_engine.cu\"\n")
    set(cuda_units ${GENERATED}/cuda_whole.cu)
  else()
    list(APPEND cuda_units cuda/cuda_engine.cu)
  endif()
  add_library(cuda_engine STATIC ${cuda_units} cuda/passes.cu)
  # Before 3.25.2, CMake does not know that nvcc has C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  add_guest_part(cuda guest/cuda.cu)
  foreach(target cuda_engine guest_cuda)
    set_target_properties(${target} PROPERTIES CUDA_STANDARD 20)
    if(CUDA_CODES)
      set_target_properties(${target} PROPERTIES CUDA_ARCHITECTURES OFF)
    endif()
    target_compile_options(${target} PRIVATE -fmad=false --expt-relaxed-constexpr -Xcompiler=-Wall,-Wextra
                           "$<$<BOOL:${CHAINSWARM_WERROR}>:--Werror=all-warnings>")
  endforeach()
  set_source_files_properties(${cuda_units} guest/cuda.cu PROPERTIES COMPILE_OPTIONS "${CUDA_CODES}")
  set_source_files_properties(cuda/passes.cu PROPERTIES COMPILE_OPTIONS "${CUDA_TUNED_CODES}")
  target_compile_definitions(cuda_engine PRIVATE CHAINSWARM_MACHINE_CODES="${CUDA_MACHINE_CODES}")
  find_package(CUDAToolkit REQUIRED)
  target_link_libraries(cuda_engine PUBLIC CUDA::cudart_static)
elseif(CHAINSWARM_LIBRARIES)
  message(FATAL_ERROR "A kit is for a GPU, and needs an nvcc that works. Put one on the PATH, or set CUDACXX.")
else()
  message(STATUS "Building without CUDA: only the cpu and reference engines will run")
  add_library(cuda_engine STATIC cuda/no_cuda.cpp)
endif()
target_link_libraries(cuda_engine PUBLIC engines)
