// Packages and their dependencies, as far as permissions are concerned.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "server/packages/permissions/evidence.h"
#include "server/project/project.h"

namespace cabin {

struct ReviewGraph {
  struct Edge {
    const Dependency* entry = nullptr;  // Null if only a lockfile tells of it.
    size_t to = 0;
  };
  struct Node {
    std::string name;
    std::string version;
    Path directory;  // Empty if its source is not at hand.
    bool is_own = false;
    CapabilitySet reviewed;  // See Package.
    std::vector<Edge> edges;
  };

  std::vector<Node> nodes;
  std::vector<size_t> roots;

  // `starts` and all that they reach, nearest first.
  std::vector<size_t> ClosureOf(const std::vector<size_t>& starts) const;
  std::vector<std::string> NamesOf(const std::vector<size_t>& path) const;
};

using EvidenceByNode = std::map<size_t, std::vector<Evidence>>;

// What a build of the selected packages uses. Each node has the index of its
// package, and points into `project`.
ReviewGraph ReviewGraphOf(const Project& project);

}  // namespace cabin
