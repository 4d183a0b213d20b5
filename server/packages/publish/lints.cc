#include "server/packages/publish/lints.h"

#include "common/strings.h"
#include "server/packages/publish/index_edits.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

// The standard that a library declares its own code in `language` to be in.
std::optional<Standard> OwnStandard(const PackageManifest& package,
                                    const Target& target, Language language) {
  const bool has_code = target.kind == TargetKind::kHeaderOnly
                            ? target.standards.compile[language].has_value()
                            : target.has_sources[language];
  const CompileStandard own = EffectiveStandard(package, target, language);
  if (!has_code || !own.declared()) return std::nullopt;
  return own.standard;
}

const Release* PreviousPatchRelease(const IndexEntry& published,
                                    const Version& version) {
  if (!version.prerelease.empty()) return nullptr;
  const Release* previous = nullptr;
  for (const Release& release : published.releases) {
    const Version& other = release.version;
    if (other.major == version.major && other.minor == version.minor &&
        other.prerelease.empty() && other < version) {
      previous = &release;
    }
  }
  return previous;
}

// An index has one word, "none", for both ways of being unusable.
Demand AsPublished(Demand demand) {
  if (demand.kind == Demand::Kind::kNoCInterface) {
    demand.kind = Demand::Kind::kDeclaredUnfit;
  }
  return demand;
}

}  // namespace

absl::Status CheckInterfaces(const PackageManifest& package) {
  for (const Target& target : package.targets) {
    for (const Language language : kLanguages) {
      const auto interface = DeclaredInterface(package, target, language);
      const auto own = OwnStandard(package, target, language);
      if (!interface || !own || interface->minimum <= own) continue;
      return InvalidInput(
          {.code = "cabin::publish::error",
           .message =
               Cat("the standard checks rejected this publish: `", target.name,
                   "` needs `", StandardName(*interface->minimum),
                   "` of its consumers, above its own `", StandardName(*own),
                   "` (PL1)"),
           .where = interface->where,
           .help = Cat("make `", InterfaceStandardKey(language),
                       "` no newer than `", StandardKey(language), '`')});
    }
  }
  return absl::OkStatus();
}

std::vector<Diagnostic> InferredInterfaces(const PackageManifest& package) {
  std::vector<Diagnostic> warnings;
  for (const Target& target : package.targets) {
    if (target.kind != TargetKind::kHeaderOnly) continue;
    for (const Language language : kLanguages) {
      const auto own = OwnStandard(package, target, language);
      if (!own || DeclaredInterface(package, target, language)) continue;
      warnings.push_back(
          {.severity = Severity::kWarning,
           .code = "cabin::publish::inferred_interface",
           .message =
               Cat("`", target.name, "`: header-only target declares no `",
                   InterfaceStandardKey(language), "`, so its `",
                   StandardKey(language), "` stands in (PL2)"),
           .where = target.where,
           .help = "declare the oldest standard that its headers work with"});
    }
  }
  return warnings;
}

std::vector<Diagnostic> RaisedInterfaces(const PackageManifest& package,
                                         const IndexEntry& published) {
  const Release* previous = PreviousPatchRelease(published, package.version);
  if (previous == nullptr) return {};
  std::vector<Diagnostic> warnings;
  for (const auto& [name, before] :
       TargetDemands(published, previous->version)) {
    const Target* target = package.FindTarget(name);
    if (target == nullptr) continue;
    for (const Language language : kLanguages) {
      if (AsPublished(OwnDemand(package, *target, language)) <=
          before[language]) {
        continue;
      }
      warnings.push_back(
          {.severity = Severity::kWarning,
           .code = "cabin::publish::raised_interface",
           .message = Cat("`", name, "` asks more of ", LanguageName(language),
                          " consumers than in ", previous->version.ToString(),
                          ", in a patch release (PL3)"),
           .where = target->where,
           .help = "a newer standard can break them; raise the minor version"});
    }
  }
  return warnings;
}

}  // namespace cabin
