# Language level, warnings, and the accelerators that happen to be installed.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

# Designated initialisers leave members at their defaults on purpose. GCC 12
# reports false findings of the last five kinds inside its own std::string and
# std::optional.
add_compile_options(
  -Wall -Wextra -Wno-missing-field-initializers
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-maybe-uninitialized>"
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds;-Wno-stringop-overread>"
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>")

# It takes a source that a directory's unit includes for a header.
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>")

# Clang 18 names templates differently from the compiler that built Debian's
# Abseil, and finds deprecated calls inside GCC 12's <algorithm>.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER 18)
  add_compile_options(-fclang-abi-compat=17 -Wno-deprecated-declarations)
endif()

find_program(CABIN_CCACHE ccache)
if(CABIN_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # These let checkouts share results, even with a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_SLOPPINESS=pch_defines,time_macros
      "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_DEPEND=1 CCACHE_INODECACHE=1
      "${CABIN_CCACHE}")
  add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>"
                      "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endif()

include(CheckLinkerFlag)
foreach(linker mold lld)
  check_linker_flag(CXX -fuse-ld=${linker} CABIN_HAS_${linker})
  if(CABIN_HAS_${linker})
    add_link_options(-fuse-ld=${linker})
    break()
  endif()
endforeach()
