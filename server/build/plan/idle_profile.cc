#include "server/build/plan/idle_profile.h"

#include "common/strings.h"
#include "server/project/idle/idle_warning.h"

namespace cabin {
namespace {

PerLanguage<bool> LanguagesInUse(const BuildSetup& setup,
                                 const ActionGraph& graph) {
  PerLanguage<bool> used;
  for (const Recipe& recipe : graph.recipes) {
    if (ReadsSources(recipe.kind)) used[recipe.language] = true;
  }
  // The graph lacks the targets that are faulty or switched off.
  for (const TargetNode& node : setup.targets.nodes()) {
    if (setup.project->graph.packages[node.package].origin !=
        Package::Origin::kMember)
      continue;
    used.c |= node.target->has_sources.c;
    used.cxx |= node.target->has_sources.cxx;
  }
  return used;
}

}  // namespace

void WarnOfIdleProfileFlags(View& view, const BuildSetup& setup,
                            const ActionGraph& graph) {
  const PerLanguage<bool> used = LanguagesInUse(setup, graph);
  if (used.c == used.cxx) return;
  const Project& project = *setup.project;
  for (const auto& [name, flags] : project.profile.chain) {
    const auto& idle = used.c ? flags.cxxflags : flags.cflags;
    const auto& meant = used.c ? flags.cflags : flags.cxxflags;
    if (idle.empty() || !meant.empty()) continue;
    const ProfileDefinitions& definitions = project.root_settings().profiles;
    const auto table = definitions.find(name);
    view.Report(IdleWarning(
        Cat(used.c ? "`cxxflags`" : "`cflags`", " of [profile.", name,
            "] has no effect, since no package of this build has ",
            used.c ? "C++" : "C", " sources"),
        table == definitions.end() ? Location() : table->second.where,
        Cat("did you mean ", used.c ? "`cflags`?" : "`cxxflags`?")));
  }
}

}  // namespace cabin
