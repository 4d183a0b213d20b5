#include "server/build/plan/target_graph.h"

#include <algorithm>
#include <numeric>

#include "common/strings.h"
#include "server/build/plan/build_error.h"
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

absl::Status TargetNode::MissingFeaturesError(const Location& asked_at) const {
  return BuildError(
      Cat("target `", Label(), "` requires the features `",
          Join(missing_features, "`, `"), "` of package `", manifest->name,
          '`'),
      asked_at,
      Cat("enable them with `--features ", Join(missing_features, ","),
          "`, or with `features` on the dependency's entry"));
}

TargetGraph::TargetGraph(const Project& project) {
  const std::vector<Package>& packages = project.graph.packages;
  for (PackageId id = 0; id < packages.size(); ++id) {
    first_of_package_.push_back(nodes_.size());
    for (const Target& target : packages[id].manifest->targets) {
      nodes_.push_back({.package = id,
                        .manifest = packages[id].manifest.get(),
                        .target = &target,
                        .missing_features = MissingFeatures(
                            target, project.features[id].features)});
    }
  }
  first_of_package_.push_back(nodes_.size());

  for (TargetNode& node : nodes_) {
    for (const TargetReference& reference : node.target->deps) {
      if (IsSwitchedOff(project, node.package, *node.target, reference))
        continue;
      const absl::StatusOr<ReferencedTarget> found = ResolveReference(
          project.graph, node.package, *node.target, reference);
      if (!found.ok()) {
        node.status.Update(found.status());
        continue;
      }
      const TargetId id =
          first_of_package_[found->package] +
          (found->target - packages[found->package].manifest->targets.data());
      if (!nodes_[id].missing_features.empty()) {
        node.status.Update(nodes_[id].MissingFeaturesError(reference.where));
        continue;
      }
      node.deps.push_back(
          {.target = id, .reference = &reference, .entry = found->entry});
    }
  }
  MarkSharedCode();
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
