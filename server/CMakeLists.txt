set(here "${CMAKE_CURRENT_SOURCE_DIR}")

if(CABIN_CRYPTO STREQUAL "boringssl")
  set_source_files_properties(runtime/crypto/library.cc PROPERTIES
    COMPILE_DEFINITIONS "CABIN_BORINGSSL=\"${CABIN_BORINGSSL_LIBRARY}\""
    SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
endif()
cabin_layer(cabin_runtime "${here}/runtime" cabin_common SQLite::SQLite3 nlohmann_json::nlohmann_json)

cabin_layer(cabin_project "${here}/project" cabin_runtime)
target_include_directories(cabin_project SYSTEM PRIVATE "${CABIN_TOML_INCLUDE_DIR}")
# Manifests are TOML 1.1, which only the header-only build can be told to read.
target_compile_definitions(cabin_project PRIVATE
  TOML_HEADER_ONLY=1 TOML_ENABLE_UNRELEASED_FEATURES=1)

cabin_embed_ports(packages/ports/find_port.cc)
cabin_layer(cabin_packages "${here}/packages"
            cabin_project nlohmann_json::nlohmann_json)
target_link_libraries(cabin_packages PRIVATE "${CABIN_LIBRARY_z}")

cabin_layer(cabin_build "${here}/build" cabin_project nlohmann_json::nlohmann_json)

cabin_layer(cabin_service "${here}/service"
            cabin_build cabin_packages cabin_proto_services
            PkgConfig::LIBUV CLI11::CLI11)
target_precompile_headers(cabin_service PRIVATE <google/protobuf/message.h>
  <google/protobuf/map_field_inl.h>)

add_executable(cabind main.cc)
target_link_libraries(cabind PRIVATE cabin_service)

cabin_start_quickly(cabind)
