#include "client/stray_variables.h"

#include <algorithm>
#include <string>

#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

constexpr std::string_view kOwnPrefix = "CABIN_";

// Without the prefix. Those of the last line are set for programs.
constexpr std::string_view kOwnVariables =
    "BACKEND BUILD_DIR BUILD_JOBS CACHE_DIR CACHE_HOME CACHE_MAX_SIZE "
    "CACHE_MODE CACHE_SIGNING_KEY CACHE_TOKEN CACHE_TRUSTED_KEYS CACHE_URL "
    "COMPILER_WRAPPER CONFIG CONFIG_HOME DAEMON DAEMON_CA DAEMON_TOKEN ENV FMT "
    "FROZEN IDLE_SECONDS LOCKED NET_OFFLINE NINJA_ARGS NO_CONFIG NO_DAEMON "
    "OFFLINE PASS_ENV PKG_CONFIG RESOLVER_INCOMPATIBLE_STANDARDS STATE_DIR "
    "TERM_COLOR TERM_QUIET TERM_VERBOSE TIDY WATCH WATCH_LIMIT "
    "CACHE_USER CACHE_PASSWORD FETCH_ENV GIT_TIMEOUT "
    "MANIFEST_DIR MANIFEST_PATH PACKAGE_NAME PACKAGE_VERSION PROFILE";

// Names that Cargo, or our own flags, would lead one to expect.
constexpr std::pair<std::string_view, std::string_view> kExpectedVariables[] = {
    {"AR", "AR"},
    {"CC", "CC"},
    {"CXX", "CXX"},
    {"CFLAGS", "CFLAGS"},
    {"CXXFLAGS", "CXXFLAGS"},
    {"LDFLAGS", "LDFLAGS"},
    {"NINJA", "NINJA"},
    {"COLOR", "CABIN_TERM_COLOR"},
    {"QUIET", "CABIN_TERM_QUIET"},
    {"VERBOSE", "CABIN_TERM_VERBOSE"},
    {"JOBS", "CABIN_BUILD_JOBS"},
    {"HOME", "CABIN_CACHE_HOME"},
    {"TARGET_DIR", "CABIN_BUILD_DIR"},
    {"BUILD_PROFILE", "--profile"},
    {"FEATURES", "--features"},
    {"INDEX_PATH", "--index-path"},
    {"INDEX_URL", "--index-url"},
    {"NO_CACHE", "--no-cache"},
};

// Empty if there is nothing to say of `name`, which is without the prefix.
std::string HelpForVariable(std::string_view name,
                            const Environment& environment) {
  const auto instead = [](std::string_view meant) {
    return Cat("did you mean `", meant, "`?");
  };
  // A program that Cabin started gets all of these, and may start Cabin.
  if (!environment.contains("CABIN_PACKAGE_NAME")) {
    if (name == "PROFILE") return instead("--profile");
    if (name == "MANIFEST_PATH") return instead("--manifest-path");
  }
  const std::vector<std::string_view> own = SplitWords(kOwnVariables);
  if (std::ranges::count(own, name) > 0) return "";
  for (const auto& [expected, meant] : kExpectedVariables) {
    if (name == expected) return instead(meant);
  }
  // The prefix would make any two names seem alike.
  return ReplaceAll(DidYouMean(name, {own.begin(), own.end()}), " `",
                    Cat(" `", kOwnPrefix));
}

}  // namespace

std::vector<Diagnostic> StrayVariables(const Environment& environment) {
  std::vector<Diagnostic> warnings;
  for (const auto& [name, value] : environment) {
    if (!name.starts_with(kOwnPrefix) || value.empty() ||
        RoleOf(name, environment) == VariableRole::kToolInput)
      continue;
    std::string help = HelpForVariable(
        std::string_view(name).substr(kOwnPrefix.size()), environment);
    if (help.empty()) continue;
    warnings.push_back(
        {.severity = Severity::kWarning,
         .code = "cabin::config::unknown_variable",
         .message = Cat("Cabin does not read the variable ", name),
         .help = std::move(help)});
  }
  return warnings;
}

}  // namespace cabin
