#include "server/project/manifest/names.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/strings.h"

namespace cabin {
namespace {

// Letters, digits and "_" may go anywhere; other marks only where listed.
bool IsName(std::string_view name, std::string_view first_marks,
            std::string_view later_marks) {
  const auto fits = [](char c, std::string_view marks) {
    return absl::ascii_isalnum(c) || c == '_' ||
           marks.find(c) != std::string_view::npos;
  };
  return !name.empty() && fits(name.front(), first_marks) &&
         std::ranges::all_of(name.substr(1),
                             [&](char c) { return fits(c, later_marks); });
}

absl::Status InvalidName(std::string message, const Location& where,
                         std::string_view marks) {
  return InvalidInput({.code = "cabin::manifest::invalid_name",
                       .message = std::move(message),
                       .where = where,
                       .help = Cat("use ASCII letters, digits, ", marks)});
}

}  // namespace

bool IsPackageName(std::string_view name) { return IsName(name, "", ".-"); }
bool IsProfileName(std::string_view name) { return IsName(name, "-", ".-"); }
bool IsFeatureName(std::string_view name) { return IsName(name, "-", "-"); }
bool IsLibraryName(std::string_view name) { return IsName(name, "", ".+-"); }

absl::Status CheckPackageName(std::string_view role, std::string_view name,
                              const Location& where) {
  if (IsPackageName(name)) return absl::OkStatus();
  std::string fault = Cat("`", name, "` is not valid");
  if (name.empty()) {
    fault = "must not be empty";
  } else if (std::ranges::any_of(name, absl::ascii_isspace)) {
    fault = Cat("`", name, "` must not contain whitespace");
  }
  return InvalidName(Cat(role, " name ", fault), where,
                     "`_` and, after the first character, `-` and `.`");
}

absl::Status CheckProfileName(std::string_view name, const Location& where) {
  if (IsProfileName(name)) return absl::OkStatus();
  return InvalidName(Cat("invalid profile name `", name, "`"), where,
                     "`_`, `-` and, after the first character, `.`");
}

absl::Status CheckFeatureName(std::string_view name, const Location& where) {
  if (IsFeatureName(name)) return absl::OkStatus();
  return InvalidName(Cat("invalid feature name `", name, "`"), where,
                     "`_` and `-`");
}

}  // namespace cabin
