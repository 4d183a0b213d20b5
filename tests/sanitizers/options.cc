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

// Debian's gRPC is not instrumented, so its locking cannot be seen. These skip
// the calls to malloc, memcpy and the like that it and its libraries make.
const char* __tsan_default_suppressions() {
  return "called_from_lib:libgpr.so\n"
         "called_from_lib:libgrpc.so\n"
         "called_from_lib:libgrpc++.so\n"
         "called_from_lib:libupb.so\n"
         "called_from_lib:libssl.so\n"
         "called_from_lib:libcrypto.so\n"
         "called_from_lib:libabsl_cord_internal.so\n"
         "called_from_lib:libabsl_cord.so\n"
         "called_from_lib:libabsl_graphcycles_internal.so\n"
         "called_from_lib:libabsl_status.so\n"
         "called_from_lib:libabsl_strings.so\n"
         "called_from_lib:libabsl_synchronization.so\n"
         "called_from_lib:libabsl_time_zone.so\n";
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
