// Fetches one commit into a bare repository of its own. Nothing is ever checked
// out, so no hook or filter comes into play.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "server/packages/git/git_process.h"
#include "server/project/manifest/git_source.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct WantedCommit {
  std::string package;
  GitSource source;  // Has passed its Check.
  Path base;         // Where a relative directory counts from.
  Location where;
  // Both are empty if the lockfile pins nothing.
  std::string commit;
  std::string checksum;

  // The URL, or the absolute path of a directory.
  std::string Address() const;
  absl::Status Error(std::string message, std::string help) const;
};

class FetchedCommit {
 public:
  // Fetches the commit, or else the one that the source names now, into the new
  // directory `repository`. Offline, only a local repository will do.
  static absl::StatusOr<FetchedCommit> Fetch(View& view, WantedCommit wanted,
                                             Path repository);

  const std::string& id() const { return id_; }

  // What git prints when it is run in the repository.
  absl::StatusOr<std::string> Git(
      const std::vector<std::string>& arguments) const;

 private:
  using Words = std::vector<std::string>;

  FetchedCommit(const Request& request, WantedCommit wanted, Path git,
                Path repository, std::chrono::seconds longest_silence);

  absl::StatusOr<ProcessResult> Try(const Words& arguments) const;
  absl::Status Failure(std::string_view verb,
                       const ProcessResult& result) const;

  absl::Status Create(const char* hash);
  absl::Status AdoptProjectSettings();
  absl::StatusOr<ProcessResult> TryFetch(const Words& words);
  absl::Status FetchTipOrAll(const std::string& tip, const Words& all);
  absl::StatusOr<std::string> FetchId();
  absl::StatusOr<std::string> CommitOf(std::string_view name) const;
  absl::Status NoSuchReference() const;

  const Request* request_;
  WantedCommit wanted_;
  Path git_;
  Path repository_;
  std::chrono::seconds longest_silence_;
  Environment variables_;
  std::string id_;
};

}  // namespace cabin
