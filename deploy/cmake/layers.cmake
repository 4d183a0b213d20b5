# Stores in `result` what to compile for every source below `directory` but a
# program's main file. With CABIN_UNITY that is one file for each directory, so
# that library headers are parsed and instantiated once for all its sources.
# CMake's own unity files hold absolute paths, which keep ccache from sharing.
function(cabin_sources result directory)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${directory}/*.cc")
  list(FILTER sources EXCLUDE REGEX "(/|_)main\\.cc$")
  set(units)
  set(groups)
  foreach(source IN LISTS sources)
    get_source_file_property(alone "${source}" SKIP_UNITY_BUILD_INCLUSION)
    if(alone OR NOT CABIN_UNITY)
      list(APPEND units "${source}")
      continue()
    endif()
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
    cmake_path(GET source PARENT_PATH group)
    list(APPEND groups "${group}")
    string(APPEND text_${group} "#include \"${source}\"  // NOLINT\n")
  endforeach()
  list(REMOVE_DUPLICATES groups)
  foreach(group IN LISTS groups)
    set(unit "${PROJECT_BINARY_DIR}/unity/${group}.cc")
    file(CONFIGURE OUTPUT "${unit}" CONTENT "${text_${group}}")
    list(APPEND units "${unit}")
  endforeach()
  set(${result} ${units} PARENT_SCOPE)
endfunction()

# Defines the layer `name` from `directory`. The remaining arguments are the
# layers and libraries that it may use.
function(cabin_layer name directory)
  cabin_sources(sources "${directory}")
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PUBLIC ${ARGN})
  target_precompile_headers(${name} PRIVATE
    <algorithm> <filesystem> <functional> <map> <memory> <mutex> <optional>
    <set> <string> <thread> <variant> <vector>
    <absl/container/flat_hash_map.h> <absl/container/flat_hash_set.h>
    <absl/status/statusor.h> <absl/strings/str_format.h>)
endfunction()

# Makes `program` quick to start: nothing to relocate, and few objects to load.
function(cabin_start_quickly program)
  if(CABIN_SANITIZE)
    return()
  endif()
  target_link_options(${program} PRIVATE
    -no-pie -static-libstdc++ -static-libgcc LINKER:--gc-sections LINKER:--as-needed)
endfunction()
