add_custom_target(version
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/version.cpp -P ${PROJECT_SOURCE_DIR}/cmake/version.cmake
  BYPRODUCTS version.cpp)

# Everything but main and the cuda engine, so that tests can link the emulated one instead.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "cli/main.cpp$")
add_library(host STATIC ${sources}
  ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_dependencies(host version)
set_target_properties(host PROPERTIES UNITY_BUILD ${CHAINSWARM_UNITY} UNITY_BUILD_BATCH_SIZE 10)
# These change with every commit, and with a flow.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/version.cpp validate/geometry.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(host PUBLIC engines nlohmann_json::nlohmann_json hdf5::hdf5_hl hdf5::hdf5
                           PRIVATE cxxopts::cxxopts Iconv::Iconv)
if(CHAINSWARM_SELF_CONTAINED)
  target_link_libraries(host PUBLIC fmt::fmt-header-only)
  target_include_directories(host SYSTEM PRIVATE $<TARGET_PROPERTY:tomlplusplus::tomlplusplus,INTERFACE_INCLUDE_DIRECTORIES>)
else()
  target_link_libraries(host PUBLIC fmt::fmt PRIVATE tomlplusplus::tomlplusplus)
endif()
if(HDF5_USE_STATIC_LIBRARIES)  # FindHDF5's targets leave out what an archive needs
  target_link_libraries(host PUBLIC ${HDF5_C_LIBRARY_sz} ${HDF5_C_LIBRARY_z})
endif()

target_compile_definitions(host PRIVATE CHAINSWARM_TEAM_WIDTH=${CHAINSWARM_TEAM_WIDTH})

if(CHAINSWARM_MPI)
  find_package(MPI COMPONENTS C)
  if(MPI_FOUND)
    target_link_libraries(host PRIVATE MPI::MPI_C)
    target_compile_definitions(host PRIVATE CHAINSWARM_MPI)
  endif()
endif()

add_executable(chainswarm cli/main.cpp)
target_link_libraries(chainswarm PRIVATE host cuda_engine)
set_target_properties(chainswarm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
