# Third-party libraries. deploy/packages.sh names their Debian packages.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(CABIN_TOML_INCLUDE_DIR toml++/toml.h REQUIRED)
find_program(CABIN_PROTOC protoc REQUIRED)
find_program(CABIN_GRPC_PLUGIN grpc_cpp_plugin REQUIRED)
pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET libuv)
# Only their headers are needed: the daemon loads each on first use.
pkg_check_modules(LOADED_LATER REQUIRED libcurl>=7.85 libarchive libmicrohttpd)

# gRPC, Protobuf and Abseil are linked from their static archives where those
# exist: loading them as 55 shared objects would take longer than a no-op build.
pkg_check_modules(RPC REQUIRED grpc++ protobuf zlib absl_statusor absl_flat_hash_map
                  absl_flat_hash_set absl_str_format absl_synchronization)
set(rpc_names grpc++_reflection ${RPC_STATIC_LIBRARIES})
list(REMOVE_DUPLICATES rpc_names)
list(REMOVE_ITEM rpc_names pthread dl rt m atomic)
set(rpc_files)
foreach(name IN LISTS rpc_names)
  set(archive lib${name}.a)
  if(CABIN_SANITIZE STREQUAL "thread")
    # It can tell a library's code from ours only in a shared object.
    set(archive "")
  endif()
  find_library(CABIN_LIBRARY_${name} NAMES ${archive} ${name}
               HINTS ${RPC_STATIC_LIBRARY_DIRS} REQUIRED)
  list(APPEND rpc_files "${CABIN_LIBRARY_${name}}")
endforeach()
list(JOIN rpc_files "," rpc_files)
add_library(cabin_rpc INTERFACE)
target_include_directories(cabin_rpc SYSTEM INTERFACE ${RPC_INCLUDE_DIRS})
target_link_libraries(cabin_rpc INTERFACE
  "$<LINK_GROUP:RESCAN,${rpc_files}>" Threads::Threads ${CMAKE_DL_LIBS})

if(CABIN_CRYPTO STREQUAL "boringssl")
  find_file(CABIN_BORINGSSL_LIBRARY libcrypto.so.0 NO_DEFAULT_PATH
            PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/android)
  if(NOT CABIN_BORINGSSL_LIBRARY)
    message(FATAL_ERROR "BoringSSL was not found. Install "
      "android-libboringssl-dev, or configure with -DCABIN_CRYPTO=system.")
  endif()
elseif(NOT CABIN_CRYPTO STREQUAL "system")
  message(FATAL_ERROR "CABIN_CRYPTO must be boringssl or system.")
endif()
