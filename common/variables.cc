#include "common/variables.h"

#include <algorithm>
#include <vector>

#include "common/access_variables.h"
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
    {"PKG_CONFIG", kSetting},
    // For the helpers of git and ssh, though a tool might write them out.
    {"USER", kSetting},
    {"LOGNAME", kSetting},
    {"XDG_DATA_HOME", kSetting},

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

constexpr std::string_view kForBuildHosts[] = {"SSH_AUTH_SOCK", "SSH_ASKPASS*",
                                               "SSH_SK_*", "KRB5*"};

constexpr std::string_view kForFetching[] = {
    // Proxies and certificates.
    "http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY", "all_proxy",
    "ALL_PROXY", "no_proxy", "NO_PROXY", "CURL_CA_BUNDLE", "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    // Git's own, but none that names a repository or asks for a trace.
    "GIT_ALLOW_PROTOCOL", "GIT_ASKPASS", "GIT_CONFIG_*", "GIT_EXEC_PATH",
    "GIT_HTTP_*", "GIT_PROXY_*", "GIT_SMART_HTTP", "GIT_SSH*", "GIT_SSL_*",
    "GIT_TERMINAL_PROMPT", "GIT_USER_AGENT",
    // Dialogs and key rings.
    "DBUS_SESSION_BUS_ADDRESS", "DISPLAY", "WAYLAND_DISPLAY", "XAUTHORITY",
    "GNUPGHOME", "PASSWORD_STORE_DIR", "WSL_INTEROP",
    // Editors.
    "VSCODE_GIT_*", "INTELLIJ_GIT_*", "INTELLIJ_SSH_*", "REMOTE_CONTAINERS_IPC",
    // The credential helpers of forges.
    "GCM_*", "GH_CONFIG_DIR", "GH_HOST", "GITHUB_SERVER_URL", "GLAB_CONFIG_DIR",
    "GITLAB_HOST", "GIT_USERNAME"};

// For fetching too. CI systems set them in every job.
constexpr std::string_view kForgeTokens[] = {
    "GH_TOKEN",     "GH_ENTERPRISE_TOKEN",
    "GITHUB_TOKEN", "GITHUB_ENTERPRISE_TOKEN",
    "GITLAB_TOKEN", "CI_JOB_TOKEN",
    "GIT_PASSWORD", "GIT_TOKEN"};

bool Matches(std::string_view pattern, std::string_view name) {
  if (!pattern.ends_with('*')) return pattern == name;
  return name.starts_with(pattern.substr(0, pattern.size() - 1));
}

template <typename Patterns>
bool MatchesAny(const Patterns& patterns, std::string_view name) {
  return std::ranges::any_of(patterns, [&](std::string_view pattern) {
    return Matches(pattern, name);
  });
}

std::vector<std::string_view> NamesIn(const Environment& environment,
                                      std::string_view list) {
  const auto found = environment.find(list);
  if (found == environment.end()) return {};
  return SplitWords(found->second, ", ");
}

std::optional<VariableRole> KnownRole(std::string_view name) {
  for (const auto& [pattern, role] : kRoles) {
    if (Matches(pattern, name)) return role;
  }
  return std::nullopt;
}

}  // namespace

AccessUse AccessUseOf(std::string_view name, const Environment& environment) {
  // No list takes a compiler's input out of the key.
  if (KnownRole(name)) return AccessUse::kNone;
  if (MatchesAny(kForBuildHosts, name)) return AccessUse::kBuildHosts;
  return MatchesAny(kForFetching, name) || MatchesAny(kForgeTokens, name) ||
                 MatchesAny(NamesIn(environment, "CABIN_FETCH_ENV"), name)
             ? AccessUse::kFetching
             : AccessUse::kNone;
}

bool IsUnnamedToken(std::string_view name, const Environment& environment) {
  return MatchesAny(kForgeTokens, name) &&
         !MatchesAny(NamesIn(environment, "CABIN_FETCH_ENV"), name) &&
         std::ranges::count(NamesIn(environment, "CABIN_PASS_ENV"), name) == 0;
}

VariableRole RoleOf(std::string_view name, const Environment& environment) {
  if (std::ranges::count(NamesIn(environment, "CABIN_PASS_ENV"), name) > 0) {
    return AccessUseOf(name, {}) == AccessUse::kNone ? kToolInput
                                                     : kToolPlumbing;
  }
  return KnownRole(name).value_or(
      AccessUseOf(name, environment) == AccessUse::kNone ? kUnused : kSetting);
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
