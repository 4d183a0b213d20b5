#include "common/variables.h"

#include <algorithm>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

using enum VariableRole;

// A trailing `*` matches any ending. The first match wins.
constexpr std::pair<std::string_view, VariableRole> kRoles[] = {
    {"CABIN_DAEMON_TOKEN", kUnused},  // Travels in a header, and only over TCP.
    {"CABIN_*", kSetting},
    {"CC", kSetting},
    {"CXX", kSetting},
    {"AR", kSetting},
    {"CPPFLAGS", kSetting},
    {"CFLAGS", kSetting},
    {"CXXFLAGS", kSetting},
    {"LDFLAGS", kSetting},
    {"NINJA", kSetting},
    {"http_proxy", kSetting},
    {"HTTP_PROXY", kSetting},
    {"https_proxy", kSetting},
    {"HTTPS_PROXY", kSetting},
    {"all_proxy", kSetting},
    {"ALL_PROXY", kSetting},
    {"no_proxy", kSetting},
    {"NO_PROXY", kSetting},
    {"CURL_CA_BUNDLE", kSetting},
    {"SSL_CERT_FILE", kSetting},
    {"SSL_CERT_DIR", kSetting},
    // For git, and its ways to find credentials.
    {"GIT_ALLOW_PROTOCOL", kSetting},
    {"GIT_ASKPASS", kSetting},
    {"GIT_CONFIG_*", kSetting},
    {"GIT_EXEC_PATH", kSetting},
    {"GIT_SSH*", kSetting},
    {"GIT_SSL_*", kSetting},
    {"SSH_ASKPASS*", kSetting},
    {"SSH_AUTH_SOCK", kSetting},
    {"DBUS_SESSION_BUS_ADDRESS", kSetting},

    {"PATH", kToolPlumbing},
    {"HOME", kToolPlumbing},
    {"TMPDIR", kToolPlumbing},
    {"LANG", kToolPlumbing},
    {"LANGUAGE", kToolPlumbing},
    {"LC_*", kToolPlumbing},
    {"XDG_CACHE_HOME", kToolPlumbing},
    {"XDG_CONFIG_HOME", kToolPlumbing},
    {"XDG_RUNTIME_DIR", kToolPlumbing},
    {"LD_LIBRARY_PATH", kToolPlumbing},
    {"GCC_COLORS", kToolPlumbing},
    {"NINJA_STATUS", kToolPlumbing},
    {"PKG_CONFIG_*", kToolPlumbing},
    {"CCACHE_*", kToolPlumbing},
    {"SCCACHE_*", kToolPlumbing},
    {"DISTCC_*", kToolPlumbing},

    {"CPATH", kToolInput},
    {"C_INCLUDE_PATH", kToolInput},
    {"CPLUS_INCLUDE_PATH", kToolInput},
    {"LIBRARY_PATH", kToolInput},
    {"LD_RUN_PATH", kToolInput},
    {"COMPILER_PATH", kToolInput},
    {"GCC_EXEC_PREFIX", kToolInput},
    {"CCC_OVERRIDE_OPTIONS", kToolInput},
    {"SOURCE_DATE_EPOCH", kToolInput},
    {"SDKROOT", kToolInput},
    {"NIX_*", kToolInput},
};

bool Matches(std::string_view pattern, std::string_view name) {
  if (!pattern.ends_with('*')) return pattern == name;
  return name.starts_with(pattern.substr(0, pattern.size() - 1));
}

}  // namespace

VariableRole RoleOf(std::string_view name, const Environment& environment) {
  if (const auto passed = environment.find("CABIN_PASS_ENV");
      passed != environment.end() &&
      std::ranges::count(SplitWords(passed->second, ", "), name) > 0) {
    return kToolInput;
  }
  for (const auto& [pattern, role] : kRoles) {
    if (Matches(pattern, name)) return role;
  }
  return kUnused;
}

Environment VariablesToSend(const Environment& environment) {
  Environment sent;
  for (const auto& [name, value] : environment) {
    if (RoleOf(name, environment) != kUnused) sent.emplace(name, value);
  }
  return sent;
}

Environment ParseEnvironment(const char* const* entries) {
  Environment environment;
  for (; *entries != nullptr; ++entries) {
    const std::string_view entry = *entries;
    if (const size_t equals = entry.find('='); equals != std::string::npos) {
      environment.emplace(entry.substr(0, equals), entry.substr(equals + 1));
    }
  }
  return environment;
}

std::optional<std::string> NonEmptyVariable(const Environment& environment,
                                            std::string_view name) {
  const auto found = environment.find(name);
  if (found == environment.end() || found->second.empty()) return std::nullopt;
  return found->second;
}

absl::StatusOr<bool> ParseBooleanVariable(std::string_view name,
                                          std::string_view value) {
  const std::string word = Lowercase(value);
  for (const char* spelling : {"1", "true", "yes", "on"}) {
    if (word == spelling) return true;
  }
  for (const char* spelling : {"0", "false", "no", "off", ""}) {
    if (word == spelling) return false;
  }
  return InvalidInput(
      {.code = "cabin::config::invalid_variable",
       .message = Cat("invalid ", name, " value `", value, "`"),
       .help = "use 1, true, yes or on; or 0, false, no or off"});
}

}  // namespace cabin
