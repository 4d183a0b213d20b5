#include "server/build/plan/outside_libraries.h"

#include <algorithm>
#include <ranges>

#include "common/strings.h"
#include "server/build/graph/words.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

SystemLibraries SystemLibrariesOf(const BuildSetup& setup, TargetId id) {
  const TargetNode& node = setup.targets[id];
  const BuildFlags& flags = setup.flags[node.package];
  SystemLibraries libraries = flags.system.libraries;
  if (IsDevOnly(node.target->kind)) {
    libraries.insert(libraries.end(), flags.dev_system.libraries.begin(),
                     flags.dev_system.libraries.end());
  }
  return libraries;
}

// Some modules choose a standard, which Clang refuses for the other language.
bool IsStandardFor(std::string_view flag, Language language) {
  return flag.starts_with("-std=") &&
         Contains(flag, "++") == (language == Language::kCxx);
}

}  // namespace

SystemFlags SystemFlagsOf(const BuildSetup& setup, TargetId target,
                          Language language) {
  SystemLibraries libraries = SystemLibrariesOf(setup, target);
  const Words own = SystemCompileFlags(libraries).others;
  for (const TargetId id : setup.targets.IncludeOrder(target)) {
    const TargetNode& node = setup.targets[id];
    if (!IsLibrary(node.target->kind)) continue;
    for (const auto& library : setup.flags[node.package].system.libraries) {
      AddLibrary(libraries, library);
    }
  }
  SystemFlags flags = SystemCompileFlags(libraries);
  // A dependency has no say in its user's standard.
  std::erase_if(flags.others, [&](const std::string& flag) {
    const bool is_own =
        IsStandardFor(flag, language) && std::ranges::count(own, flag) > 0;
    return flag.starts_with("-std=") && !is_own;
  });
  return flags;
}

OutsideLibraries OutsideLibrariesOf(const BuildSetup& setup,
                                    const std::vector<TargetId>& roots) {
  OutsideLibraries outside;
  const std::vector<TargetId> reached = setup.targets.PostOrder(roots).order;
  for (const TargetId id : std::views::reverse(reached)) {
    // A module lists all that it needs, so once is enough.
    for (const auto& library : SystemLibrariesOf(setup, id)) {
      AddLibrary(outside.system, library);
    }
    const Words& names =
        setup.flags[setup.targets[id].package].manifest.link_libs;
    if (!names.empty() &&
        (outside.link_libs.empty() || outside.link_libs.back() != names)) {
      outside.link_libs.push_back(names);
    }
  }
  return outside;
}

Words OutsideLinkFlags(const BuildSetup& setup, TargetId target) {
  const BuildFlags& flags = setup.flags[setup.targets[target].package];
  const OutsideLibraries outside = OutsideLibrariesOf(setup, {target});
  Words words = flags.LinkerFlags(outside.system);
  // After LDFLAGS, so that a run path of the user's comes first.
  if (!flags.LinksStatically()) Extend(words, RunPathFlags(outside.system));
  for (const Words& names : outside.link_libs) {
    for (const std::string& name : names) words.push_back(Cat("-l", name));
  }
  return words;
}

}  // namespace cabin
