#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/unique_fd.h"
#include "server/build/execute/ledger.h"

namespace cabin {

// Gives each work directory to one command at a time, among all daemons.
// Thread-safe.
class DirectoryClaims {
 public:
  // Ends when destroyed, on the thread that made it.
  class Claim {
   public:
    Ledger& ledger() const { return *ledger_; }

   private:
    friend DirectoryClaims;
    std::shared_ptr<Ledger> ledger_;
    std::unique_lock<std::mutex> among_threads_;
    UniqueFd among_processes_;
  };

  explicit DirectoryClaims(Database& database);

  // Creates `directory` if needed. Calls `on_wait` once if it has to wait.
  absl::StatusOr<Claim> Acquire(const Path& directory, const Request& request,
                                absl::FunctionRef<void()> on_wait);

  // Claims each work directory that exists in `build_directory`.
  absl::StatusOr<std::vector<Claim>> AcquireAllIn(
      const Path& build_directory, const Request& request,
      absl::FunctionRef<void(const Path&)> on_wait);

  // Marks the claimed `directory` as used now. Removes the work directories
  // beside it that start with `prefix`, are unclaimed, and were last marked
  // more than `age` ago.
  static void RemoveOlderSiblings(const Path& directory,
                                  std::string_view prefix,
                                  std::chrono::seconds age);

  // Frees the memory of directories that nothing has claimed since the call
  // before. Their records stay in the database.
  void Sweep();
  // The same for the unclaimed directories of the workspace in `root`.
  // Returns the traces that they held.
  std::vector<Shared<Trace>> Forget(const Path& root);

 private:
  struct Directory {
    Directory(Database& database, const std::string& path)
        : ledger(database, path) {}

    std::mutex mutex;
    Ledger ledger;
    bool used = true;
  };

  Database& database_;
  std::mutex mutex_;
  absl::flat_hash_map<std::string, std::shared_ptr<Directory>> directories_;
};

}  // namespace cabin
