// From what a target says about its sources to the files themselves. The
// generated ones are not among these.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/cfg.h"
#include "common/path.h"
#include "server/project/manifest/package.h"
#include "server/project/text/located.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Whether a target could compile a file of this name.
bool IsSourceName(std::string_view path);

// False if the target's own lists are already the whole truth.
bool HasSourceRules(const Target& target);

struct SettledTarget {
  // Its `sources` are plain paths, no conditional table is left, and
  // `has_sources` is about those alone.
  Target target;
  std::vector<Located<std::string>> idle_patterns;  // They matched nothing.
};

// With the sources and other lists that it has in `context`.
SettledTarget SettleSources(View& view, const PackageManifest& package,
                            const Target& target, const CfgContext& context,
                            const Path& build_directory);

// With every source, and every item of its other lists, that it has on some
// platform with some features.
Target WithAllSources(View& view, const PackageManifest& package,
                      const Target& target);

}  // namespace cabin
