#include "server/project/standards/effective.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

bool ChoosesStandard(std::string_view flag) {
  return flag.starts_with("-std=") || flag.starts_with("--std=") ||
         flag.starts_with("/std:");
}

}  // namespace

CompileStandard EffectiveStandard(const PackageManifest& package,
                                  const Target& target, Language language) {
  if (const auto& own = target.standards.compile[language]) return *own;
  return package.standards.compile[language].value_or(CompileStandard{
      .standard = language == Language::kC ? Standard::kC11 : Standard::kCxx17,
      .where = target.where});
}

std::optional<InterfaceStandard> DeclaredInterface(
    const PackageManifest& package, const Target& target, Language language) {
  if (!IsLibrary(target.kind)) return std::nullopt;
  if (const auto& own = target.standards.interface[language]) return own;
  return package.standards.interface[language];
}

bool IsHeaderOnlyWithoutInterface(const PackageManifest& package,
                                  const Target& target) {
  return target.kind == TargetKind::kHeaderOnly &&
         !DeclaredInterface(package, target, Language::kC) &&
         !DeclaredInterface(package, target, Language::kCxx);
}

bool UsesGnuExtensions(const PackageManifest& package, const Target& target) {
  return target.standards.gnu_extensions.value_or(
      package.standards.gnu_extensions.value_or(false));
}

std::string StandardFlag(const PackageManifest& package, const Target& target,
                         Language language) {
  const std::string_view name =
      StandardName(EffectiveStandard(package, target, language).standard);
  return Cat("-std=", UsesGnuExtensions(package, target) ? "gnu" : "c",
             name.substr(1));
}

std::optional<Standard> TransitiveMinimum(const PackageManifest& package,
                                          const Target& target,
                                          Language language) {
  if (!IsLibrary(target.kind) ||
      IsHeaderOnlyWithoutInterface(package, target)) {
    return std::nullopt;
  }
  const std::optional<InterfaceStandard> interface =
      DeclaredInterface(package, target, language);
  const bool speaks_language =
      target.has_sources[language] || target.standards.compile[language] ||
      target.standards.interface[language] ||
      (target.kind == TargetKind::kHeaderOnly && interface);
  if (!speaks_language) return std::nullopt;
  if (interface) return interface->minimum;
  const CompileStandard own = EffectiveStandard(package, target, language);
  if (!own.declared()) return std::nullopt;
  return own.standard;
}

Demand OwnDemand(const PackageManifest& package, const Target& target,
                 Language language) {
  if (!IsLibrary(target.kind) ||
      IsHeaderOnlyWithoutInterface(package, target)) {
    return {};
  }
  if (const auto interface = DeclaredInterface(package, target, language)) {
    if (!interface->minimum) return {.kind = Demand::Kind::kDeclaredUnfit};
    return {.kind = Demand::Kind::kMinimum, .minimum = *interface->minimum};
  }
  if (const auto& own = target.standards.compile[language];
      own && target.kind == TargetKind::kHeaderOnly) {
    return {.kind = Demand::Kind::kMinimum, .minimum = own->standard};
  }
  if (target.has_sources[language] || language == Language::kCxx) return {};
  return {.kind = Demand::Kind::kNoCInterface};
}

absl::Status CheckStandardFlagConflict(const PackageManifest& package,
                                       const Target& target, Language language,
                                       const std::vector<std::string>& flags) {
  const CompileStandard own = EffectiveStandard(package, target, language);
  const auto flag = std::ranges::find_if(flags, ChoosesStandard);
  if (!own.declared() || flag == flags.end()) return absl::OkStatus();
  return InvalidInput(
      {.code = "cabin::language::standard_flag_conflict",
       .message = Cat("target `", package.name, ":", target.name,
                      "` declares `", StandardKey(language), "`, but its `",
                      language == Language::kC ? "cflags" : "cxxflags",
                      "` also hold `", *flag, "`"),
       .where = own.where,
       .help = Cat("remove `", *flag, "`, or the declaration")});
}

std::vector<Diagnostic> InterfaceContradictions(
    const PackageManifest& package) {
  std::vector<Diagnostic> warnings;
  for (const Target& target : package.targets) {
    for (const Language language : kLanguages) {
      const auto interface = DeclaredInterface(package, target, language);
      if (!target.has_sources[language] || !interface) continue;
      const Standard own =
          EffectiveStandard(package, target, language).standard;
      if (interface->minimum.value_or(own) <= own) continue;
      warnings.push_back(
          {.severity = Severity::kWarning,
           .code = "cabin::language::interface_standard_contradiction",
           .message = Cat("library `", package.name, ":", target.name,
                          "` asks `", StandardName(*interface->minimum),
                          "` of its consumers but is itself compiled as `",
                          StandardName(own), "`"),
           .where = interface->where,
           .help = Cat("raise `", StandardKey(language), "` or lower `",
                       InterfaceStandardKey(language), "`")});
    }
  }
  return warnings;
}

}  // namespace cabin
