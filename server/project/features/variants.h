// Features resolve per member, so one package may be needed in several forms.
#pragma once

#include <vector>

#include "server/project/project.h"

namespace cabin {

// `project`, which was loaded with `request`, with a package for each distinct
// form in which a member needs one: its features, and the forms of its own
// dependencies. No program links two forms of one package.
//
// Members that are not selected take their default features, so that the
// selection does not decide which form is the plain one: a member's own, or
// else that of the first member by name. The others follow it in the graph and
// have a `variant`.
//
// An optional dependency that is off loses its edge. As in Cabin 0.17, one of
// the user's own keeps it, unless exclusive features are involved.
Shared<Project> SplitByMember(const Project& project,
                              const FeatureRequest& request);

// All the forms of a package, given its plain one.
std::vector<PackageId> FormsOf(const PackageGraph& graph, PackageId plain);

}  // namespace cabin
