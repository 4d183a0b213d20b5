set(here "${CMAKE_CURRENT_SOURCE_DIR}")

cabin_layer(cabin_runtime "${here}/runtime"
            cabin_common SQLite::SQLite3 PkgConfig::LIBUV)
if(CABIN_CRYPTO STREQUAL "boringssl")
  set_source_files_properties(runtime/crypto/sha256.cc PROPERTIES
    COMPILE_DEFINITIONS "CABIN_BORINGSSL=\"${CABIN_BORINGSSL_LIBRARY}\""
    SKIP_PRECOMPILE_HEADERS ON)
endif()

#TMP cabin_layer(cabin_project "${here}/project" cabin_runtime)
#TMP target_include_directories(cabin_project SYSTEM PRIVATE "${CABIN_TOML_INCLUDE_DIR}")
#TMP # Manifests are TOML 1.1, which only the header-only build can be told to read.
#TMP target_compile_definitions(cabin_project PRIVATE
#TMP   TOML_HEADER_ONLY=1 TOML_ENABLE_UNRELEASED_FEATURES=1)
#TMP 
#TMP cabin_layer(cabin_build "${here}/build" cabin_project nlohmann_json::nlohmann_json)
#TMP 
#TMP cabin_layer(cabin_service "${here}/service" cabin_build cabin_proto_services)
#TMP target_precompile_headers(cabin_service PRIVATE <grpcpp/grpcpp.h>
#TMP   <google/protobuf/message.h>)
#TMP 
#TMP add_executable(cabind main.cc)
#TMP target_link_libraries(cabind PRIVATE cabin_service)
