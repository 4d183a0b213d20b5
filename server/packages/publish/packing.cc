#include "server/packages/publish/packing.h"

#include <algorithm>

#include "common/strings.h"
#include "server/packages/archive/extract.h"
#include "server/packages/archive/tar_gz_writer.h"
#include "server/packages/publish/package_files.h"
#include "server/packages/sources/confinement.h"
#include "server/project/edit/table_editor.h"
#include "server/project/manifest/parse.h"
#include "server/project/manifest/step.h"
#include "server/project/sources/file_list.h"
#include "server/project/sources/target_sources.h"
#include "server/project/standards/effective.h"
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
                                                   const Selection& selection) {
  CABIN_ASSIGN_OR_RETURN(const Path root,
                         FindRootManifest(view, selection.manifest_path));
  CABIN_ASSIGN_OR_RETURN(const Shared<Manifest> file, ReadManifest(view, root));
  absl::StatusOr<Shared<Workspace>> workspace = LoadWorkspace(view, root);
  if (workspace.ok() || file->workspace) return workspace;
  // A lone package that parses can only lack values to inherit.
  return Prefixed("cannot package it without workspace resolution: ",
                  workspace.status());
}

// What each `workspace = true` in the manifest stands for.
std::vector<std::pair<EntryName, std::string>> InheritedValues(
    const Publishable& publishable) {
  const PackageManifest& written = *publishable.file->package;
  const PackageManifest& settled = *publishable.package;
  std::vector<std::pair<EntryName, std::string>> values;
  for (const Dependency& entry : written.dependencies) {
    if (!std::holds_alternative<InheritedSource>(entry.source)) continue;
    const auto& source = std::get<RegistrySource>(
        settled.FindDependency(entry.name, entry.kind)->source);
    values.emplace_back(EntryName{DependencyTableName(entry.kind), entry.name},
                        source.requirement.ToString());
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

absl::StatusOr<std::string> LiteralManifest(const Publishable& publishable,
                                            std::string bytes) {
  for (const auto& [name, value] : InheritedValues(publishable)) {
    CABIN_ASSIGN_OR_RETURN(
        bytes, WithInheritedValue(publishable.file->path, bytes, name,
                                  TomlString(value)));
  }
  return bytes;
}

void WarnOfSourcesLeftOut(View& view, const PackageManifest& package,
                          const std::vector<std::string>& files) {
  const auto check = [&](const Located<std::string>& source) {
    const Path path = Path(source.value).lexically_normal();
    if (std::ranges::binary_search(files, path.native())) return;
    view.Report({.severity = Severity::kWarning,
                 .code = "cabin::package::source_left_out",
                 .message = Cat("the source `", source.value,
                                "` is not in the archive"),
                 .where = source.where,
                 .help = "it is missing, or in a directory such as build/ "
                         "that is never packaged"});
  };
  for (const Target& target : package.targets) {
    std::ranges::for_each(target.sources, check);
  }
  for (const auto& step : package.steps) {
    std::ranges::for_each(
        ExpandFileList(view, {.directory = package.directory}, step->inputs)
            .files,
        check, &ListedFile::path);
  }
}

void WarnOfScriptsAsTools(View& view, const PackageManifest& package) {
  for (const auto& step : package.steps) {
    const auto& [tool, where] = step->tool;
    if (!Contains(tool, "/") || tool.starts_with('/')) continue;
    view.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::package::tool_not_executable",
         .message = Cat("an archive keeps no permissions, so the tool `", tool,
                        "` will not be executable"),
         .where = where,
         .help = "name its interpreter as the tool, and the file in `args`"});
  }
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
  CABIN_ASSIGN_OR_RETURN(const Shared<Workspace> workspace,
                         LoadOwnWorkspace(view, selection));
  Publishable publishable;
  CABIN_ASSIGN_OR_RETURN(publishable.package,
                         SelectOneMember(*workspace, selection));
  const PackageManifest& package = *publishable.package;
  CABIN_ASSIGN_OR_RETURN(publishable.file, ReadManifest(view, package.path));
  CABIN_RETURN_IF_ERROR(CheckDependencies(*publishable.file, package));
  CABIN_RETURN_IF_ERROR(CheckPathsStayInside(package));
  if (package.path.filename() != kManifestName) {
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
  WarnOfSourcesLeftOut(view, package, files);
  WarnOfScriptsAsTools(view, package);

  const ExtractLimits limits;
  size_t count = 0;
  uint64_t total_bytes = 0;
  TarGzWriter writer;
  for (const std::string& name : files) {
    CABIN_RETURN_IF_ERROR(view.request().cancellation->Check());
    const Path path = package.directory / name;
    CABIN_ASSIGN_OR_RETURN(std::string bytes, view.Read(path));
    if (name == kManifestName) {
      CABIN_ASSIGN_OR_RETURN(bytes,
                             LiteralManifest(publishable, std::move(bytes)));
    }
    total_bytes += bytes.size();
    if (++count > limits.entries || bytes.size() > limits.entry_bytes ||
        total_bytes > limits.total_bytes) {
      return TooLarge(path);
    }
    writer.AddFile(name, bytes);
  }
  PackedArchive archive{.bytes = writer.Finish()};
  archive.checksum = Digest::Of(archive.bytes);
  return archive;
}

}  // namespace cabin
