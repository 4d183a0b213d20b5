cmake_minimum_required(VERSION 3.24)
project(cabin VERSION 0.1.0 LANGUAGES C CXX)

option(CABIN_BUILD_TESTS "Define the test targets" ON)
option(CABIN_UNITY "Compile the sources of each directory as one" ON)
set(CABIN_CRYPTO boringssl CACHE STRING
    "boringssl (loaded at run time) or system (the platform's libcrypto)")
set(CABIN_SANITIZE "" CACHE STRING "The value of -fsanitize, if any")

include(deploy/cmake/compiler.cmake)
include(deploy/cmake/sanitizers.cmake)
include(deploy/cmake/dependencies.cmake)
include(deploy/cmake/layers.cmake)
include(deploy/cmake/ports.cmake)

add_subdirectory(proto)
add_subdirectory(common)
add_subdirectory(server)
add_subdirectory(client)
include(deploy/cmake/install.cmake)
if(CABIN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
