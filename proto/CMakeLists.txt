file(GLOB protos CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     cabin/v1/*.proto)

set(messages)
set(services)
foreach(proto IN LISTS protos)
  string(REGEX REPLACE "\\.proto$" "" stem "${CMAKE_CURRENT_BINARY_DIR}/${proto}")
  add_custom_command(
    OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
    COMMAND "${CABIN_PROTOC}" -I "${CMAKE_CURRENT_SOURCE_DIR}"
            --cpp_out=. --grpc_out=.
            "--plugin=protoc-gen-grpc=${CABIN_GRPC_PLUGIN}"
            "${CMAKE_CURRENT_SOURCE_DIR}/${proto}"
    DEPENDS ${proto}
    VERBATIM)
  list(APPEND messages ${stem}.pb.cc)
  file(STRINGS ${proto} declared REGEX "^service ")
  if(declared)
    list(APPEND services ${stem}.grpc.pb.cc)
  endif()
endforeach()

# Messages are apart from services so that only the daemon compiles the latter.
add_library(cabin_proto STATIC ${messages})
target_include_directories(cabin_proto SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(cabin_proto PUBLIC cabin_rpc)
target_compile_options(cabin_proto PRIVATE -w $<$<CONFIG:Release>:-O1>)
target_precompile_headers(cabin_proto PRIVATE
  <google/protobuf/map_entry.h> <google/protobuf/map_field_inl.h>
  <google/protobuf/message.h> <google/protobuf/wire_format.h>)

add_library(cabin_proto_services STATIC ${services})
target_link_libraries(cabin_proto_services PUBLIC cabin_proto)
target_compile_options(cabin_proto_services PRIVATE -w -O0)
set_target_properties(cabin_proto_services PROPERTIES
  UNITY_BUILD ${CABIN_UNITY} UNITY_BUILD_BATCH_SIZE 0)
