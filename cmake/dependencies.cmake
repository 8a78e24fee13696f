# Finds the libraries, and names all that are missing in one message.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
  message(FATAL_ERROR "Chainswarm needs GCC 12 or later, and this is ${CMAKE_CXX_COMPILER_VERSION}. "
                      "Install g++-12, and set CXX=g++-12.")
endif()
find_package(Threads REQUIRED)
find_package(Iconv REQUIRED)  # part of glibc, unless a conda environment has its own

if(CHAINSWARM_LIBRARIES)
  include(${CMAKE_CURRENT_LIST_DIR}/carried_libraries.cmake)
  return()
endif()

set(missing)
macro(need name debian_package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND missing ${debian_package})
  endif()
endmacro()
need(HDF5 libhdf5-dev 1.10.7 COMPONENTS C HL)
need(ZLIB zlib1g-dev)
need(fmt libfmt-dev)
need(cxxopts libcxxopts-dev)
need(tomlplusplus libtomlplusplus-dev)
need(nlohmann_json nlohmann-json3-dev)
if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "Building Chainswarm needs libraries that are not installed. On Debian, run\n"
                      "  sudo apt-get install ${missing}\n"
                      "Without root, use environment.yml; or install a wheel, which needs none.")
endif()
