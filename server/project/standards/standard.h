// Language standards, and what a manifest can say about them.
#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/language.h"

namespace cabin {

inline constexpr Language kLanguages[] = {Language::kC, Language::kCxx};

// "C" or "C++".
std::string_view LanguageName(Language language);

// The language of a source file by its extension; nothing if it is neither.
std::optional<Language> SourceLanguage(std::string_view path);

// Whether it ends in ".S" or ".s".
inline bool IsAssemblySource(std::string_view path) {
  return path.ends_with(".S") || path.ends_with(".s");
}

template <typename T>
struct PerLanguage {
  T c{};
  T cxx{};

  T& operator[](Language language) {
    return language == Language::kC ? c : cxx;
  }
  const T& operator[](Language language) const {
    return language == Language::kC ? c : cxx;
  }
};

// Within one language, a later standard compares greater.
enum class Standard {
  kC89,
  kC99,
  kC11,
  kC17,
  kC23,
  kCxx98,
  kCxx11,
  kCxx14,
  kCxx17,
  kCxx20,
  kCxx23,
  kCxx26,
};

// "c11", "c++20".
std::string_view StandardName(Standard standard);

// Also takes the aliases "c90" and "c++03".
absl::StatusOr<Standard> ParseStandard(Language language, std::string_view text,
                                       const Location& where);

// The manifest keys, such as "cxx-standard" and "interface-cxx-standard".
std::string_view StandardKey(Language language);
std::string_view InterfaceStandardKey(Language language);

enum class StandardSource {
  kUndeclared,  // Cabin's default.
  kWorkspace,
  kPackage,
  kTarget,
};

// The standard that sources are compiled with.
struct CompileStandard {
  Standard standard = Standard::kC11;
  StandardSource source = StandardSource::kUndeclared;
  Location where;

  bool declared() const { return source != StandardSource::kUndeclared; }
};

// What a library's headers need of the code that includes them.
struct InterfaceStandard {
  std::optional<Standard> minimum;  // Nothing for "none": not usable at all.
  StandardSource source = StandardSource::kUndeclared;
  Location where;
};

// The keys of one [workspace], [package] or [target.NAME] table.
struct StandardDeclarations {
  PerLanguage<std::optional<CompileStandard>> compile;
  PerLanguage<std::optional<InterfaceStandard>> interface;
  std::optional<bool> gnu_extensions;

  bool empty() const {
    return !compile.c && !compile.cxx && !interface.c && !interface.cxx &&
           !gnu_extensions;
  }
};

}  // namespace cabin
