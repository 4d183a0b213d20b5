#include "common/pkg_config_choice.h"

#include <unistd.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/file_head.h"
#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kLongestWrapper = size_t{64} << 10;

Path LookUpOnPath(const std::string& name, const Environment& environment) {
  if (Contains(name, "/")) return name;
  const std::string path = NonEmptyVariable(environment, "PATH").value_or("");
  for (const std::string_view directory : SplitWords(path, ":")) {
    Path program = Path(directory) / name;
    if (access(program.c_str(), X_OK) == 0) return program;
  }
  return {};
}

}  // namespace

std::vector<std::string> PkgConfigCommand(
    absl::FunctionRef<std::optional<std::string>(std::string_view)> variable) {
  if (const auto own = variable("CABIN_PKG_CONFIG")) return {*own};
  const std::string text = variable("PKG_CONFIG").value_or("");
  std::vector<std::string> words =
      SplitShellWords(text).value_or(std::vector{text});
  if (words.empty()) words.emplace_back("pkg-config");
  return words;
}

std::set<std::string> VariablesNamedBy(const Path& program) {
  if (ReadHead(program, 2) != "#!") return {};
  const std::string script = ReadHead(program, kLongestWrapper);
  std::set<std::string> names;
  for (size_t at = script.find('$'); at != kNone; at = script.find('$', at)) {
    std::string_view rest = std::string_view(script).substr(++at);
    if (rest.starts_with('{')) rest.remove_prefix(1);
    names.emplace(rest.begin(), std::ranges::find_if(rest, [](unsigned char c) {
                    return !absl::ascii_isalnum(c) && c != '_';
                  }));
  }
  // The shell sets these itself, and the token is for the daemon alone.
  for (const char* name : {"", "_", "PWD", "OLDPWD", "CABIN_DAEMON_TOKEN"}) {
    names.erase(name);
  }
  return names;
}

Environment VariablesForPkgConfig(const Environment& environment) {
  const std::vector<std::string> command =
      PkgConfigCommand([&](std::string_view name) {
        return NonEmptyVariable(environment, name);
      });
  Environment named;
  for (const std::string& name :
       VariablesNamedBy(LookUpOnPath(command.front(), environment))) {
    if (const auto found = environment.find(name); found != environment.end()) {
      named.insert(*found);
    }
  }
  return named;
}

}  // namespace cabin
