#include "server/project/idle/conditions.h"

#include <algorithm>
#include <array>
#include <set>
#include <string>

#include "common/platform_space.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/idle/idle_warning.h"

namespace cabin {
namespace {

// The names that Rust gives to machines, which Cabin has always used.
constexpr std::pair<std::string_view, std::string_view> kPlatformValues[] = {
    {"os",
     "linux macos windows freebsd netbsd openbsd dragonfly android ios tvos "
     "watchos visionos solaris illumos aix haiku hurd fuchsia redox nto "
     "vxworks cygwin emscripten wasi none unknown"},
    {"arch",
     "x86_64 aarch64 x86 arm riscv32 riscv64 powerpc powerpc64 s390x "
     "loongarch64 mips mips64 sparc sparc64 m68k wasm32 wasm64 unknown"},
    {"family", "unix windows wasm unknown"},
    {"env", "gnu musl msvc apple uclibc newlib unknown"},
    {"abi", "unknown eabi eabihf"},
};

// What other tools call the same things.
constexpr std::pair<std::string_view, std::string_view> kOtherNames[] = {
    {"darwin", "macos"}, {"osx", "macos"},     {"mac", "macos"},
    {"win", "windows"},  {"win32", "windows"}, {"win64", "windows"},
    {"amd64", "x86_64"}, {"x64", "x86_64"},    {"arm64", "aarch64"},
    {"i386", "x86"},     {"i686", "x86"},      {"ppc64le", "powerpc64"},
    {"glibc", "gnu"},    {"posix", "unix"},
};

std::vector<std::string> ValuesOfKey(std::string_view key) {
  for (const auto& [name, values] : kPlatformValues) {
    if (name != key) continue;
    const std::vector<std::string_view> words = SplitWords(values);
    return {words.begin(), words.end()};
  }
  return {};
}

bool IsValueOfKey(std::string_view key, std::string_view value) {
  return std::ranges::count(ValuesOfKey(key), value) > 0;
}

bool IsTargetName(std::string_view value) {
  const std::vector<std::string_view> parts = Split(value, '-');
  return parts.size() == 3 && IsValueOfKey("arch", parts[0]) &&
         IsValueOfKey("family", parts[1]) && IsValueOfKey("os", parts[2]);
}

std::string HelpForValue(std::string_view key, std::string_view value) {
  std::string meant = Lowercase(value);
  for (const auto& [theirs, ours] : kOtherNames) {
    if (meant == theirs) meant = ours;
  }
  const auto suggest = [&](std::string_view right_key) {
    return Cat("did you mean `", right_key, " = \"", meant, "\"`?");
  };
  if (IsValueOfKey(key, meant)) return suggest(key);
  for (const auto& [other_key, values] : kPlatformValues) {
    if (IsValueOfKey(other_key, meant)) return suggest(other_key);
  }
  const std::vector<std::string> values = ValuesOfKey(key);
  return DidYouMean(value, values, Cat("the values are ", Join(values, ", ")));
}

}  // namespace

std::vector<Diagnostic> IdleTestsOf(const Cfg& condition, const Location& where,
                                    const PackageManifest* package) {
  std::vector<Diagnostic> warnings;
  const auto tested = [&](std::string_view key) {
    std::set<std::string> values;
    condition.AddTestedValues(key, values);
    return values;
  };
  const auto warn = [&](std::string_view key, std::string_view value,
                        std::string help) {
    warnings.push_back(
        IdleWarning(Cat('`', key, " = \"", value, "\"` is never true"), where,
                    std::move(help)));
  };
  for (const auto& [key, values] : kPlatformValues) {
    for (const std::string& value : tested(key)) {
      if (!IsValueOfKey(key, value)) warn(key, value, HelpForValue(key, value));
    }
  }
  for (const std::string& value : tested("target")) {
    if (IsTargetName(value)) continue;
    warn("target", value,
         Cat("a target is ARCH-FAMILY-OS, such as `", HostPlatform().Target(),
             "`, and not a compiler's triple"));
  }
  for (const std::string& value : tested("feature")) {
    if (package == nullptr || package->HasFeature(value)) continue;
    warn(
        "feature", value,
        DidYouMean(value, KeysOf(package->features),
                   Cat("a condition sees only the features of `", package->name,
                       "`; declare this one under [features]")));
  }
  if (warnings.empty() && !condition.FirstBuildKey() &&
      AreDisjoint(std::array<std::optional<Cfg>, 2>{condition, condition})) {
    warnings.push_back(
        IdleWarning(Cat("no platform meets `cfg(", condition.ToString(), ")`"),
                    where, "for either of several, write `any(...)`"));
  }
  return warnings;
}

}  // namespace cabin
