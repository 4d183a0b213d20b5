#include "server/packages/git/git_export.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/full_disk.h"
#include "common/strings.h"
#include "server/packages/archive/tar_gz_writer.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

constexpr size_t kMostSubmodules = 1000;
// Stands in a submodule that a recursive clone would leave empty too.
constexpr char kPlaceholderName[] = ".cabin-submodule";

struct Submodule {
  std::string path;
  std::string commit;
  std::string url;  // Empty if it is not meant to be fetched.
};

// The URLs by path.
std::map<std::string, std::string> ReadGitmodules(std::string_view listing) {
  std::map<std::string, std::string> settings;
  for (GitSetting& setting : ParseGitSettings(listing)) {
    settings[setting.key] = std::move(setting.value);
  }
  std::map<std::string, std::string> urls;
  for (const auto& [key, path] : settings) {
    if (!key.starts_with("submodule.") || !key.ends_with(".path")) continue;
    const std::string section = key.substr(0, key.rfind('.'));
    const auto url = settings.find(section + ".url");
    const auto update = settings.find(section + ".update");
    if (url != settings.end() &&
        (update == settings.end() || update->second != "none")) {
      urls[path] = url->second;
    }
  }
  return urls;
}

absl::StatusOr<std::vector<Submodule>> SubmodulesOf(
    const FetchedCommit& commit) {
  constexpr std::string_view kGitlink = "160000 commit ";
  CABIN_ASSIGN_OR_RETURN(const std::string directories,
                         commit.Git({"ls-tree", "-rdz", commit.id()}));
  std::vector<Submodule> submodules;
  for (std::string_view entry : Split(directories, '\0')) {
    if (!entry.starts_with(kGitlink)) continue;
    entry.remove_prefix(kGitlink.size());
    const size_t tab = entry.find('\t');
    submodules.push_back({.path = std::string(entry.substr(tab + 1)),
                          .commit = std::string(entry.substr(0, tab))});
  }
  if (submodules.empty()) return submodules;
  CABIN_ASSIGN_OR_RETURN(const std::string file,
                         commit.Git({"ls-tree", commit.id(), ".gitmodules"}));
  if (file.empty()) return submodules;
  CABIN_ASSIGN_OR_RETURN(const std::string listing,
                         commit.Git({"config", "--list", "-z", "--no-includes",
                                     "--blob", commit.id() + ":.gitmodules"}));
  std::map<std::string, std::string> urls = ReadGitmodules(listing);
  for (Submodule& submodule : submodules) submodule.url = urls[submodule.path];
  return submodules;
}

class Export {
 public:
  Export(View& view, const Path& scratch, AtomicFile& archive)
      : view_(view), scratch_(scratch), archive_(archive) {}

  absl::StatusOr<ExportedCommit> Run(const WantedCommit& wanted) && {
    CABIN_ASSIGN_OR_RETURN(const FetchedCommit commit, Fetch(wanted));
    result_.id = commit.id();
    CABIN_RETURN_IF_ERROR(Add(wanted, commit, ""));
    return std::move(result_);
  }

 private:
  absl::StatusOr<FetchedCommit> Fetch(const WantedCommit& wanted) {
    return FetchedCommit::Fetch(view_, wanted,
                                scratch_ / Cat("repository", ++count_));
  }

  absl::Status Add(const WantedCommit& wanted, const FetchedCommit& commit,
                   const std::string& prefix) {
    const Path part = scratch_ / "part";
    CABIN_RETURN_IF_ERROR(
        commit
            .Git({"archive", "--format=tar.gz", Cat("--prefix=", prefix),
                  Cat("--output=", part), commit.id()})
            .status());
    CABIN_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(part));
    CABIN_RETURN_IF_ERROR(archive_.Append(bytes));
    CABIN_ASSIGN_OR_RETURN(const auto submodules, SubmodulesOf(commit));
    for (const Submodule& submodule : submodules) {
      CABIN_RETURN_IF_ERROR(
          AddSubmodule(wanted, submodule, prefix + submodule.path));
    }
    return absl::OkStatus();
  }

  absl::Status AddSubmodule(const WantedCommit& parent,
                            const Submodule& submodule,
                            const std::string& path) {
    if (submodule.url.empty()) {
      TarGzWriter writer;
      writer.AddFile(Cat(path, '/', kPlaceholderName), submodule.commit + '\n');
      return archive_.Append(writer.Finish());
    }
    const WantedCommit wanted = {
        .package = path,
        .source = {.url = SubmoduleUrl(parent.Address(), submodule.url),
                   .selector = GitSource::Selector::kRev,
                   .reference = submodule.commit},
        .base = parent.base,
        .where = parent.where};
    absl::Status status = Check(parent, wanted);
    if (status.ok()) {
      const absl::StatusOr<FetchedCommit> commit = Fetch(wanted);
      if (commit.ok()) return Add(wanted, *commit, path + '/');
      status = commit.status();
    }
    if (absl::IsCancelled(status) || IsFullDisk(status)) return status;
    result_.failed_submodules[path] = status;
    return absl::OkStatus();
  }

  absl::Status Check(const WantedCommit& parent,
                     const WantedCommit& submodule) const {
    CABIN_RETURN_IF_ERROR(submodule.source.Check(submodule.where));
    constexpr char kHelp[] = "use another commit, or a copy under [patch]";
    if (submodule.source.IsLocal() && !parent.source.IsLocal()) {
      return submodule.Error("it names a repository on this machine", kHelp);
    }
    if (count_ > kMostSubmodules) {
      return submodule.Error(
          Cat("there are more than ", kMostSubmodules, " submodules"), kHelp);
    }
    return absl::OkStatus();
  }

  View& view_;
  const Path& scratch_;
  AtomicFile& archive_;
  size_t count_ = 0;  // Of repositories.
  ExportedCommit result_;
};

}  // namespace

absl::StatusOr<ExportedCommit> ExportCommit(View& view,
                                            const WantedCommit& wanted,
                                            const Path& scratch,
                                            const Path& archive) {
  CABIN_ASSIGN_OR_RETURN(
      AtomicFile file,
      AtomicFile::Create(archive, 0666 & ~view.request().umask));
  CABIN_ASSIGN_OR_RETURN(ExportedCommit commit,
                         Export(view, scratch, file).Run(wanted));
  CABIN_RETURN_IF_ERROR(file.Commit());
  return commit;
}

std::string SubmoduleUrl(std::string_view parent, std::string_view url) {
  if (!url.starts_with("./") && !url.starts_with("../")) {
    return std::string(url);
  }
  while (parent.ends_with('/')) parent.remove_suffix(1);
  char separator = '/';
  while (url.starts_with("./") || url.starts_with("../")) {
    if (url.starts_with("../")) {
      // The colon is that of "host:path".
      const size_t slash = parent.rfind('/');
      if (slash == kNone) separator = ':';
      parent = parent.substr(0, slash == kNone ? parent.rfind(':') : slash);
    }
    url.remove_prefix(url.find('/') + 1);
  }
  return Cat(parent, separator, url);
}

}  // namespace cabin
