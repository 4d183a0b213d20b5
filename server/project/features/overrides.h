#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/project/workspace/package_graph.h"

namespace cabin {

// By dependency, the choices that every selected package makes in an entry that
// is always in effect. No other option of those groups can be needed.
std::map<std::string, std::vector<std::string>> CommonChoices(
    const PackageGraph& graph);

}  // namespace cabin
