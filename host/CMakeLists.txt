add_custom_target(version
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/version.cpp -P ${PROJECT_SOURCE_DIR}/cmake/version.cmake
  BYPRODUCTS version.cpp)

add_library(host_options INTERFACE)
target_link_libraries(host_options INTERFACE engines nlohmann_json::nlohmann_json hdf5::hdf5_hl hdf5::hdf5)
if(CHAINSWARM_SELF_CONTAINED)
  target_link_libraries(host_options INTERFACE fmt::fmt-header-only)
else()
  target_link_libraries(host_options INTERFACE fmt::fmt)
endif()
if(HDF5_USE_STATIC_LIBRARIES)  # FindHDF5's targets leave out what an archive needs
  target_link_libraries(host_options INTERFACE ${HDF5_C_LIBRARY_sz} ${HDF5_C_LIBRARY_z})
endif()

# The layers whose loops count in the time of a run.
file(GLOB timed_sources CONFIGURE_DEPENDS model/*.cpp run/*.cpp stats/*.cpp)
add_library(host_timed OBJECT ${timed_sources})
target_link_libraries(host_timed PRIVATE host_options)
target_compile_definitions(host_timed PRIVATE CHAINSWARM_TEAM_WIDTH=${CHAINSWARM_TEAM_WIDTH})

# Everything but main and the cuda engine, so that tests can link the emulated one instead. The
# other layers are mostly text and files, which more optimisation would only make slow to build.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(REMOVE_ITEM sources ${timed_sources} ${CMAKE_CURRENT_SOURCE_DIR}/cli/main.cpp)
add_library(host STATIC ${sources} $<TARGET_OBJECTS:host_timed> ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_dependencies(host version)
target_compile_options(host PRIVATE -O1)
target_link_libraries(host PUBLIC host_options PRIVATE cxxopts::cxxopts Iconv::Iconv ZLIB::ZLIB)
if(CHAINSWARM_SELF_CONTAINED)
  target_include_directories(host SYSTEM PRIVATE $<TARGET_PROPERTY:tomlplusplus::tomlplusplus,INTERFACE_INCLUDE_DIRECTORIES>)
else()
  target_link_libraries(host PRIVATE tomlplusplus::tomlplusplus)
endif()

set(batch 17)
if(FEW_UNITS)
  set(batch 0)  # all
endif()
set_target_properties(host host_timed PROPERTIES UNITY_BUILD ${CHAINSWARM_UNITY} UNITY_BUILD_BATCH_SIZE ${batch})
# It changes with every commit.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/version.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(CHAINSWARM_MPI)
  find_package(MPI COMPONENTS C)
  if(MPI_FOUND)
    target_link_libraries(host_timed PRIVATE MPI::MPI_C)
    target_link_libraries(host PRIVATE MPI::MPI_C)
    target_compile_definitions(host_timed PRIVATE CHAINSWARM_MPI)
  endif()
endif()

add_library(main OBJECT cli/main.cpp)
target_compile_options(main PRIVATE -O1)
target_link_libraries(main PUBLIC host cuda_engine)
add_executable(chainswarm)
get_property(guest_objects GLOBAL PROPERTY GUEST_OBJECTS)
add_executable(guest EXCLUDE_FROM_ALL ${guest_objects})
set_target_properties(guest PROPERTIES LINKER_LANGUAGE CXX CUDA_ARCHITECTURES OFF)
foreach(program chainswarm guest)
  target_link_libraries(${program} PRIVATE main)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()
