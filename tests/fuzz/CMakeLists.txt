# The targets are part of the unit tests in every build. With the asan preset
# they also make the program `fuzz`.

cabin_sources(target_sources "${CMAKE_CURRENT_SOURCE_DIR}")
add_library(cabin_fuzz_targets STATIC EXCLUDE_FROM_ALL ${target_sources} fuzz_main.cc)
target_link_libraries(cabin_fuzz_targets PUBLIC
  cabin_build cabin_packages cabin_test_support)

if(NOT CABIN_SANITIZE MATCHES "address")
  return()
endif()

# The parsers are compiled again, optimised and reporting their coverage. The
# linker takes these objects first, and the rest from the layers.
set(parsers
  common/cfg common/env_matrix common/version common/version_req common/wire_text
  server/build/execute/compiler_messages server/build/execute/message_line
  server/build/execute/source_columns server/build/inputs/depfile
  server/build/inputs/source_scan server/build/remote_cache/artifact
  server/packages/permissions/object/bitcode_symbols
  server/packages/permissions/object/elf_symbols
  server/packages/permissions/object/symbol_names
  server/packages/permissions/source/arguments
  server/packages/permissions/source/code_reader
  server/packages/permissions/source/file_facts
  server/packages/permissions/source/lexer
  server/packages/permissions/source/scopes
  server/project/edit/table_editor server/project/text/decode
  server/project/text/toml server/project/text/toml_parser)
list(TRANSFORM parsers PREPEND "${PROJECT_SOURCE_DIR}/")
list(TRANSFORM parsers APPEND .cc)

add_executable(fuzz EXCLUDE_FROM_ALL ${parsers} fuzz_main.cc)
target_link_libraries(fuzz PRIVATE cabin_fuzz_targets)
target_compile_definitions(fuzz PRIVATE $<TARGET_PROPERTY:cabin_project,COMPILE_DEFINITIONS>)
target_compile_options(fuzz PRIVATE -O1 -fsanitize=fuzzer)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
set_target_properties(fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
