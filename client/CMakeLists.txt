cabin_layer(cabin_client "${CMAKE_CURRENT_SOURCE_DIR}"
            cabin_common CLI11::CLI11 nlohmann_json::nlohmann_json)
target_precompile_headers(cabin_client PRIVATE <google/protobuf/message.h>
  <google/protobuf/map_field_inl.h>)

add_executable(cabin main.cc)
target_link_libraries(cabin PRIVATE cabin_client)
cabin_start_quickly(cabin)
