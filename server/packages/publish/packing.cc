#include "server/packages/publish/packing.h"

#include <algorithm>

#include "common/add_once.h"
#include "common/strings.h"
#include "server/packages/archive/extract.h"
#include "server/packages/archive/tar_gz_writer.h"
#include "server/packages/publish/completeness.h"
#include "server/packages/publish/package_files.h"
#include "server/packages/sources/confinement.h"
#include "server/project/edit/table_editor.h"
#include "server/project/manifest/parse.h"
#include "server/project/sources/header_names.h"
#include "server/project/sources/target_sources.h"
#include "server/project/standards/effective.h"
#include "server/project/text/toml.h"
#include "server/project/workspace/discovery.h"

namespace cabin {
namespace {

constexpr char kCode[] = "cabin::package::error";

absl::Status CheckDependencies(const Manifest& file,
                               const PackageManifest& package) {
  for (const Dependency& entry : package.dependencies) {
    if (std::holds_alternative<RegistrySource>(entry.source)) continue;
    const bool is_git = std::holds_alternative<GitSource>(entry.source);
    return InvalidInput(
        {.code = kCode,
         .message =
             is_git || std::holds_alternative<PathSource>(entry.source)
                 ? Cat("cannot package `", entry.name,
                       "`: ", is_git ? "git" : "path",
                       " dependencies are not publishable")
                 : Cat("cannot package port dependency `", entry.name, '`'),
         .where = entry.where,
         .help = "publish that package first, and depend on it by version"});
  }
  const auto& patches = file.root_settings.patches;
  if (patches.empty()) return absl::OkStatus();
  return InvalidInput(
      {.code = kCode,
       .message = Cat("`", package.name, "` declares a `[patch]` table"),
       .where = patches.begin()->second.where,
       .help = "move it to .cabin/config.toml, which is not published"});
}

absl::StatusOr<Shared<Workspace>> LoadOwnWorkspace(View& view,
                                                   const Path& root) {
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> file, ReadManifest(view, root));
  absl::StatusOr<Shared<Workspace>> workspace = LoadWorkspace(view, root);
  if (workspace.ok() || file->workspace) return workspace;
  // A lone package that parses can only lack values to inherit.
  return Prefixed("cannot package it without workspace resolution: ",
                  workspace.status());
}

// As the root manifest spells it.
std::string InheritedRequirement(const TomlValue& root,
                                 const Dependency& entry) {
  const TomlValue* value = &root;
  for (const std::string_view key : std::initializer_list<std::string_view>{
           "workspace", DependencyTableName(entry.kind), entry.name}) {
    if (value != nullptr) value = value->Find(key);
  }
  return value != nullptr && value->kind == TomlValue::Kind::kString
             ? value->string
             : std::get<RegistrySource>(entry.source).requirement.ToString();
}

// What each `workspace = true` in the manifest stands for.
std::vector<std::pair<EntryName, std::string>> InheritedValues(
    const Publishable& publishable, const TomlValue& root) {
  const PackageManifest& written = *publishable.file->package;
  const PackageManifest& settled = *publishable.package;
  std::vector<std::pair<EntryName, std::string>> values;
  for (const Dependency& entry : written.dependencies) {
    if (!std::holds_alternative<InheritedSource>(entry.source)) continue;
    values.emplace_back(
        EntryName{DependencyTableName(entry.kind), entry.name},
        InheritedRequirement(root,
                             *settled.FindDependency(entry.name, entry.kind)));
  }
  const auto is_inherited = [](const auto& declaration) {
    return declaration && declaration->source == StandardSource::kWorkspace;
  };
  for (const Language language : kLanguages) {
    if (is_inherited(written.standards.compile[language])) {
      values.emplace_back(
          EntryName{"package", StandardKey(language)},
          StandardName(settled.standards.compile[language]->standard));
    }
    if (is_inherited(written.standards.interface[language])) {
      const auto& minimum = settled.standards.interface[language]->minimum;
      values.emplace_back(EntryName{"package", InterfaceStandardKey(language)},
                          minimum ? StandardName(*minimum) : "none");
    }
  }
  return values;
}

absl::StatusOr<std::string> LiteralManifest(View& view,
                                            const Publishable& publishable,
                                            std::string bytes) {
  CABIN_ASSIGN_OR_RETURN(const std::string text,
                         view.Read(publishable.root_manifest));
  CABIN_ASSIGN_OR_RETURN(
      const TomlValue root,
      ParseToml(kManifestFormat, publishable.root_manifest, text));
  for (const auto& [name, value] : InheritedValues(publishable, root)) {
    CABIN_ASSIGN_OR_RETURN(
        bytes, WithInheritedValue(publishable.file->path, bytes, name,
                                  TomlString(value)));
  }
  return bytes;
}

// Fails with the first fault that would stop a user, and warns of the others.
absl::Status CheckUsable(View& view, const Publishable& publishable,
                         const std::vector<std::string>& files) {
  const PackageManifest& package = *publishable.package;
  CABIN_ASSIGN_OR_RETURN(std::vector<Diagnostic> faults,
                         FindWhatIsLeftOut(view, package, files));
  View user = view.Fork();
  if (const absl::Status confined =
          ConfinePackage(user, package, "registry").status();
      !confined.ok()) {
    faults.push_back(DiagnosticOf(confined));
    faults.back().help = "its users would get this error; correct the manifest";
  }
  absl::Status first;
  for (Diagnostic& fault : faults) {
    if (publishable.must_build && fault.severity == Severity::kError &&
        first.ok()) {
      first = InvalidInput(fault);
    } else {
      fault.severity = Severity::kWarning;
      view.Report(std::move(fault));
    }
  }
  return first;
}

// Flags for warnings change nothing for a user, and so are not missed.
void WarnOfWorkspaceFlags(View& view, const Publishable& publishable) {
  const PackageManifest& package = *publishable.package;
  if (!package.workspace_flags) return;
  std::vector<std::string> lost;
  const auto add = [&](const Flags& flags) {
    for (const auto* list :
         {&flags.defines, &flags.include_dirs, &flags.cflags, &flags.cxxflags,
          &flags.ldflags, &flags.link_libs}) {
      for (const std::string& item : *list) {
        const bool is_for_warnings =
            (item.starts_with("-W") && !Contains(item, ",")) ||
            item.starts_with("-pedantic");
        if (!is_for_warnings) AddOnce(lost, Cat('`', item, '`'));
      }
    }
  };
  add(package.workspace_flags->flags);
  for (const ConditionalFlags& table :
       package.workspace_flags->conditional_flags) {
    add(table.flags);
  }
  if (lost.empty()) return;
  view.Report(
      {.severity = Severity::kWarning,
       .code = "cabin::package::flags_left_out",
       .message = Cat(
           "the users of `", package.name,
           "` will build it without the workspace's flags: ", Join(lost, ", ")),
       .where = {.file = publishable.root_manifest},
       .help = Cat("move those that it needs to [profile] in ", package.path)});
}

// Some file systems call every file executable; a source never needs to be.
TarGzWriter::Mode ModeOf(View& view, const Path& path) {
  return view.IsExecutable(path) && !IsSourceName(path.native()) &&
                 !IsHeaderName(path) && path.filename() != kManifestName
             ? TarGzWriter::Mode::kExecutable
             : TarGzWriter::Mode::kPlain;
}

// So that an index learns the languages behind patterns and conditions.
Shared<PackageManifest> WithSourcesListed(View& view,
                                          const PackageManifest& package) {
  PackageManifest listed = package;
  for (Target& target : listed.targets)
    target = WithAllSources(view, package, target);
  return std::make_shared<PackageManifest>(std::move(listed));
}

absl::Status TooLarge(const Path& path) {
  const ExtractLimits limits;
  return InvalidInput(
      {.code = kCode,
       .message = Cat("with `", path, "`, the package is too large to unpack"),
       .help =
           Cat("keep to ", limits.entries, " files, ", limits.entry_bytes >> 20,
               " MiB a file and ", limits.total_bytes >> 20, " MiB in all")});
}

}  // namespace

absl::StatusOr<Publishable> LoadPublishable(View& view,
                                            const Selection& selection) {
  Publishable publishable;
  CABIN_ASSIGN_OR_RETURN(publishable.root_manifest,
                         FindRootManifest(view, selection.manifest_path));
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadOwnWorkspace(view, publishable.root_manifest));
  CABIN_ASSIGN_OR_RETURN(publishable.package,
                         SelectOneMember(*workspace, selection));
  const PackageManifest& package = *publishable.package;
  CABIN_ASSIGN_OR_RETURN(publishable.file, ReadManifest(view, package.path));
  CABIN_RETURN_IF_ERROR(CheckDependencies(*publishable.file, package));
  CABIN_RETURN_IF_ERROR(CheckPathsStayInside(package));
  if (package.path.filename() != kManifestName &&
      ManifestIn(view, package.directory) != package.path) {
    return InvalidInput(
        {.code = kCode,
         .message = Cat("a published manifest must be named ", kManifestName),
         .where = {.file = package.path},
         .help = "rename it"});
  }
  publishable.package = WithSourcesListed(view, package);
  return publishable;
}

absl::StatusOr<PackedArchive> Pack(
    View& view, const Publishable& publishable,
    const std::optional<Path>& output_directory) {
  const PackageManifest& package = *publishable.package;
  if (auto faults = InterfaceContradictions(package); !faults.empty()) {
    faults.front().severity = Severity::kError;
    return InvalidInput(faults.front());
  }
  const std::optional<Path> excluded =
      output_directory ? view.RealPath(*output_directory) : std::nullopt;
  if (excluded == package.directory) {
    return InvalidInput({.code = kCode,
                         .message = Cat("the output directory `", *excluded,
                                        "` equals the package source root"),
                         .help = "give `--output-dir` another, such as dist"});
  }
  CABIN_ASSIGN_OR_RETURN(const std::vector<std::string> files,
                         ListPackageFiles(view, package.directory, excluded));
  CABIN_RETURN_IF_ERROR(CheckUsable(view, publishable, files));
  WarnOfWorkspaceFlags(view, publishable);

  const ExtractLimits limits;
  size_t count = 0;
  uint64_t total_bytes = 0;
  TarGzWriter writer;
  for (const std::string& name : files) {
    CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
    const Path path = package.directory / name;
    CABIN_ASSIGN_OR_RETURN(std::string bytes, view.Read(path));
    if (name == kManifestName) {
      CABIN_ASSIGN_OR_RETURN(
          bytes, LiteralManifest(view, publishable, std::move(bytes)));
    }
    total_bytes += bytes.size();
    if (++count > limits.entries || bytes.size() > limits.entry_bytes ||
        total_bytes > limits.total_bytes) {
      return TooLarge(path);
    }
    writer.AddFile(name, bytes, ModeOf(view, path));
  }
  PackedArchive archive{.bytes = writer.Finish()};
  archive.checksum = Digest::Of(archive.bytes);
  return archive;
}

}  // namespace cabin
