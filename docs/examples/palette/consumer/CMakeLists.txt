# Uses the library once it is installed, with nothing of Cabin's.
cmake_minimum_required(VERSION 3.16)
project(consumer C)

find_package(palette 1.0 REQUIRED)
add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE palette::palette)
