#include "server/build/plan/dependency_flags.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "common/strings.h"
#include "server/project/profile/fatal_warnings.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

struct Dialect {
  Standard standard;
  bool gnu = false;
};

// Nothing unless `flag` chooses a standard of `language`.
std::optional<Dialect> DialectOf(std::string_view flag, Language language) {
  constexpr std::pair<std::string_view, std::string_view> kOtherNames[] = {
      {"9x", "99"}, {"0x", "11"}, {"1x", "11"}, {"1y", "14"}, {"1z", "17"},
      {"18", "17"}, {"2a", "20"}, {"2b", "23"}, {"2x", "23"}, {"2c", "26"}};
  if (!flag.starts_with("-std=") && !flag.starts_with("--std="))
    return std::nullopt;
  std::string name = ReplaceAll(flag.substr(flag.find('=') + 1), "gnu", "c");
  for (const auto& [other, year] : kOtherNames)
    name = ReplaceAll(name, other, year);
  const absl::StatusOr<Standard> standard = ParseStandard(language, name, {});
  if (!standard.ok()) return std::nullopt;
  return Dialect{*standard, Contains(flag, "gnu")};
}

// The least that serves all of the package's libraries and tools.
std::optional<Dialect> NeededDialect(const PackageManifest& package,
                                     const BuildFlags& own, Language language) {
  std::optional<Dialect> needed;
  for (const Target& target : package.targets) {
    if (IsDevOnly(target.kind)) continue;
    const Standard standard =
        EffectiveStandard(package, target, language).standard;
    const Dialect before = needed.value_or(Dialect{standard});
    needed = Dialect{std::max(before.standard, standard),
                     before.gnu || UsesGnuExtensions(package, target)};
  }
  for (const std::string& flag : own.ManifestFlags(language)) {
    if (const auto chosen = DialectOf(flag, language)) needed = chosen;
  }
  return needed;
}

void KeepDialect(const Dialect& needed, Language language,
                 std::vector<std::string>& flags) {
  std::vector<std::string> kept;
  for (std::string& flag : flags) {
    if (flag == "-ansi") continue;  // The oldest of all.
    if (const std::optional<Dialect> chosen = DialectOf(flag, language)) {
      if (chosen->standard < needed.standard) continue;
      if (needed.gnu) flag = ReplaceAll(flag, "=c", "=gnu");
    }
    kept.push_back(std::move(flag));
  }
  flags = std::move(kept);
}

}  // namespace

EnvironmentFlags ForDependency(const PackageManifest& package,
                               const BuildFlags& own, EnvironmentFlags flags) {
  for (const Language language : kLanguages) {
    if (const auto needed = NeededDialect(package, own, language)) {
      KeepDialect(*needed, language, flags.compiler[language]);
      KeepDialect(*needed, language, flags.preprocessor);
    }
  }
  for (auto* words : {&flags.preprocessor, &flags.compiler.c,
                      &flags.compiler.cxx, &flags.linker}) {
    *words = WithoutFatalWarnings(*words);
  }
  return flags;
}

}  // namespace cabin
