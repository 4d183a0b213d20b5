#include "server/runtime/shared_library.h"

#include <dlfcn.h>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {

SharedLibrary::SharedLibrary(const char* file, int flags)
    : handle_(dlopen(file, RTLD_NOW | RTLD_LOCAL | flags)) {
  if (handle_ == nullptr) error_ = dlerror();
}

void* SharedLibrary::FindSymbol(const char* name) {
  if (handle_ == nullptr) return nullptr;
  void* symbol = dlsym(handle_, name);
  if (symbol == nullptr) error_ = Cat("it has no function `", name, '`');
  return symbol;
}

absl::Status SharedLibrary::Check(std::string_view name,
                                  std::string help) const {
  if (error_.empty()) return absl::OkStatus();
  return FailedPrecondition(
      {.code = "cabin::daemon::missing_library",
       .message = Cat("could not load ", name, ": ", error_),
       .help = std::move(help)});
}

}  // namespace cabin
