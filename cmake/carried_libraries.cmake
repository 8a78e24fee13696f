# The libraries as scripts/kit carries them, in the folder CHAINSWARM_LIBRARIES: headers, and static
# archives. The program then needs only glibc.
set(CHAINSWARM_SELF_CONTAINED ON)
add_link_options(-static-libstdc++ -static-libgcc)
foreach(target fmt::fmt-header-only cxxopts::cxxopts tomlplusplus::tomlplusplus
               nlohmann_json::nlohmann_json hdf5::hdf5_hl hdf5::hdf5 ZLIB::ZLIB)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${CHAINSWARM_LIBRARIES}/include)
endforeach()
target_compile_definitions(fmt::fmt-header-only INTERFACE FMT_HEADER_ONLY=1)
foreach(archive hdf5_hl hdf5 sz aec z)
  target_link_libraries(hdf5::hdf5 INTERFACE ${CHAINSWARM_LIBRARIES}/lib/lib${archive}.a)
endforeach()
target_link_libraries(hdf5::hdf5 INTERFACE ${CMAKE_DL_LIBS})
