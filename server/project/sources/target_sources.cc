#include "server/project/sources/target_sources.h"

#include <algorithm>
#include <set>
#include <utility>

#include "server/project/sources/file_list.h"
#include "server/project/sources/glob.h"

namespace cabin {
namespace {

using Items = std::vector<Located<std::string>>;

Target WithSources(Target target, Items sources) {
  target.sources = std::move(sources);
  target.conditional_sources.clear();
  for (const Located<std::string>& source : target.sources) {
    NoteSource(source.value, target);
  }
  return target;
}

}  // namespace

bool IsSourceName(std::string_view path) {
  return SourceLanguage(path) || IsAssemblySource(path);
}

bool HasSourceRules(const Target& target) {
  return !target.conditional_sources.empty() ||
         std::ranges::any_of(target.sources, LooksLikeRule,
                             &Located<std::string>::value);
}

SettledTarget SettleSources(View& view, const PackageManifest& package,
                            const Target& target, const CfgContext& context,
                            const Path& build_directory) {
  Items items = target.sources;
  for (const auto& [condition, more] : target.conditional_sources) {
    if (!condition.Matches(context)) continue;
    items.insert(items.end(), more.begin(), more.end());
  }
  FileList list = ExpandFileList(view,
                                 {.directory = package.directory,
                                  .build_directory = build_directory,
                                  .wanted = IsSourceName},
                                 items);
  Items sources;
  sources.reserve(list.files.size());
  for (ListedFile& file : list.files) sources.push_back(std::move(file.path));
  Target settled = target;
  settled.has_sources = {};
  return {.target = WithSources(std::move(settled), std::move(sources)),
          .idle_patterns = std::move(list.idle_patterns)};
}

Target WithAllSources(View& view, const PackageManifest& package,
                      const Target& target) {
  if (!HasSourceRules(target)) return target;
  const FileListScope scope = {.directory = package.directory,
                               .wanted = IsSourceName};
  Items sources;
  std::set<std::string> seen;
  // Each list by itself, since an exclusion may or may not be in effect.
  const auto add = [&](const Items& items) {
    for (ListedFile& file : ExpandFileList(view, scope, items).files) {
      if (seen.insert(TidyPath(file.path.value)).second) {
        sources.push_back(std::move(file.path));
      }
    }
  };
  add(target.sources);
  for (const ConditionalSources& table : target.conditional_sources) {
    add(table.sources);
  }
  return WithSources(target, std::move(sources));
}

}  // namespace cabin
