#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "server/build/cache/action_cache.h"
#include "server/build/execute/job_pool.h"
#include "server/build/execute/ledger.h"
#include "server/build/execute/recipe_book.h"

namespace cabin {

class RemoteCache;

enum class Outcome { kUpToDate, kRan, kRestored, kFailed };

struct ActionReport {
  Outcome outcome = Outcome::kUpToDate;
  std::string reason;    // Why it was out of date, if that was asked.
  std::string messages;  // In colour.
  std::chrono::duration<double> duration{};  // Of its tool.
  // While it held a slot, or was being restored.
  std::chrono::steady_clock::time_point start;
  std::chrono::steady_clock::time_point end;
  bool downloaded = false;  // It was restored from the remote cache.
  Digest list_id;           // Of what it read, if that is known.
  std::optional<Diagnostic> failure;
  // What it read and wrote, whatever the outcome.
  Shared<Trace> trace;
};

// What the actions of one build share.
struct BuildScope {
  const View& view;  // Only for forks.
  const ActionGraph& graph;
  const Checkout& checkout;
  RecipeBook& recipes;
  Ledger& ledger;
  ActionCache& cache;
  RemoteCache* remote_cache;  // Null if there is none.
  JobPool& pool;
  JobPool::Account& account;
  // Set once an action has failed, after which no tool starts.
  std::atomic<bool>& failed;
  bool use_cache = true;
  bool explain = false;
  bool keep_going = false;  // `failed` is never set.
};

// Whether `record` holds for the action. If so, it has a trace.
bool IsUpToDate(const BuildScope& scope, const Action& action,
                const RecipeFacts& recipe, OutputRecord& record);

// Brings one output up to date: by finding that it is, from the cache, or by
// running its tool, in which two cases `on_work` is called first. The record
// ends without a trace if the next build must not rely on this one.
//
// Fails only with Cancelled, or with Aborted if another action has failed.
absl::StatusOr<ActionReport> UpdateAction(const BuildScope& scope,
                                          const Action& action,
                                          OutputRecord& record,
                                          absl::FunctionRef<void()> on_work);

}  // namespace cabin
