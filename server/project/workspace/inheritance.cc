#include "server/project/workspace/inheritance.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

// `Declaration` is CompileStandard or InterfaceStandard.
template <typename Declaration>
bool IsInherited(const std::optional<Declaration>& declaration) {
  return declaration && declaration->source == StandardSource::kWorkspace;
}

bool IsInheritedDependency(const Dependency& dependency) {
  return std::holds_alternative<InheritedSource>(dependency.source);
}

bool InheritsAnything(const PackageManifest& package) {
  return std::ranges::any_of(package.dependencies, IsInheritedDependency) ||
         std::ranges::any_of(kLanguages, [&](Language language) {
           return IsInherited(package.standards.compile[language]) ||
                  IsInherited(package.standards.interface[language]);
         });
}

absl::Status NothingToInherit(std::string_view fault, std::string_view table,
                              const Location& where, const Manifest& root) {
  return InvalidInput(
      {.code = "cabin::workspace::missing_inherited_value",
       .message =
           Cat("`workspace = true` is set, but the workspace root ", fault),
       .where = where,
       .help = root.workspace
                   ? Cat("add it to [", table, "] in ", root.path)
                   : Cat(root.path,
                         " has no [workspace]; start from the workspace's "
                         "manifest, or write the value here")});
}

template <typename Declaration>
absl::Status InheritStandard(std::string_view key,
                             std::optional<Declaration>& own,
                             const std::optional<Declaration>& shared,
                             const Manifest& root) {
  if (!IsInherited(own)) return absl::OkStatus();
  if (!shared) {
    return NothingToInherit(Cat("does not declare `", key, "`"), "workspace",
                            own->where, root);
  }
  own = shared;
  return absl::OkStatus();
}

absl::Status Inherit(PackageManifest& package, const Manifest& root) {
  const WorkspaceTable none;
  const WorkspaceTable& shared = root.workspace ? *root.workspace : none;
  for (const Language language : kLanguages) {
    CABIN_RETURN_IF_ERROR(InheritStandard(
        StandardKey(language), package.standards.compile[language],
        shared.standards.compile[language], root));
    CABIN_RETURN_IF_ERROR(InheritStandard(
        InterfaceStandardKey(language), package.standards.interface[language],
        shared.standards.interface[language], root));
  }
  for (Dependency& dependency : package.dependencies) {
    if (!IsInheritedDependency(dependency)) continue;
    const auto found =
        shared.dependencies.find({dependency.kind, dependency.name});
    if (found == shared.dependencies.end()) {
      return NothingToInherit(
          Cat("does not define `", dependency.name, "`"),
          Cat("workspace.", DependencyTableName(dependency.kind)),
          dependency.where, root);
    }
    dependency.source = RegistrySource{found->second};
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Shared<PackageManifest>> AdoptPackage(const Manifest& manifest,
                                                     const Manifest& root) {
  if (!InheritsAnything(*manifest.package)) return manifest.package;
  auto package = std::make_shared<PackageManifest>(*manifest.package);
  CABIN_RETURN_IF_ERROR(Inherit(*package, root));
  return package;
}

absl::Status CheckNothingInherited(const PackageManifest& package) {
  if (!InheritsAnything(package)) return absl::OkStatus();
  return InvalidInput(
      {.code = "cabin::workspace::missing_inherited_value",
       .message = Cat("`", package.name,
                      "` uses `workspace = true`, but a registry package or a "
                      "port must declare literal values"),
       .where = package.where,
       .help = "write the values out; `cabin publish` does that for a member"});
}

absl::Status DuplicatePackage(const PackageManifest& first,
                              const PackageManifest& second) {
  return InvalidInput(
      {.code = "cabin::workspace::duplicate_package",
       .message = Cat("duplicate package name `", first.name, "` in `",
                      first.path, "` and `", second.path, "`"),
       .where = second.where,
       .help = "rename one of them, or have every dependent use the same one"});
}

}  // namespace cabin
