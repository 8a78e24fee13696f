# Reads src/models/list.cmake, and writes into generated/:
#   shapes.hpp   with_shape(), which needs no shape's header
#   SHAPE.hpp    the shape's models, with just the headers that they use
#   listed.cpp   built_in_models()
# It sets SHAPES, and gives shape_units() to make an engine's unit of compilation for each.
set(GENERATED ${PROJECT_BINARY_DIR}/generated)

function(file_name_of type result)
  string(REGEX REPLACE "([a-z])([A-Z])" "\\1_\\2" name ${type})
  string(TOLOWER ${name} name)
  set(${result} ${name} PARENT_SCOPE)
endfunction()

# A file is touched only if it changes, so that a new line in the list rebuilds one shape.
function(generate name text)
  file(CONFIGURE OUTPUT ${GENERATED}/${name} @ONLY CONTENT "// Made from src/models/list.cmake.\n${text}")
endfunction()

macro(shape type)
  set(shape ${type})
  list(APPEND SHAPES ${type})
  file_name_of(${type} name)
  set(${type}_headers src/shapes/${name} src/interactions/sets src/models/model)
endmacro()

macro(add_models move)
  foreach(set ${ARGN})
    list(APPEND ${shape}_models "Model<${shape}, ${move}, ${set}>")
    string(APPEND listed "      Model<${shape}, ${move}, ${set}>::listed(),\n")
  endforeach()
endmacro()

macro(chain flow)
  string(REGEX MATCHALL "[A-Za-z]+" types ${flow})
  foreach(type ${types})
    file_name_of(${type} name)
    list(APPEND ${shape}_headers src/flows/${name} src/moves/event_chain)
  endforeach()
  add_models("ChainOf<${flow}>" ${ARGN})
endmacro()

macro(move driver)
  file_name_of(${driver} name)
  list(APPEND ${shape}_headers src/moves/${name})
  add_models(${driver} ${ARGN})
endmacro()

function(read_models)
  include(${CHAINSWARM_MODELS})
  foreach(shape ${SHAPES})
    file_name_of(${shape} name)
    list(REMOVE_DUPLICATES ${shape}_headers)
    list(TRANSFORM ${shape}_headers REPLACE ".+" "#include \"\\0.hpp\"\n")
    list(JOIN ${shape}_headers "" includes)
    list(JOIN ${shape}_models ",\n    " models)
    generate(${name}.hpp "#pragma once\n${includes}
template <>
struct chainswarm::ModelsOf<chainswarm::${shape}> : ModelList<\n    ${models}> {};\n")
    string(APPEND all_shapes "#include \"generated/${name}.hpp\"\n")
    string(APPEND declarations "struct ${shape};\n")
    string(APPEND cases "    case ShapeId::k${shape}: return visit(std::type_identity<${shape}>{});\n")
  endforeach()

  generate(shapes.hpp "#pragma once
#include <type_traits>
#include \"src/models/listed.hpp\"
namespace chainswarm {
${declarations}
template <class Visit>
auto with_shape(const Params& params, Visit visit) {
  switch (params.shape) {
${cases}  }
  refuse_unlisted(params);
}
}\n")
  generate(all_models.hpp "#pragma once\n${all_shapes}#include \"generated/shapes.hpp\"\n")
  generate(listed.cpp "#include \"generated/all_models.hpp\"
std::vector<chainswarm::ListedModel> chainswarm::built_in_models() {
  return {
${listed}  };
}\n")
  set(SHAPES ${SHAPES} PARENT_SCOPE)
endfunction()
read_models()

# Sets `result` to one source for each shape, or under FEW_UNITS to one for all. It includes
# `header`, which defines the macro CHAINSWARM_COMPILE_SHAPE.
function(shape_units prefix suffix header result)
  foreach(shape ${SHAPES})
    file_name_of(${shape} name)
    generate(${prefix}_${name}${suffix} "#include \"generated/${name}.hpp\"
#include \"${header}\"
CHAINSWARM_COMPILE_SHAPE(${shape})\n")
    list(APPEND units ${GENERATED}/${prefix}_${name}${suffix})
    string(APPEND all "#include \"generated/${prefix}_${name}${suffix}\"\n")
  endforeach()
  if(FEW_UNITS)
    generate(${prefix}_all${suffix} "${all}")
    set(units ${GENERATED}/${prefix}_all${suffix})
  endif()
  set(${result} ${units} PARENT_SCOPE)
endfunction()
