# Writes generated/examples.hpp, which has the name and the text of each file in configs/.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/*.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})
list(LENGTH examples count)
set(entries "")
foreach(example ${examples})
  cmake_path(GET example FILENAME name)
  file(READ ${example} text)
  string(APPEND entries "    {\"${name}\", R\"toml(${text})toml\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${GENERATED}/examples.hpp @ONLY CONTENT [[
// Made from configs/.
#pragma once
#include <array>
#include <string_view>
namespace chainswarm {
inline constexpr std::array<std::pair<std::string_view, std::string_view>, @count@> kExamples{{
@entries@}};
}
]])
