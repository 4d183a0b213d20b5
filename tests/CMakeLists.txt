find_package(GTest REQUIRED)
include(GoogleTest)

# Tests spend their time in compilers and the daemon, not in their own code.
add_compile_options(-O0)

# Defines a test program from `directory`; the remaining arguments are linked.
# It is not part of `all`, so that building the product needs no test.
function(cabin_tests name directory)
  cabin_sources(sources "${CMAKE_CURRENT_SOURCE_DIR}/${directory}")
  add_executable(${name} EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${name} PRIVATE cabin_test_support GTest::gmock_main ${ARGN})
  target_precompile_headers(${name} PRIVATE
    <gmock/gmock.h> <gtest/gtest.h> <filesystem> <thread> <nlohmann/json.hpp>
    <absl/container/flat_hash_map.h> <absl/status/statusor.h>)
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
  add_dependencies(tests ${name})
endfunction()

add_custom_target(tests)

cabin_sources(support_sources "${CMAKE_CURRENT_SOURCE_DIR}/support")
add_library(cabin_test_support STATIC EXCLUDE_FROM_ALL ${support_sources})
target_link_libraries(cabin_test_support PUBLIC
  cabin_runtime GTest::gmock nlohmann_json::nlohmann_json)
target_compile_definitions(cabin_test_support PRIVATE
  "CABIN_BINARY_DIR=\"${PROJECT_BINARY_DIR}\""
  "CABIN_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")

add_subdirectory(fuzz)

cabin_tests(unit_tests unit cabin_service cabin_fuzz_targets)

cabin_tests(e2e_tests e2e $<LINK_ONLY:cabin_client>)

add_library(old_release OBJECT EXCLUDE_FROM_ALL old_release/release.cc)
target_link_libraries(old_release PRIVATE cabin_common)
foreach(program cabin cabind)
  add_executable(old_${program} EXCLUDE_FROM_ALL $<TARGET_OBJECTS:${program}>)
  get_target_property(libraries ${program} LINK_LIBRARIES)
  target_link_libraries(old_${program} PRIVATE old_release ${libraries})
  set_target_properties(old_${program} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  add_dependencies(e2e_tests ${program} old_${program})
endforeach()

add_executable(scan_bench EXCLUDE_FROM_ALL bench/scan_main.cc)
target_link_libraries(scan_bench PRIVATE cabin_packages cabin_test_support)
add_dependencies(tests scan_bench cabin_sanitizer_options)
