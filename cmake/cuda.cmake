# Finds out whether nvcc works, and which cards to compile for. It sets:
#   NVCC_IS_USABLE
#   CUDA_CODES          nvcc's options for our kernels, unless the user has named the architectures
#   CUDA_TUNED_CODES    the same for those of Thrust and CUB
#   CUDA_MACHINE_CODES  the cards that need no compiling by the driver, as "80+90+"; or "any"
set(NVCC_IS_USABLE OFF)
if(NOT CHAINSWARM_CUDA OR CHAINSWARM_SANITIZE)
  return()
endif()
if(CMAKE_CUDA_COMPILER)
  set(NVCC ${CMAKE_CUDA_COMPILER})
elseif(DEFINED ENV{CUDACXX})
  set(NVCC $ENV{CUDACXX})
else()
  find_program(NVCC nvcc PATHS /usr/local/cuda/bin)
endif()
if(NOT NVCC)
  return()
endif()

execute_process(COMMAND ${NVCC} --version OUTPUT_VARIABLE banner ERROR_QUIET)
string(REGEX MATCH "release ([0-9]+\\.[0-9]+)" banner "${banner}")
set(release "${CMAKE_MATCH_1}")
if(NOT release VERSION_GREATER_EQUAL 12.0)
  message(WARNING "${NVCC} is version ${release}, and the cuda engine needs 12.0 or later. "
                  "Building for the CPU alone. Set CUDACXX to a newer nvcc to use a GPU.")
  return()
endif()

# Left to itself, nvcc ignores CXX and takes the gcc on the PATH, which may be too new for it.
if(DEFINED ENV{CUDAHOSTCXX})
  set(CMAKE_CUDA_HOST_COMPILER $ENV{CUDAHOSTCXX})
elseif(NOT CMAKE_CUDA_HOST_COMPILER)
  set(CMAKE_CUDA_HOST_COMPILER ${CMAKE_CXX_COMPILER})
endif()
set(trial ${CMAKE_CURRENT_BINARY_DIR}/nvcc_trial.cu)
file(WRITE ${trial} "#include <concepts>\n__global__ void kernel() {}\n")
separate_arguments(own_flags UNIX_COMMAND "${CMAKE_CUDA_FLAGS} $ENV{CUDAFLAGS}")
execute_process(COMMAND ${NVCC} -ccbin ${CMAKE_CUDA_HOST_COMPILER} ${own_flags} -std=c++20 -c ${trial} -o ${trial}.o
                RESULT_VARIABLE status OUTPUT_VARIABLE said ERROR_VARIABLE said)
if(NOT status EQUAL 0)
  string(REGEX MATCH "[^\n]*(error|fatal)[^\n]*" said "${said}")
  message(WARNING "nvcc ${release} does not work with ${CMAKE_CUDA_HOST_COMPILER}:\n  ${said}\n"
                  "Building for the CPU alone. To use a GPU, set CXX to a GCC that this nvcc supports, "
                  "or CUDACXX to a newer nvcc, and configure a new folder. environment.yml has a pair that works.")
  return()
endif()
set(NVCC_IS_USABLE ON)
set(CMAKE_CUDA_COMPILER ${NVCC} CACHE FILEPATH "")

# Whatever is in the cache is the user's choice, since a variable keeps CMake from putting a default
# of its own there.
set(named ${CMAKE_CUDA_ARCHITECTURES})
if(NOT named)
  set(named $ENV{CUDAARCHS})
endif()
if(named)
  list(FILTER named EXCLUDE REGEX "-virtual$")
  list(TRANSFORM named REPLACE "^([0-9]+).*" "\\1+")
  list(TRANSFORM named REPLACE "^(native|all).*" "any")
  list(JOIN named "" CUDA_MACHINE_CODES)
  return()
endif()
set(CMAKE_CUDA_ARCHITECTURES 75)

string(REPLACE "," ";" cards "${CHAINSWARM_CARDS}")
if(NOT cards)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  RESULT_VARIABLE status OUTPUT_VARIABLE said ERROR_QUIET)
  if(status EQUAL 0)  # its complaints have numbers too
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" cards "${said}")
    string(REPLACE "." "" cards "${cards}")
    list(REMOVE_DUPLICATES cards)
  endif()
elseif(NOT CHAINSWARM_CARDS MATCHES "^[0-9]+([,;][0-9]+)*$")
  message(FATAL_ERROR "CHAINSWARM_CARDS cannot be '${CHAINSWARM_CARDS}'. "
                      "Give compute capabilities without their point, such as 80,90 for an A100 and an H100.")
endif()

# One pass makes PTX for 7.5, which the driver compiles for any later card, even one that is newer
# than nvcc. Machine code spares that wait for the cards that are here, or else for the A100.
set(CUDA_CODES -gencode=arch=compute_75,code=compute_75)
if(NOT cards AND CHAINSWARM_TESTS)
  # The tests cannot run this code here, and only see that it compiles. That is ten times as quick.
  execute_process(COMMAND ${NVCC} --help OUTPUT_VARIABLE help)
  if(help MATCHES "Ofast-compile")
    list(APPEND CUDA_CODES --Ofast-compile=max)
  endif()
elseif(NOT cards)
  set(cards 80)
  message(WARNING "No GPU was found here, so the machine code is for compute capability 8.x. Any other card "
                  "needs a driver for CUDA ${release} or later, which compiles for about a minute at its first run. "
                  "To spare both, name the cards: -DCHAINSWARM_CARDS=90 is for an H100.")
endif()
set(CUDA_TUNED_CODES ${CUDA_CODES})
execute_process(COMMAND ${NVCC} --list-gpu-code OUTPUT_VARIABLE known)
foreach(card ${cards})
  if(card GREATER_EQUAL 75 AND known MATCHES "sm_${card}\n")
    list(APPEND CUDA_CODES -gencode=arch=compute_75,code=sm_${card})
    # Those libraries choose their tuning by the architecture of the pass, so each card gets its own.
    list(APPEND CUDA_TUNED_CODES -gencode=arch=compute_${card},code=sm_${card})
    string(APPEND CUDA_MACHINE_CODES ${card}+)
  endif()
endforeach()
