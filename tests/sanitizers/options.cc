// The settings that the sanitizers' runtimes ask a program for.

#define CABIN_COMMON_OPTIONS "log_path=" CABIN_SANITIZER_REPORTS "/report"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {

const char* __asan_default_options() {
  return CABIN_COMMON_OPTIONS ":handle_abort=1";
}

const char* __ubsan_default_options() {
  return CABIN_COMMON_OPTIONS ":print_stacktrace=1";
}

const char* __tsan_default_options() {
  return CABIN_COMMON_OPTIONS ":handle_abort=1";
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
