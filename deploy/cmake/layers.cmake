# Stores in `result` every source below `directory` but a program's main file.
function(cabin_sources result directory)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${directory}/*.cc")
  list(FILTER sources EXCLUDE REGEX "(/|_)main\\.cc$")
  set(${result} ${sources} PARENT_SCOPE)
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
