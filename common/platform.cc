#include "common/platform.h"

#include "common/strings.h"

namespace cabin {
namespace {

#if defined(__linux__)
constexpr char kOs[] = "linux";
constexpr char kEnv[] = "gnu";
#elif defined(__APPLE__)
constexpr char kOs[] = "macos";
constexpr char kEnv[] = "apple";
#elif defined(__FreeBSD__)
constexpr char kOs[] = "freebsd";
constexpr char kEnv[] = "unknown";
#else
constexpr char kOs[] = "unknown";
constexpr char kEnv[] = "unknown";
#endif

#if defined(__x86_64__)
constexpr char kArch[] = "x86_64";
#elif defined(__aarch64__)
constexpr char kArch[] = "aarch64";
#elif defined(__i386__)
constexpr char kArch[] = "x86";
#elif defined(__arm__)
constexpr char kArch[] = "arm";
#elif defined(__riscv) && __riscv_xlen == 64
constexpr char kArch[] = "riscv64";
#elif defined(__powerpc64__)
constexpr char kArch[] = "powerpc64";
#elif defined(__s390x__)
constexpr char kArch[] = "s390x";
#elif defined(__loongarch64)
constexpr char kArch[] = "loongarch64";
#else
constexpr char kArch[] = "unknown";
#endif

}  // namespace

std::string Platform::Target() const { return Cat(arch, '-', family, '-', os); }

const Platform& HostPlatform() {
  static const Platform* const host = new Platform{.os = kOs,
                                                   .arch = kArch,
                                                   .family = "unix",
                                                   .env = kEnv,
                                                   .abi = "unknown"};
  return *host;
}

}  // namespace cabin
