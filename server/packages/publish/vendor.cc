#include "server/packages/publish/vendor.h"

#include <nlohmann/json.hpp>
#include <optional>
#include <vector>

#include "common/strings.h"
#include "server/packages/git/git_cache.h"
#include "server/packages/publish/file_registry.h"
#include "server/packages/publish/index_edits.h"
#include "server/packages/publish/registry_lock.h"
#include "server/packages/sources/cached_archive.h"
#include "server/packages/sources/checksum.h"
#include "server/runtime/memo/update_file.h"

namespace cabin {
namespace {

using Json = nlohmann::ordered_json;

constexpr char kVendorError[] = "cabin::vendor::error";

class Vendoring {
 public:
  Vendoring(View& view, const Path& directory, const FileRegistry& registry)
      : view_(view), directory_(directory), registry_(registry) {}

  void Add(const VendoredPackage& package) {
    const std::string& name = package.resolved.name();
    const Version& version = package.resolved.release->version;
    const std::string source = registry_.SourcePath(name, version);
    AddArchive("entries", name, version, source,
               {package.archive, registry_.ArtifactPath(name, version)});
    std::map<Version, std::string> sources = {{version, source}};
    for (const Version& other : package.locked_versions) {
      if (view_.Kind(registry_.ArtifactPath(name, other)) != FileKind::kFile)
        continue;
      sources.emplace(other, registry_.SourcePath(name, other));
    }
    index_files_.emplace_back(
        registry_.IndexPath(name),
        WithOnlyReleases(*package.resolved.entry, sources));
  }

  void Add(const PreparedPort& port) {
    const PortRecipe& recipe = *port.recipe;
    const Path source = Path(kVendoredPortsDirectory) /
                        Cat(ReleaseStem(recipe.name, recipe.version),
                            ExtensionOf(recipe.format));
    AddArchive("ports", recipe.name, recipe.version, source,
               {port.source.archive, directory_ / source});
  }

  void Add(const VendoredCommit& commit) {
    const Package& package = commit.package;
    const Path source = VendoredCommitPath(package.git->commit);
    summary_["git"].push_back(
        {{"name", package.name()},
         {"version", package.manifest->version.ToString()},
         {"commit", package.git->commit},
         {"checksum", package.checksum},
         {"source", source.native()}});
    if (IsPartialChecksum(package.checksum)) incomplete_ = package.name();
    commits_.push_back({commit.archive, directory_ / source});
  }

  absl::Status Check() const {
    if (incomplete_) {
      return FailedPrecondition(
          {.code = kVendorError,
           .message = Cat("cannot vendor `", *incomplete_,
                          "`: it is pinned without a submodule that could not "
                          "be fetched"),
           .help = "run `cabin lock` once the submodule can be fetched, or use "
                   "a local copy under [patch]"});
    }
    // Its index files would lose every other version.
    if (registry_.exists() &&
        view_.Kind(directory_ / kVendorSummaryName) == FileKind::kAbsent) {
      return FailedPrecondition(
          {.code = kVendorError,
           .message = Cat("`", directory_,
                          "` is a registry that `cabin vendor` did not write"),
           .help = "give `--vendor-dir` a directory of its own"});
    }
    for (const auto& [from, to] : copies_) {
      if (!HoldsOtherBytes(view_, to, view_.Content(from))) continue;
      return FailedPrecondition(
          {.code = kVendorError,
           .message = Cat("the vendor directory already contains `", to,
                          "`, with another checksum"),
           .help = "remove that file, unless you changed it on purpose"});
    }
    return absl::OkStatus();
  }

  // In an order that lets an interrupted run be repeated, and that never lists
  // an archive which is not there.
  absl::Status Write() const {
    for (const std::vector<Copy>* list : {&copies_, &commits_}) {
      for (const auto& [from, to] : *list) {
        CABIN_ASSIGN_OR_RETURN(const std::string bytes, view_.Read(from));
        CABIN_RETURN_IF_ERROR(UpdateFile(view_, to, bytes));
      }
    }
    CABIN_RETURN_IF_ERROR(UpdateFile(view_, directory_ / kVendorSummaryName,
                                     summary_.dump(2) + '\n'));
    CABIN_RETURN_IF_ERROR(registry_.Initialize(view_.request()));
    for (const auto& [path, json] : index_files_) {
      CABIN_RETURN_IF_ERROR(UpdateFile(view_, path, json));
    }
    return absl::OkStatus();
  }

 private:
  struct Copy {
    Path from;
    Path to;
  };

  void AddArchive(const char* list, const std::string& name,
                  const Version& version, const std::string& source,
                  Copy copy) {
    summary_[list].push_back(
        {{"name", name},
         {"version", version.ToString()},
         {"checksum", ChecksumText(view_.Content(copy.from))},
         {"source", source}});
    copies_.push_back(std::move(copy));
  }

  View& view_;
  const Path& directory_;
  const FileRegistry& registry_;
  std::vector<Copy> copies_;
  // These may replace other bytes, since versions of git pack differently.
  std::vector<Copy> commits_;
  std::optional<std::string> incomplete_;  // A package that lacks a submodule.
  std::vector<std::pair<Path, std::string>> index_files_;
  Json summary_ = {{"schema", 1}, {"entries", Json::array()}};
};

}  // namespace

absl::Status Vendor(View& view, const Path& directory,
                    std::span<const VendoredPackage> packages,
                    std::span<const PreparedPort> ports,
                    std::span<const VendoredCommit> commits) {
  CABIN_ASSIGN_OR_RETURN(const RegistryLock lock,
                         RegistryLock::Acquire(directory, view.request()));
  view.files().Sync();
  CABIN_ASSIGN_OR_RETURN(const FileRegistry registry,
                         FileRegistry::Open(view, directory));
  Vendoring vendoring(view, directory, registry);
  for (const VendoredPackage& package : packages) vendoring.Add(package);
  for (const PreparedPort& port : ports) vendoring.Add(port);
  for (const VendoredCommit& commit : commits) vendoring.Add(commit);
  CABIN_RETURN_IF_ERROR(vendoring.Check());
  return vendoring.Write();
}

}  // namespace cabin
