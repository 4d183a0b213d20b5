#include "server/project/edit/dependencies.h"

#include <algorithm>
#include <map>

#include "absl/functional/function_ref.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "common/unique_fd.h"
#include "server/project/edit/table_editor.h"
#include "server/project/manifest/entry_text.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/parse.h"
#include "server/project/workspace/discovery.h"
#include "server/runtime/files/directory_lock.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

absl::Status CannotAdd(std::string message, std::string help) {
  return InvalidInput({.code = "cabin::edit::invalid_dependency",
                       .message = std::move(message),
                       .help = std::move(help)});
}

absl::StatusOr<Shared<PackageManifest>> PackageToEdit(
    View& view, const Selection& selection) {
  CABIN_ASSIGN_OR_RETURN(const Path root,
                         FindRootManifest(view, selection.manifest_path));
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadWorkspace(view, root));
  return SelectOneMember(*workspace, selection);
}

absl::Status Rewrite(
    View& view, const Path& manifest,
    absl::FunctionRef<absl::StatusOr<std::string>(const std::string&)> edit) {
  // The file is replaced, so the lock has to be on its directory.
  CABIN_ASSIGN_OR_RETURN(
      const UniqueFd lock,
      LockDirectory(manifest.parent_path(), *view.request().cancellation));

  CABIN_ASSIGN_OR_RETURN(const std::string before, ReadFile(manifest));
  CABIN_ASSIGN_OR_RETURN(const std::string after, edit(before));
  if (const auto checked = ParseManifest(manifest, after); !checked.ok()) {
    return InvalidInput({.code = "cabin::edit::invalid_result",
                         .message = Cat("the change would break the manifest: ",
                                        DiagnosticOf(checked.status()).message),
                         .where = {.file = manifest},
                         .help = "nothing was written; edit the file by hand"});
  }
  if (after == before) return absl::OkStatus();
  return ReplaceUserFile(manifest, after);
}

absl::StatusOr<std::string> LocalPackageName(View& view,
                                             const PackageManifest& dependent,
                                             const AddOptions& options) {
  if (!options.name.empty() || options.port) {
    return CannotAdd(
        "do not pass a dependency name or `--port` together with `--path`",
        "the name is read from the package at that path");
  }
  const Path directory = dependent.directory / *options.path;
  const std::string unreadable =
      Cat("failed to read the package at `", directory, "`: ");
  const std::optional<Path> path = OwnManifestIn(view, directory);
  if (!path) {
    return CannotAdd(Cat(unreadable, "there is no ", kManifestName),
                     Cat("`--path` counts from ", dependent.directory));
  }
  const absl::StatusOr<Shared<Manifest>> manifest = ReadManifest(view, *path);
  if (!manifest.ok()) return Prefixed(unreadable, manifest.status());
  if (!(*manifest)->package) {
    return CannotAdd(Cat("`", *path, "` has no [package] table"),
                     "give the directory of one of that workspace's members");
  }
  if (*path == dependent.path) {
    return CannotAdd(Cat("`", dependent.name, "` cannot depend on itself"),
                     "a target names others of its own package in `deps`");
  }
  return (*manifest)->package->name;
}

absl::StatusOr<std::string> RemotePackageName(const AddOptions& options) {
  const char* const help =
      options.port
          ? "use `cabin add --port NAME`; `cabin port list` shows the names"
          : "use `cabin add --path DIRECTORY`, or `cabin add NAME@REQUIREMENT`";
  if (options.name.empty()) {
    return CannotAdd(options.port ? "`cabin add --port` requires a port name"
                                  : "`cabin add` needs a dependency to add",
                     help);
  }
  CABIN_RETURN_IF_ERROR(CheckPackageName("dependency", options.name, {}));
  if (options.git) return options.name;
  if (!options.requirement) {
    return CannotAdd(Cat("`", options.name, "` needs a requirement"), help);
  }
  CABIN_RETURN_IF_ERROR(VersionReq::Parse(*options.requirement).status());
  return options.name;
}

// The TOML that goes after `NAME =` in `package`.
absl::StatusOr<std::string> EntryValue(const PackageManifest& package,
                                       const AddOptions& options) {
  std::vector<std::string> features;
  for (const std::string& name : options.features) {
    CABIN_RETURN_IF_ERROR(CheckFeatureName(name, {}));
    if (std::ranges::count(features, name) == 0) features.push_back(name);
  }
  std::string modifiers;
  if (!features.empty()) {
    Append(modifiers, ", features = ", TomlStrings(features));
  }
  if (options.no_default_features) modifiers += ", default-features = false";

  if (options.path) {
    return Cat("{ path = ", TomlString(*options.path), modifiers, " }");
  }
  std::optional<Allowance> allow = options.allow;
  if (const Dependency* old =
          package.FindDependency(options.name, options.kind);
      old != nullptr && old->allow) {
    allow = *old->allow | allow.value_or(Allowance());
  }
  if (allow) Append(modifiers, ", allow = ", TomlStrings(allow->Names()));
  if (options.git) return Cat("{ ", GitKeys(*options.git), modifiers, " }");
  std::string requirement = TomlString(*options.requirement);
  if (modifiers.empty() && !options.port) return requirement;
  return Cat("{ ", options.port ? "port = true, " : "",
             "version = ", requirement, modifiers, " }");
}

absl::Status NotThere(const PackageManifest& package, DependencyKind kind,
                      const std::string& name) {
  const bool dev = kind == DependencyKind::kDev;
  Diagnostic error{
      .code = "cabin::edit::dependency_not_found",
      .message = Cat("the dependency `", name, "` could not be found in `",
                     DependencyTableName(kind), "`"),
      .where = {.file = package.path},
      .help = DidYouMean(name, package.DependencyNames(),
                         "check the name against the manifest")};
  if (const Dependency* entry = package.FindDependency(name, kind)) {
    error.where = entry->where;
    error.help = "it is under a `cfg` condition; remove it by hand";
  } else if (package.FindDependency(
                 name, dev ? DependencyKind::kNormal : DependencyKind::kDev)) {
    error.help = dev ? "it is a normal dependency; leave out `--dev`"
                     : "it is a dev-dependency; add `--dev`";
  }
  return InvalidInput(error);
}

}  // namespace

absl::StatusOr<AddedDependency> AddDependency(View& view,
                                              const AddOptions& options) {
  CABIN_ASSIGN_OR_RETURN(const Shared<PackageManifest> package,
                         PackageToEdit(view, options.selection));
  CABIN_ASSIGN_OR_RETURN(const std::string name,
                         options.path
                             ? LocalPackageName(view, *package, options)
                             : RemotePackageName(options));
  CABIN_ASSIGN_OR_RETURN(const std::string value,
                         EntryValue(*package, options));
  CABIN_RETURN_IF_ERROR(
      Rewrite(view, package->path, [&](const std::string& bytes) {
        return WithEntry(package->path, bytes,
                         {DependencyTableName(options.kind), name}, value);
      }));
  return AddedDependency{.manifest = package->path, .name = name};
}

absl::StatusOr<Shared<PackageManifest>> PackageWithEntryAlone(
    View& view, const AddOptions& options) {
  CABIN_ASSIGN_OR_RETURN(const Shared<PackageManifest> package,
                         PackageToEdit(view, options.selection));
  CABIN_ASSIGN_OR_RETURN(const std::string name, RemotePackageName(options));
  CABIN_ASSIGN_OR_RETURN(const std::string value,
                         EntryValue(*package, options));
  CABIN_ASSIGN_OR_RETURN(
      const Manifest parsed,
      ParseManifest(package->path,
                    Cat("[package]\nname = 'a'\nversion = '0.0.0'\n",
                        "[dependencies]\n", TomlKey(name), " = ", value)));
  PackageManifest alone = {.name = package->name,
                           .version = package->version,
                           .where = package->where,
                           .path = package->path,
                           .directory = package->directory,
                           .standards = package->standards,
                           .targets = package->targets,
                           .dependencies = parsed.package->dependencies};
  for (Dependency& entry : alone.dependencies)
    entry.where = {.file = alone.path};
  return std::make_shared<const PackageManifest>(std::move(alone));
}

absl::Status AllowDependencies(View& view,
                               const std::vector<EntryAllowance>& additions) {
  // An environment's entry is seen once for each member.
  std::map<std::string, std::map<TextPosition, EntryAllowance>> by_file;
  for (const auto& [entry, allow] : additions) {
    EntryAllowance& merged =
        by_file[entry->where.file][{entry->where.line, entry->where.column}];
    merged = {entry, merged.allow | allow | entry->allow.value_or(Allowance())};
  }
  for (const auto& [file, entries] : by_file) {
    std::vector<AllowChange> changes;
    for (const auto& [position, merged] : entries) {
      changes.push_back({merged.entry->name, merged.entry->where,
                         TomlStrings(merged.allow.Names())});
    }
    const Path manifest = file;
    CABIN_RETURN_IF_ERROR(
        Rewrite(view, manifest, [&](const std::string& bytes) {
          return WithAllow(manifest, bytes, changes);
        }));
  }
  return absl::OkStatus();
}

absl::StatusOr<Path> RemoveDependency(View& view, const Selection& selection,
                                      DependencyKind kind,
                                      const std::string& name) {
  CABIN_ASSIGN_OR_RETURN(const Shared<PackageManifest> package,
                         PackageToEdit(view, selection));
  const auto erase =
      [&](const std::string& bytes) -> absl::StatusOr<std::string> {
    CABIN_ASSIGN_OR_RETURN(
        std::string rest,
        WithoutEntry(package->path, bytes, {DependencyTableName(kind), name}));
    if (rest == bytes) return NotThere(*package, kind, name);
    return rest;
  };
  CABIN_RETURN_IF_ERROR(Rewrite(view, package->path, erase));
  return package->path;
}

}  // namespace cabin
