// The targets of every loaded package, joined by their `deps`.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/project/project.h"

namespace cabin {

// A position in TargetGraph::nodes.
using TargetId = size_t;

struct TargetEdge {
  TargetId target = 0;
  const TargetReference* reference = nullptr;
  // The entry that makes the target visible; null within one package.
  const Dependency* entry = nullptr;
};

struct StepNode;

struct TargetNode {
  PackageId package = 0;
  const PackageManifest* manifest = nullptr;
  const Target* target = nullptr;
  // Those of its `required-features` that are off.
  std::vector<std::string> missing_features;
  std::vector<TargetEdge> deps;
  // Why an item is missing from `deps`.
  absl::Status status;
  // It is a shared library, or one reaches it.
  bool in_shared_library = false;

  // These are for SettleTargets to fill in.
  Shared<Target> settled;  // If set, `target` is this and not the manifest's.
  std::vector<Shared<StepNode>> steps;
  std::vector<TargetEdge> tools;  // The executables that its steps wait for.
  std::vector<std::string> generated_sources;

  bool is_shared() const { return target->linkage == Linkage::kShared; }
  // "package:target".
  std::string Label() const;
};

// Points into the project that it was made from.
class TargetGraph {
 public:
  // Never fails: a bad reference is recorded on the target that has it.
  // `compilers` decide conditions, with each package's own features.
  TargetGraph(const Project& project, const CfgContext& compilers);

  // By package, and then by name.
  const std::vector<TargetNode>& nodes() const { return nodes_; }
  const TargetNode& operator[](TargetId id) const { return nodes_[id]; }
  TargetNode& ToSettle(TargetId id) { return nodes_[id]; }
  std::vector<TargetId> TargetsOf(PackageId package) const;

  struct Closure {
    // Dependencies first, but for an edge that closes a cycle.
    std::vector<TargetId> order;
    absl::Status cycle;  // The first that was met.
  };
  enum class Follow { kDeps, kDepsAndTools };
  // `roots` and all that they reach.
  Closure PostOrder(const std::vector<TargetId>& roots,
                    Follow follow = Follow::kDeps) const;

  // `root` and what it reaches, depth first, taking each `deps` list
  // from last to first. This orders include directories.
  std::vector<TargetId> IncludeOrder(TargetId root) const;

 private:
  void AddEdge(const Project& project, const TargetReference& reference,
               TargetNode& node) const;
  void MarkSharedCode();

  std::vector<TargetNode> nodes_;
  std::vector<TargetId> first_of_package_;  // And one past the last.
};

}  // namespace cabin
