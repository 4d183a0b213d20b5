#include "server/project/standards/standard.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/strings.h"

namespace cabin {
namespace {

struct Spelling {
  std::string_view name;
  Standard standard;
};

// A standard's own name comes before its alias.
constexpr Spelling kSpellings[] = {
    {"c89", Standard::kC89},     {"c90", Standard::kC89},
    {"c99", Standard::kC99},     {"c11", Standard::kC11},
    {"c17", Standard::kC17},     {"c23", Standard::kC23},
    {"c++98", Standard::kCxx98}, {"c++03", Standard::kCxx98},
    {"c++11", Standard::kCxx11}, {"c++14", Standard::kCxx14},
    {"c++17", Standard::kCxx17}, {"c++20", Standard::kCxx20},
    {"c++23", Standard::kCxx23}, {"c++26", Standard::kCxx26},
};

Language LanguageOf(Standard standard) {
  return standard < Standard::kCxx98 ? Language::kC : Language::kCxx;
}

}  // namespace

std::string_view LanguageName(Language language) {
  return language == Language::kC ? "C" : "C++";
}

std::optional<Language> SourceLanguage(std::string_view path) {
  if (path.ends_with(".c")) return Language::kC;
  for (const std::string_view ending : {".cc", ".cpp", ".cxx", ".c++", ".C"}) {
    if (path.ends_with(ending)) return Language::kCxx;
  }
  return std::nullopt;
}

std::string_view StandardName(Standard standard) {
  return std::ranges::find(kSpellings, standard, &Spelling::standard)->name;
}

absl::StatusOr<Standard> ParseStandard(Language language, std::string_view text,
                                       const Location& where) {
  std::vector<std::string_view> names;
  for (const Spelling& spelling : kSpellings) {
    if (LanguageOf(spelling.standard) != language) continue;
    if (spelling.name == text) return spelling.standard;
    names.push_back(spelling.name);
  }
  Diagnostic error{.code = "cabin::language::unknown_standard",
                   .message = Cat("unknown ", LanguageName(language),
                                  " standard `", text, "`"),
                   .where = where,
                   .help = Cat("use one of ", Join(names, ", "))};
  if (text.find_first_of("<>,") != std::string_view::npos) {
    error.message = Cat("ranges of standards such as `", text,
                        "` are reserved for a future version");
  } else if (text == "none") {
    error.message =
        Cat("`none` is only valid on `", InterfaceStandardKey(language), "`");
  } else if (text.starts_with("gnu")) {
    error.help += ", with `gnu-extensions = true`";
  }
  return InvalidInput(error);
}

std::string_view StandardKey(Language language) {
  return language == Language::kC ? "c-standard" : "cxx-standard";
}

std::string_view InterfaceStandardKey(Language language) {
  return language == Language::kC ? "interface-c-standard"
                                  : "interface-cxx-standard";
}

}  // namespace cabin
