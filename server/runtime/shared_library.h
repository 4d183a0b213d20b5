// Libraries that are loaded on first use. Linking libcurl and libarchive would
// make every start of the daemon load dozens of shared objects.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace cabin {

// Stays loaded until the process ends.
class SharedLibrary {
 public:
  // `flags` are added to those of dlopen.
  explicit SharedLibrary(const char* file, int flags = 0);

  // Null if the library or the function is missing.
  template <typename Pointer>
  Pointer Find(const char* name) {
    return reinterpret_cast<Pointer>(FindSymbol(name));
  }

  // Fails unless all that was looked for has been found.
  absl::Status Check(std::string_view name, std::string help) const;

 private:
  void* FindSymbol(const char* name);

  void* handle_;
  std::string error_;
};

}  // namespace cabin

// In a struct, after a SharedLibrary called `library`: a member with the name
// and the type of a function that the library's header declares.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define CABIN_IMPORT(function)     \
  decltype(&::function) function = \
      library.Find<decltype(&::function)>(#function)
// NOLINTEND(bugprone-macro-parentheses)
