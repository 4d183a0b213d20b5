cabin_layer(cabin_common "${CMAKE_CURRENT_SOURCE_DIR}" cabin_proto)
set_source_files_properties(release.cc PROPERTIES
  COMPILE_DEFINITIONS "CABIN_RELEASE=\"${PROJECT_VERSION}\""
  SKIP_PRECOMPILE_HEADERS ON)
