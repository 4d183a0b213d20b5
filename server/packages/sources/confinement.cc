#include "server/packages/sources/confinement.h"

#include "common/confined_path.h"
#include "common/strings.h"
#include "server/project/manifest/parse.h"
#include "server/project/manifest/step.h"
#include "server/project/profile/fatal_warnings.h"
#include "server/project/sources/file_list.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

// `user` names a target or a step.
absl::Status CheckInside(const PackageManifest& package, std::string_view user,
                         std::string_view role,
                         const Located<std::string>& path) {
  // In a pattern, ".." need not undo what comes before it.
  if (IsConfinedPath(LooksLikeRule(path.value)
                         ? path.value
                         : Path(path.value).lexically_normal().native())) {
    return absl::OkStatus();
  }
  return InvalidInput(
      {.code = "cabin::package::error",
       .message = Cat("the ", role, " `", path.value, "` of `", package.name,
                      ':', user, "` escapes the package root"),
       .where = path.where,
       .help = "a published package must hold all its files; move them into "
               "it, or into a package that it depends on"});
}

absl::Status CheckDependencies(const PackageManifest& package) {
  for (const Dependency& entry : package.dependencies) {
    if (entry.kind == DependencyKind::kDev || !entry.AppliesToHost() ||
        std::holds_alternative<RegistrySource>(entry.source)) {
      continue;
    }
    return InvalidInput(
        {.code = "cabin::package::error",
         .message = Cat("the registry package `", package.name,
                        "` may only depend on other packages by version, but `",
                        entry.name, "` is a path, port or git dependency"),
         .where = entry.where,
         .help = "use another version of it, or a local copy under [patch]"});
  }
  return absl::OkStatus();
}

// Drivers pass a define on as a word of its own, and the compiler proper then
// reads "@file" as a file of flags.
absl::Status CheckDefines(const PackageManifest& package,
                          std::string_view kind) {
  std::vector<const std::vector<std::string>*> lists = {&package.flags.defines};
  for (const ConditionalFlags& table : package.conditional_flags)
    lists.push_back(&table.flags.defines);
  for (const Target& target : package.targets) {
    for (const TargetLists* own : target.AllLists()) {
      lists.insert(lists.end(), {&own->defines, &own->public_defines});
    }
  }
  for (const std::vector<std::string>* defines : lists) {
    for (const std::string& define : *defines) {
      if (!define.empty() && define[0] != '@' && define[0] != '-') continue;
      return InvalidInput(
          {.code = "cabin::package::error",
           .message =
               Cat("the define `", define, "` of the ", kind, " package `",
                   package.name, "` does not start with a macro's name"),
           .where = {.file = package.path},
           .help = "use another version of it, and tell whoever published it"});
    }
  }
  return absl::OkStatus();
}

absl::Status CheckListsStayInside(const PackageManifest& package,
                                  const Target& target,
                                  const TargetLists& lists) {
  for (const Located<std::string>& source : lists.sources) {
    CABIN_RETURN_IF_ERROR(CheckInside(package, target.name, "source", source));
  }
  for (const auto* list : {&lists.include_dirs, &lists.private_include_dirs}) {
    for (const std::string& directory : *list) {
      CABIN_RETURN_IF_ERROR(CheckInside(package, target.name,
                                        "include directory",
                                        {directory, target.where}));
    }
  }
  return absl::OkStatus();
}

// The user's compiler may warn of more than the author's did. Returns whether
// that changed anything.
bool SoftenWarnings(Flags& flags) {
  const Flags written = flags;
  for (auto* list : {&flags.cflags, &flags.cxxflags, &flags.ldflags}) {
    *list = WithoutFatalWarnings(*list);
  }
  return flags != written;
}

absl::StatusOr<PackageManifest> Confine(View& view, const Path& directory) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> manifest,
                         ReadManifest(view, directory / kManifestName));
  if (manifest->package == nullptr) {
    return InvalidInput({.code = "cabin::package::error",
                         .message = "a registry package has no [package] table",
                         .where = {.file = manifest->path},
                         .help = Cat("remove ", directory, " and try again")});
  }
  PackageManifest package = *manifest->package;
  CABIN_RETURN_IF_ERROR(CheckNothingInherited(package));
  CABIN_RETURN_IF_ERROR(CheckDependencies(package));
  return ConfinePackage(view, std::move(package), "registry");
}

}  // namespace

absl::Status CheckPathsStayInside(const PackageManifest& package) {
  // The parser has checked the include directories of profile tables.
  for (const Target& target : package.targets) {
    for (const TargetLists* lists : target.AllLists()) {
      CABIN_RETURN_IF_ERROR(CheckListsStayInside(package, target, *lists));
    }
    if (const auto& header = target.precompiled_header) {
      CABIN_RETURN_IF_ERROR(
          CheckInside(package, target.name, "precompiled header", *header));
    }
  }
  for (const auto& step : package.steps) {
    for (const Located<std::string>& input : step->inputs) {
      CABIN_RETURN_IF_ERROR(CheckInside(package, step->name, "input", input));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<PackageManifest> ConfinePackage(View& view,
                                               PackageManifest package,
                                               std::string_view kind) {
  CABIN_RETURN_IF_ERROR(CheckDefines(package, kind));
  CABIN_RETURN_IF_ERROR(CheckPathsStayInside(package));

  bool softened = SoftenWarnings(package.flags);
  for (ConditionalFlags& table : package.conditional_flags) {
    softened |= SoftenWarnings(table.flags);
  }
  if (softened) {
    view.Report({.severity = Severity::kDetail,
                 .message = Cat("leaving out -Werror for the ", kind,
                                " package `", package.name, '`')});
  }
  return package;
}

absl::StatusOr<Shared<PackageManifest>> ReadRegistryPackage(
    View& view, const Path& directory) {
  return view.Memoize<PackageManifest>(
      Cat("registry:", directory),
      [&](View& view) { return Confine(view, directory); });
}

}  // namespace cabin
