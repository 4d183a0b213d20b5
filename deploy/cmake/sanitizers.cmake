# Instruments everything with the sanitizers that CABIN_SANITIZE names.

if(CABIN_SANITIZE)
  if(NOT CABIN_CRYPTO STREQUAL "system")
    message(FATAL_ERROR "Sanitizers refuse the way in which BoringSSL is loaded. "
      "Configure with -DCABIN_CRYPTO=system.")
  endif()
  add_compile_options(-fsanitize=${CABIN_SANITIZE} -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${CABIN_SANITIZE})
endif()
if(CABIN_SANITIZE STREQUAL "thread")
  add_link_options(
    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/tests/sanitizers/own_templates.map")
endif()

# Tests give the daemon an empty environment and do not read its log, so the
# options are compiled in, and every process reports to one directory.
add_library(cabin_sanitizer_options STATIC EXCLUDE_FROM_ALL tests/sanitizers/options.cc)
target_compile_definitions(cabin_sanitizer_options PRIVATE
  "CABIN_SANITIZER_REPORTS=\"${PROJECT_BINARY_DIR}/reports\"")
if(CABIN_SANITIZE)
  link_libraries("$<LINK_LIBRARY:WHOLE_ARCHIVE,cabin_sanitizer_options>")
endif()
