cmake_minimum_required(VERSION 3.22)
project(chainswarm VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "Event-Chain Monte Carlo for thousands of small particle systems at once")

option(CHAINSWARM_CUDA "Build the cuda engine if nvcc is found" ON)
option(CHAINSWARM_MPI "Use MPI if it is found" ON)
option(CHAINSWARM_TESTS "Build the tests" OFF)
option(CHAINSWARM_WERROR "Treat compiler warnings as errors" OFF)
option(CHAINSWARM_UNITY "Compile the host code in batches, which halves a clean build" ON)
set(CHAINSWARM_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
set(CHAINSWARM_TEAM_WIDTH 0 CACHE STRING "GPU lanes to a replica under team = auto; 0 times them")
option(CHAINSWARM_ALL_PATHS "Build every instruction set, not only this machine's best" ${CHAINSWARM_TESTS})

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)

# Without -ffp-contract=off the compiler would fuse operations, and engines would differ in bits.
add_library(options INTERFACE)
target_include_directories(options INTERFACE ${PROJECT_SOURCE_DIR})
target_include_directories(options SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(options INTERFACE Threads::Threads)
target_compile_options(options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math;-Wall;-Wextra;-Wshadow>"
                       "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<BOOL:${CHAINSWARM_WERROR}>>:-Werror>")
if(CHAINSWARM_SANITIZE)
  target_compile_options(options INTERFACE -Og -g1 -fsanitize=${CHAINSWARM_SANITIZE} -fno-sanitize-recover=all)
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
