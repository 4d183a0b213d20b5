#include "server/packages/permissions/package_scan.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "common/strings.h"
#include "server/packages/permissions/flag_scan.h"
#include "server/packages/permissions/source/name_lookup.h"
#include "server/packages/permissions/source/package_sources.h"

namespace cabin {
namespace {

Evidence Unseen(std::string what, Location where,
                Evidence::Origin origin = Evidence::Origin::kSource) {
  return {.capabilities = {Capability::kFfi},
          .origin = origin,
          .what = std::move(what),
          .where = std::move(where)};
}

void AddOnce(std::vector<Evidence>& all, Evidence evidence) {
  if (std::ranges::none_of(all, [&](const Evidence& known) {
        return known.what == evidence.what &&
               known.capabilities == evidence.capabilities;
      })) {
    all.push_back(std::move(evidence));
  }
}

std::vector<Evidence> EvidenceInFile(const NameLookup& lookup, const Path& file,
                                     const FileFacts& facts) {
  if (IsAssemblySource(file.native())) {
    return {Unseen("an assembly source", {.file = file})};
  }
  std::vector<Evidence> found;
  for (const NameUse& use : facts.uses) {
    const SystemName* name = lookup.Resolve(file, use);
    if (name == nullptr) continue;
    const bool is_system = name == use.system;
    found.push_back(
        {.capabilities = is_system ? use.system_needs : name->capabilities,
         .what = Cat('`', is_system ? "" : "std::filesystem::", use.name, '`'),
         .where = {.file = file, .line = use.line},
         .name = name});
  }
  if (facts.assembly_line != 0) {
    found.push_back(
        Unseen("inline assembly", {.file = file, .line = facts.assembly_line}));
  }
  std::ranges::sort(found, {}, [](const Evidence& evidence) {
    return std::tie(evidence.where.line, evidence.what);
  });
  return found;
}

absl::StatusOr<std::vector<Evidence>> ScanSources(View& view,
                                                  const SourceRoots& roots) {
  CABIN_ASSIGN_OR_RETURN(const PackageSources sources,
                         ReadPackageSources(view, roots));
  const NameLookup lookup(sources);
  std::vector<Evidence> all;
  for (const auto& [file, facts] : sources.files) {
    for (Evidence& evidence : EvidenceInFile(lookup, file, *facts)) {
      AddOnce(all, std::move(evidence));
    }
  }
  for (const Path& file : sources.too_large) {
    AddOnce(all, Unseen("a file too large to scan", {.file = file}));
  }
  return all;
}

// The parts of the C and C++ libraries, whose functions the table covers.
bool IsRuntimeLibrary(std::string_view name) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"anl", "atomic", "c", "c++", "c++fs", "dl", "m", "pthread", "resolv",
       "rt", "stdc++", "stdc++fs", "util"});
  return std::ranges::find(kNames, name) != kNames.end();
}

void AddEvidenceInFlags(const PackageManifest& package, const Flags& flags,
                        std::vector<Evidence>& all) {
  std::vector<std::string> libraries = flags.link_libs;
  for (const auto* list : {&flags.cflags, &flags.cxxflags, &flags.ldflags}) {
    const FlagFindings found = ScanFlags(*list);
    for (const std::string& flag : found.unsafe) {
      AddOnce(all, {.capabilities = {Capability::kExec},
                    .origin = Evidence::Origin::kManifest,
                    .what = Cat("the flag `", flag, '`'),
                    .where = {.file = package.path}});
    }
    if (list != &flags.ldflags) continue;
    libraries.insert(libraries.end(), found.libraries.begin(),
                     found.libraries.end());
  }
  for (const std::string& library : libraries) {
    if (IsRuntimeLibrary(library)) continue;
    AddOnce(all, Unseen(Cat("the linked library `", library, '`'),
                        {.file = package.path}, Evidence::Origin::kManifest));
  }
}

}  // namespace

absl::StatusOr<Shared<std::vector<Evidence>>> EvidenceInCode(
    View& view, const SourceRoots& roots) {
  return view.Memoize<std::vector<Evidence>>(
      roots.MemoKey(), [&](View& view) { return ScanSources(view, roots); });
}

absl::StatusOr<std::vector<Evidence>> SourceEvidence(
    View& view, const PackageManifest& package) {
  CABIN_ASSIGN_OR_RETURN(const Shared<std::vector<Evidence>> scanned,
                         EvidenceInCode(view, SourceRootsOf(view, package)));
  std::vector<Evidence> all = *scanned;
  for (const SystemDependency& entry : package.system_dependencies) {
    if (entry.kind == DependencyKind::kDev) continue;
    AddOnce(all, Unseen(Cat("the system dependency `", entry.name, '`'),
                        entry.where, Evidence::Origin::kManifest));
  }
  AddEvidenceInFlags(package, package.flags, all);
  for (const ConditionalFlags& table : package.conditional_flags) {
    AddEvidenceInFlags(package, table.flags, all);
  }
  return all;
}

absl::StatusOr<bool> IncludesWaitingHeaders(View& view,
                                            const PackageManifest& package) {
  CABIN_ASSIGN_OR_RETURN(
      const PackageSources sources,
      ReadPackageSources(view, SourceRootsOf(view, package)));
  for (const auto& [file, facts] : sources.files) {
    for (const char* header : {"semaphore", "stop_token", "thread"}) {
      if (facts->includes.contains(header)) return true;
    }
  }
  return false;
}

absl::StatusOr<CapabilitySet> SourceCapabilities(
    View& view, const PackageManifest& package) {
  CABIN_ASSIGN_OR_RETURN(const std::vector<Evidence> all,
                         SourceEvidence(view, package));
  CapabilitySet capabilities;
  for (const Evidence& evidence : all) capabilities |= evidence.capabilities;
  return capabilities;
}

}  // namespace cabin
