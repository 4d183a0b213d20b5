#include "server/project/query/dependents.h"
#include "server/project/query/lookup.h"
#include "server/service/query/describe.h"
#include "server/service/query/describe_features.h"
#include "server/service/query/loading.h"
#include "server/service/query/queries.h"

namespace cabin {

absl::StatusOr<v1::TreeResult> AnswerTree(Call& call,
                                          const v1::TreeRequest& request) {
  View& view = call.view();
  CABIN_ASSIGN_OR_RETURN(const Shared<Project> project,
                         LoadFormsToInspect(view, request.configuration()));
  const PackageGraph& graph = project->graph;

  std::vector<PackageId> roots = graph.selected;
  std::vector<std::vector<PackageId>> children(graph.packages.size());
  if (request.has_invert()) {
    CABIN_ASSIGN_OR_RETURN(const PackageId root,
                           LookUpPackage(graph, request.invert()));
    roots = FormsInUse(graph, root);
    children = Dependents(graph);
  } else {
    for (PackageId id = 0; id < children.size(); ++id) {
      for (const PackageEdge& edge : graph.packages[id].dependencies) {
        children[id].push_back(edge.package);
      }
    }
  }

  v1::TreeResult result;
  result.mutable_roots()->Add(roots.begin(), roots.end());
  for (PackageId id = 0; id < children.size(); ++id) {
    v1::TreeResult::Node& node = *result.add_nodes();
    *node.mutable_package() = DescribeIdentity(graph, id);
    AddEnabledFeatures(*project, id, node);
    node.set_variant(graph.packages[id].variant);
    node.mutable_children()->Add(children[id].begin(), children[id].end());
  }
  return result;
}

}  // namespace cabin
