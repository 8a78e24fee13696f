find_package(Catch2 REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h REQUIRED)

add_executable(unit_tests
  host/choices_test.cpp host/estimator_test.cpp host/gpu_check_test.cpp host/input_test.cpp host/pilot_test.cpp
  host/run_test.cpp kernels/boxes_test.cpp kernels/cpu_test.cpp kernels/tiles_test.cpp
  src/flows_test.cpp src/geometry_test.cpp src/hulls_test.cpp src/interactions_test.cpp src/math_test.cpp
  src/measure_test.cpp src/models_test.cpp src/moves_test.cpp src/space_test.cpp
  ../examples/examples_test.cpp)
# It uses flows, and an edit to one should not rebuild the other tests.
set_source_files_properties(../examples/examples_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ${CHAINSWARM_UNITY} UNITY_BUILD_BATCH_SIZE 8)
target_include_directories(unit_tests SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_compile_options(unit_tests PRIVATE -O1)
if(Catch2_VERSION VERSION_LESS 3)
  add_library(catch_main OBJECT main.cpp)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
  target_compile_options(catch_main PRIVATE -O0)
else()
  add_library(catch_main ALIAS Catch2::Catch2WithMain)
endif()
target_link_libraries(unit_tests PRIVATE host cuda_engine catch_main)

# Only so that the compiler and the linter see it; scripts/fuzz builds it to run.
add_library(fuzz_target OBJECT fuzz/parsers.cpp)
target_link_libraries(fuzz_target PRIVATE host)
target_compile_options(fuzz_target PRIVATE -O0)

foreach(tag src cpu host examples)
  add_test(NAME ${tag} COMMAND unit_tests "[${tag}]")
endforeach()
set_tests_properties(src cpu examples PROPERTIES LABELS quick)
add_custom_target(quick DEPENDS chainswarm unit_tests)
if(CHAINSWARM_SANITIZE)
  # The rest is statistics, which run the same code for longer, and fibers, which sanitizers
  # cannot follow.
  return()
endif()
foreach(tag physics calibration)
  add_test(NAME ${tag} COMMAND unit_tests "[${tag}]")
endforeach()

# The cuda engine's source on the warp emulator.
find_package(Boost REQUIRED COMPONENTS context)
shape_units(emulated .cpp kernels/cuda/shape_kernels.cuh emulated_units)
add_executable(emulator_tests ${emulated_units} emulator/emulator.cpp emulator/emulated_engine.cpp
  kernels/barrier_test.cpp kernels/cuda_test.cpp kernels/devices_test.cpp
  kernels/launch_limits_test.cpp kernels/launches_test.cpp kernels/self_check_test.cpp)
target_include_directories(emulator_tests BEFORE PRIVATE emulator)
target_compile_options(emulator_tests PRIVATE -O1)
target_link_libraries(emulator_tests PRIVATE host catch_main Boost::context)
add_test(NAME emulator COMMAND emulator_tests)

add_test(NAME validate COMMAND chainswarm validate --engine cpu --quiet)
set_tests_properties(validate calibration physics PROPERTIES PROCESSORS 2)
set_tests_properties(validate PROPERTIES FAIL_REGULAR_EXPRESSION "no value is known")
