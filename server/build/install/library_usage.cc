#include "server/build/install/library_usage.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "common/add_once.h"
#include "common/strings.h"
#include "server/build/plan/code_generation.h"
#include "server/build/plan/linkage.h"
#include "server/build/plan/outside_libraries.h"
#include "server/build/plan/recipes.h"
#include "server/project/standards/effective.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

absl::Status CheckPlain(const TargetNode& node, const std::string& text) {
  if (text.find_first_of("$#;") == std::string::npos &&
      std::ranges::none_of(text, absl::ascii_iscntrl)) {
    return absl::OkStatus();
  }
  return InvalidInput(
      {.code = "cabin::install::unwritable",
       .message =
           Cat("pkg-config and CMake files cannot hold `", absl::CEscape(text),
               "`, which users of `", node.Label(), "` need"),
       .where = node.target->where,
       .help = "do without `$`, `#`, `;` and control characters, or move the "
               "define into a header"});
}

absl::Status AddOwnNeeds(const BuildSetup& setup, const TargetNode& node,
                         LibraryUsage& usage) {
  for (const std::string& define : PublicDefines(setup, node)) {
    CABIN_RETURN_IF_ERROR(CheckPlain(node, define));
    AddOnce(usage.defines, define);
  }
  for (const auto& library : setup.flags[node.package].system.libraries) {
    CABIN_RETURN_IF_ERROR(CheckPlain(node, library->name));
    AddOnce(usage.system_modules, library->name);
  }
  usage.cxx_standard =
      std::max(usage.cxx_standard,
               TransitiveMinimum(*node.manifest, *node.target, Language::kCxx));
  return absl::OkStatus();
}

// pkg-config and CMake drop repeats, so a list that has any becomes a group.
void AddLinkLibs(const Words& names, LibraryUsage& usage) {
  const bool repeats =
      std::set(names.begin(), names.end()).size() < names.size();
  if (repeats) {
    usage.link_flags.push_back(
        Cat("-Wl,--start-group,-l", Join(names, ",-l"), ",--end-group"));
    return;
  }
  for (const std::string& name : names)
    usage.link_flags.push_back(Cat("-l", name));
}

// What a C compiler's link would lack.
void AddCxxRuntime(const BuildFlags& flags, LibraryUsage& usage) {
  const bool llvm = std::ranges::count(flags.CompilerFlags(Language::kCxx),
                                       "-stdlib=libc++") > 0;
  AddOnce(usage.link_flags, llvm ? "-lc++" : "-lstdc++");
  AddOnce(usage.link_flags, "-lm");
}

}  // namespace

absl::StatusOr<LibraryUsage> UsageOf(const BuildSetup& setup,
                                     const std::vector<TargetId>& libraries) {
  const TargetGraph& graph = setup.targets;
  LibraryUsage usage = {.link_flags = SanitizerFlags(setup.project->profile)};
  const std::vector<TargetId> reached = graph.PostOrder(libraries).order;
  for (const TargetId id : std::views::reverse(reached)) {
    CABIN_RETURN_IF_ERROR(AddOwnNeeds(setup, graph[id], usage));
  }
  for (const Words& names : OutsideLibrariesOf(setup, libraries).link_libs) {
    AddLinkLibs(names, usage);
  }
  const LinkedLibraries linked = LibrariesBehind(graph, libraries);
  for (const auto* list : {&linked.archives, &linked.shared}) {
    for (const TargetId id : *list) {
      const TargetNode& node = graph[id];
      usage.libraries.push_back(node.target);
      if (!node.is_shared() && node.target->has_sources.cxx) {
        AddCxxRuntime(setup.flags[node.package], usage);
      }
    }
  }
  return usage;
}

}  // namespace cabin
