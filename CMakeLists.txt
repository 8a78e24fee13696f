cmake_minimum_required(VERSION 3.22)
project(chainswarm VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Event-Chain Monte Carlo for thousands of small particle systems at once")

option(CHAINSWARM_CUDA "Build the cuda engine if nvcc is found" ON)
option(CHAINSWARM_MPI "Use MPI if it is found" ON)
option(CHAINSWARM_TESTS "Build the tests" OFF)
option(CHAINSWARM_CHECKED "Check pre- and postconditions, on host and device" ${CHAINSWARM_TESTS})
option(CHAINSWARM_VECTORS "Build the AVX2 and AVX-512 paths" ON)
option(CHAINSWARM_SELF_CONTAINED "Compile fmt and toml++ in, and link HDF5 statically" OFF)
option(CHAINSWARM_WERROR "Treat compiler warnings as errors" OFF)
option(CHAINSWARM_UNITY "Compile the host code in batches, which halves a clean build" ON)
set(CHAINSWARM_LIBRARIES "" CACHE PATH "The libraries of a kit, in place of this machine's")
set(CHAINSWARM_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
set(CHAINSWARM_TEAM_WIDTH 0 CACHE STRING "GPU lanes to a replica under team = auto; 0 times them")
option(CHAINSWARM_ALL_PATHS "Build every instruction set, not only this machine's best" OFF)
set(CHAINSWARM_MODELS ${PROJECT_SOURCE_DIR}/src/models/list.cmake CACHE FILEPATH "The list of models to build")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # no library waits for another, so no core stands idle

# Every unit of compilation reads the same heavy headers, which takes it 2 to 8 seconds. So few cores
# get few units. With the tests, an edit must rebuild little.
include(ProcessorCount)
ProcessorCount(cores)
set(FEW_UNITS OFF)
if(CHAINSWARM_UNITY AND NOT CHAINSWARM_TESTS AND cores LESS_EQUAL 2)
  set(FEW_UNITS ON)
endif()

if(CHAINSWARM_SELF_CONTAINED)
  set(HDF5_USE_STATIC_LIBRARIES ON)
endif()
include(cmake/dependencies.cmake)
include(cmake/models.cmake)
include(cmake/examples.cmake)

# Without -ffp-contract=off the compiler would fuse operations, and engines would differ in bits.
add_library(options INTERFACE)
target_include_directories(options INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
target_link_libraries(options INTERFACE Threads::Threads)
target_compile_options(options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math;-Wall;-Wextra;-Wshadow>"
                       "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${CHAINSWARM_WERROR}>>:-Werror>")
if(CHAINSWARM_CHECKED)
  target_compile_definitions(options INTERFACE CHAINSWARM_CHECKED)
endif()
if(CHAINSWARM_SANITIZE)
  # The thread sanitizer has so little to run that it is the build that counts.
  target_compile_options(options INTERFACE $<IF:$<STREQUAL:${CHAINSWARM_SANITIZE},thread>,-O0,-Og>)
  target_compile_options(options INTERFACE -g1 -fsanitize=${CHAINSWARM_SANITIZE} -fno-sanitize-recover=all)
  target_compile_definitions(options INTERFACE CHAINSWARM_SANITIZED _GLIBCXX_ASSERTIONS)
  target_link_options(options INTERFACE -fsanitize=${CHAINSWARM_SANITIZE})
endif()

add_subdirectory(kernels)
add_subdirectory(host)
if(CHAINSWARM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/install.cmake)
