#include "server/build/plan/missing_features.h"

#include <vector>

#include "common/strings.h"
#include "server/build/plan/build_error.h"
#include "server/project/features/choice.h"

namespace cabin {
namespace {

// As they are written in a dependency's entry.
std::string KeysToEnable(const TargetNode& node) {
  std::vector<std::string> features;
  std::vector<std::string> choices;
  for (const std::string& name : node.missing_features) {
    if (const std::optional<Choice> choice = Choice::Parse(name)) {
      choices.push_back(Cat(choice->group, " = \"", choice->option, '"'));
    } else {
      features.push_back(Cat('"', name, '"'));
    }
  }
  std::vector<std::string> keys;
  if (!features.empty()) {
    keys.push_back(Cat("features = [", Join(features, ", "), ']'));
  }
  if (!choices.empty()) {
    keys.push_back(Cat("choose = { ", Join(choices, ", "), " }"));
  }
  return Join(keys, ", ");
}

// The command line reaches only the selected packages, and a member's choices
// do not reach the form of it that another member links.
std::string HowToEnable(const PackageGraph& graph, const TargetNode& node,
                        const Dependency* entry) {
  if (entry == nullptr && graph.packages[node.package].selected) {
    return Cat("enable them with `", FlagsToEnable(node), '`');
  }
  return Cat("add `", KeysToEnable(node), "` to the entry of `",
             node.manifest->name, "` ",
             entry == nullptr
                 ? "in the package that uses it"
                 : Cat("at ", entry->where.file, ':', entry->where.line));
}

}  // namespace

std::string FlagsToEnable(const TargetNode& node) {
  return Cat("--features ", Join(node.missing_features, ","));
}

absl::Status MissingFeaturesError(const PackageGraph& graph,
                                  const TargetNode& node,
                                  const Location& asked_at,
                                  const Dependency* entry) {
  return BuildError(Cat("target `", node.Label(), "` requires the features `",
                        Join(node.missing_features, "`, `"), "` of package `",
                        node.manifest->name, '`'),
                    asked_at, HowToEnable(graph, node, entry));
}

}  // namespace cabin
