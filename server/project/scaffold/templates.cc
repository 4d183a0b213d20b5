#include "server/project/scaffold/templates.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/strings.h"
#include "server/project/manifest/manifest.h"
#include "server/project/manifest/reserved_names.h"

namespace cabin {
namespace {

constexpr std::string_view kIgnoreFile = "/build/\n/dist/\n";

constexpr std::string_view kManifestHead = R"([package]
name = "@NAME@"
version = "0.1.0"
cxx-standard = "c++17"

)";

constexpr std::string_view kExecutableTarget = R"([target.@PROGRAM@]
type = "executable"
sources = ["src/main.cc"]
)";

constexpr std::string_view kLibraryTarget = R"([target.@NAME@]
type = "library"
sources = ["src/@NAME@.cc"]
include-dirs = ["include"]
)";

constexpr std::string_view kMainSource = R"(#include <iostream>

int main() {
  std::cout << "Hello from Cabin\n";
  return 0;
}
)";

constexpr std::string_view kLibraryHeader = R"(#pragma once

namespace @NAMESPACE@ {

int add(int a, int b);

}  // namespace @NAMESPACE@
)";

constexpr std::string_view kLibrarySource = R"(#include "@NAME@/@NAME@.hpp"

namespace @NAMESPACE@ {

int add(int a, int b) { return a + b; }

}  // namespace @NAMESPACE@
)";

// Words that cannot name a namespace of one's own.
constexpr std::string_view kReservedWords =
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch "
    "char char8_t char16_t char32_t class co_await co_return co_yield compl "
    "concept const const_cast consteval constexpr constinit continue decltype "
    "default delete do double dynamic_cast else enum explicit export extern "
    "false float for friend goto if inline int long main mutable namespace new "
    "noexcept not not_eq nullptr operator or or_eq private protected public "
    "register reinterpret_cast requires return short signed sizeof static "
    "static_assert static_cast std struct switch template this thread_local "
    "throw true try typedef typeid typename union unsigned using virtual void "
    "volatile wchar_t while xor xor_eq";

std::string NamespaceFor(std::string_view name) {
  const std::string word = ReplaceAll(name, "-", "_");
  const bool reserved =
      std::ranges::count(SplitWords(kReservedWords), word) > 0;
  return Cat(absl::ascii_isdigit(word.front()) ? "_" : "", word,
             reserved ? "_" : "");
}

}  // namespace

std::vector<ScaffoldFile> ScaffoldFiles(ScaffoldKind kind,
                                        std::string_view name) {
  const auto fill = [&](std::string_view text) {
    std::string filled = ReplaceAll(text, "@NAME@", name);
    filled = ReplaceAll(filled, "@NAMESPACE@", NamespaceFor(name));
    return ReplaceAll(filled, "@PROGRAM@",
                      Cat(name, name == kObjectDirectory ? "-main" : ""));
  };
  if (kind == ScaffoldKind::kExecutable) {
    return {{".gitignore", fill(kIgnoreFile)},
            {"src/main.cc", fill(kMainSource)},
            {kManifestName, fill(Cat(kManifestHead, kExecutableTarget))}};
  }
  return {{".gitignore", fill(kIgnoreFile)},
          {fill("include/@NAME@/@NAME@.hpp"), fill(kLibraryHeader)},
          {fill("src/@NAME@.cc"), fill(kLibrarySource)},
          {kManifestName, fill(Cat(kManifestHead, kLibraryTarget))}};
}

}  // namespace cabin
