#include "server/project/profile/fatal_warnings.h"

namespace cabin {

std::vector<std::string> WithoutFatalWarnings(
    const std::vector<std::string>& flags) {
  std::vector<std::string> kept;
  for (const std::string& flag : flags) {
    const bool is_fatal =
        flag.starts_with("-Werror") || flag == "-pedantic-errors" ||
        flag == "--pedantic-errors" || flag == "--fatal-warnings" ||
        flag == "-Wl,--fatal-warnings" || flag == "-Wa,--fatal-warnings";
    if (!is_fatal) {
      kept.push_back(flag);
    } else if (!kept.empty() && kept.back().starts_with("-X")) {
      kept.pop_back();  // Such as -Xlinker, which would take the next word.
    }
  }
  return kept;
}

}  // namespace cabin
