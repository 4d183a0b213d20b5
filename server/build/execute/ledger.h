#pragma once

#include <string>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "server/build/plan/build_plan.h"
#include "server/runtime/db/database.h"

namespace cabin {

// How one output was last made.
struct OutputRecord {
  // Covers the action's key and the output together, so a record that has
  // fallen behind can never vouch for the wrong file. All zeros if unknown.
  Digest seal;
  Digest list_id;
  uint32_t milliseconds = 0;

  // Not stored. While the recipe and its search path are the same and the trace
  // holds, so does the seal.
  Shared<Trace> trace;
  Digest recipe;
  Digest search_path;
  size_t inputs_hash = 0;  // Of the paths that the trace is about.
};

// The records of one work directory. They live in the daemon's database, apart
// from the cache, so `--no-cache` and `cabin cache clear` leave builds
// incremental.
//
// For one build at a time. Its threads may use different records at once, and
// may call Store and StoredSignature.
class Ledger {
 public:
  Ledger(Database& database, std::string directory);

  static void DefineTables(Database& database);

  // Forgets directories that no longer exist, and returns the input lists that
  // the others need.
  static std::vector<Digest> Prune(Database& database);

  // Stays valid as long as the ledger.
  OutputRecord& RecordOf(std::string_view output);

  // The record of each action, by position. One whose action now has other
  // inputs loses its trace. Free if the graph is the same as last time.
  const std::vector<OutputRecord*>& RecordsOf(const Shared<ActionGraph>& graph);

  // Whether its last build was of the workspace in `root`.
  bool Serves(const Path& root) const {
    return graph_ != nullptr && graph_->root == root;
  }

  // Of all the records that have one.
  void AddTracesTo(std::vector<Shared<Trace>>& traces) const;

  void Store(std::string_view output, const OutputRecord& record,
             std::string signature);
  std::string StoredSignature(std::string_view output);

  // Work that was completed for a plan, and what it read and wrote.
  struct Completed {
    Shared<BuildPlan> plan;
    Shared<Trace> trace;

    // If it still stands, makes `view` depend on it.
    bool StandsFor(const Shared<BuildPlan>& wanted, View& view) const;
  };
  Completed build;
  Completed exports;
  // Nothing has been built with it since it came into memory.
  bool is_new = true;

 private:
  std::string_view NameOf(std::string_view output) const;

  Database& database_;
  const std::string directory_;
  bool loaded_ = false;
  Shared<ActionGraph> graph_;
  std::vector<OutputRecord*> records_of_graph_;
  absl::node_hash_map<std::string, OutputRecord> records_;
};

}  // namespace cabin
