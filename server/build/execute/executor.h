#pragma once

#include <cstdint>
#include <optional>

#include "server/build/execute/action_update.h"

namespace cabin {

// Told of a build's course, by one thread at a time. Must not block.
class BuildObserver {
 public:
  virtual ~BuildObserver() = default;

  // The first work for a package has begun.
  virtual void OnPackageStarted(const GraphPackage& package) = 0;
  // Not called for an action that was up to date.
  virtual void OnActionFinished(const ActionGraph& graph, const Action& action,
                                const ActionReport& report) = 0;
  // Only once some work has begun.
  virtual void OnProgress(uint32_t finished, uint32_t total,
                          const GraphPackage& latest) = 0;
};

// Has a say in whether objects may be used. Called from any thread, and not at
// all if the last build of the plan still stands.
class LinkGate {
 public:
  virtual ~LinkGate() = default;

  // A failure of either is the build's.
  virtual absl::Status BeforeLink(const Action& link) = 0;
  virtual absl::Status AfterBuild() = 0;
};

struct ExecuteOptions {
  std::optional<uint32_t> jobs;  // Absent: as many as there are slots.
  bool use_cache = true;
  bool explain = false;
  bool keep_going = false;
  DebugPaths debug_paths = DebugPaths::kSlots;
  RemoteCache* remote_cache = nullptr;
  LinkGate* link_gate = nullptr;
};

struct ActionCounts {
  uint32_t ran = 0;
  uint32_t restored = 0;
  uint32_t failed = 0;
};

// Brings the plan's goals up to date, longest path first. After an action
// fails, those that are running finish and no more start; with `keep_going`,
// only those that need it do not. `view` ends up depending on everything that
// was read or written.
//
// The caller holds the claim that `ledger` came from.
absl::StatusOr<ActionCounts> Execute(View& view, const Shared<BuildPlan>& plan,
                                     const ExecuteOptions& options,
                                     Ledger& ledger, ActionCache& cache,
                                     JobPool& pool, BuildObserver& observer);

}  // namespace cabin
