#include "server/build/plan/target_graph.h"

#include <algorithm>
#include <numeric>

#include "common/add_once.h"
#include "common/strings.h"
#include "server/build/plan/build_error.h"
#include "server/build/plan/missing_features.h"
#include "server/build/plan/target_reference.h"

namespace cabin {
namespace {

// A target whose `deps`, and then whose tools, are being walked.
struct Frame {
  TargetId target = 0;
  size_t edges_taken = 0;
};

absl::Status CycleError(const TargetGraph& graph,
                        const std::vector<Frame>& stack,
                        const TargetEdge& closing) {
  std::string path;
  const TargetReference* tool = nullptr;
  for (auto frame = std::ranges::find(stack, closing.target, &Frame::target);
       frame != stack.end(); ++frame) {
    const TargetNode& node = graph[frame->target];
    Append(path, node.Label(), " -> ");
    if (frame->edges_taken > node.deps.size()) {
      tool = node.tools[frame->edges_taken - node.deps.size() - 1].reference;
    }
  }
  const TargetNode& start = graph[closing.target];
  if (tool != nullptr) {
    return BuildError(
        Cat("the tool `", tool->name,
            "` needs the outputs of the step that runs it: ", path,
            start.Label()),
        tool->where,
        "move what the tool needs into a library without that step");
  }
  const std::string& name = start.target->name;
  const bool meant_the_package =
      stack.back().target == closing.target &&
      start.manifest->FindDependency(name, DependencyKind::kNormal) != nullptr;
  return BuildError(
      Cat("target dependency cycle detected: ", path, start.Label()),
      closing.reference->where,
      meant_the_package ? Cat("a package's own targets come first; write `",
                              name, ':', name, "` for the dependency")
                        : "remove one of these from its `deps` list");
}

}  // namespace

std::string TargetNode::Label() const {
  return Cat(manifest->name, ':', target->name);
}

TargetGraph::TargetGraph(const Project& project, const CfgContext& compilers) {
  const std::vector<Package>& packages = project.graph.packages;
  std::vector<std::vector<const TargetLists*>> lists;  // By TargetId.
  CfgContext context = compilers;
  for (PackageId id = 0; id < packages.size(); ++id) {
    first_of_package_.push_back(nodes_.size());
    context.features = &project.features[id].features;
    for (const Target& target : packages[id].manifest->targets) {
      TargetNode node = {.package = id,
                         .manifest = packages[id].manifest.get(),
                         .target = &target};
      for (const TargetLists* own :
           lists.emplace_back(target.ListsIn(context))) {
        for (std::string& name : MissingFeatures(*own, *context.features)) {
          AddOnce(node.missing_features, std::move(name));
        }
      }
      nodes_.push_back(std::move(node));
    }
  }
  first_of_package_.push_back(nodes_.size());

  for (TargetId id = 0; id < nodes_.size(); ++id) {
    for (const TargetLists* own : lists[id]) {
      for (const TargetReference& reference : own->deps) {
        AddEdge(project, reference, nodes_[id]);
      }
    }
  }
  MarkSharedCode();
}

void TargetGraph::AddEdge(const Project& project,
                          const TargetReference& reference,
                          TargetNode& node) const {
  if (IsSwitchedOff(project, node.package, *node.target, reference)) return;
  const absl::StatusOr<ReferencedTarget> found =
      ResolveReference(project.graph, node.package, *node.target, reference);
  if (!found.ok()) {
    node.status.Update(found.status());
    return;
  }
  const PackageManifest& owner =
      *project.graph.packages[found->package].manifest;
  const TargetId id = first_of_package_[found->package] +
                      (found->target - owner.targets.data());
  if (nodes_[id].missing_features.empty()) {
    node.deps.push_back(
        {.target = id, .reference = &reference, .entry = found->entry});
  } else {
    node.status.Update(MissingFeaturesError(project.graph, nodes_[id],
                                            reference.where, found->entry));
  }
}

void TargetGraph::MarkSharedCode() {
  std::vector<TargetId> shared;
  for (TargetId id = 0; id < nodes_.size(); ++id) {
    if (nodes_[id].is_shared() && nodes_[id].missing_features.empty()) {
      shared.push_back(id);
    }
  }
  for (const TargetId id : PostOrder(shared).order) {
    nodes_[id].in_shared_library = true;
  }
}

std::vector<TargetId> TargetGraph::TargetsOf(PackageId package) const {
  const TargetId first = first_of_package_[package];
  std::vector<TargetId> ids(first_of_package_[package + 1] - first);
  std::iota(ids.begin(), ids.end(), first);
  return ids;
}

TargetGraph::Closure TargetGraph::PostOrder(const std::vector<TargetId>& roots,
                                            Follow follow) const {
  enum class Visit : uint8_t { kNotYet, kOpen, kDone };
  std::vector<Visit> visits(nodes_.size(), Visit::kNotYet);
  std::vector<Frame> stack;
  const auto open = [&](TargetId id) {
    if (visits[id] != Visit::kNotYet) return;
    visits[id] = Visit::kOpen;
    stack.push_back({.target = id});
  };

  Closure closure;
  for (const TargetId root : roots) {
    open(root);
    while (!stack.empty()) {
      Frame& top = stack.back();
      const std::vector<TargetEdge>& deps = nodes_[top.target].deps;
      const std::vector<TargetEdge>& tools = nodes_[top.target].tools;
      if (top.edges_taken ==
          deps.size() + (follow == Follow::kDeps ? 0 : tools.size())) {
        visits[top.target] = Visit::kDone;
        closure.order.push_back(top.target);
        stack.pop_back();
        continue;
      }
      const size_t next = top.edges_taken++;
      const TargetEdge& edge =
          next < deps.size() ? deps[next] : tools[next - deps.size()];
      if (visits[edge.target] == Visit::kOpen && closure.cycle.ok()) {
        closure.cycle = CycleError(*this, stack, edge);
      }
      open(edge.target);
    }
  }
  return closure;
}

std::vector<TargetId> TargetGraph::IncludeOrder(TargetId root) const {
  std::vector<bool> seen(nodes_.size());
  std::vector<TargetId> order;
  for (std::vector<TargetId> stack = {root}; !stack.empty();) {
    const TargetId id = stack.back();
    stack.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    order.push_back(id);
    for (const TargetEdge& edge : nodes_[id].deps) stack.push_back(edge.target);
  }
  return order;
}

}  // namespace cabin
