#include "server/project/sources/target_sources.h"

#include <algorithm>
#include <set>
#include <utility>

#include "server/project/sources/file_list.h"
#include "server/project/sources/glob.h"

namespace cabin {
namespace {

using Items = std::vector<Located<std::string>>;

// With `lists` joined in place of its own and its conditional ones.
Target WithLists(const Target& target,
                 const std::vector<const TargetLists*>& lists) {
  TargetLists joined;
  for (const TargetLists* more : lists) joined.Add(*more);
  Target result = target;
  static_cast<TargetLists&>(result) = std::move(joined);
  result.conditional.clear();
  return result;
}

Target WithSources(Target target, Items sources) {
  target.sources = std::move(sources);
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
  return !target.conditional.empty() ||
         std::ranges::any_of(target.sources, LooksLikeRule,
                             &Located<std::string>::value);
}

SettledTarget SettleSources(View& view, const PackageManifest& package,
                            const Target& target, const CfgContext& context,
                            const Path& build_directory) {
  Target settled = WithLists(target, target.ListsIn(context));
  FileList list = ExpandFileList(view,
                                 {.directory = package.directory,
                                  .build_directory = build_directory,
                                  .wanted = IsSourceName},
                                 settled.sources);
  Items sources;
  sources.reserve(list.files.size());
  for (ListedFile& file : list.files) sources.push_back(std::move(file.path));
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
  const std::vector<const TargetLists*> all = target.AllLists();
  for (const TargetLists* lists : all) {
    for (ListedFile& file : ExpandFileList(view, scope, lists->sources).files) {
      if (seen.insert(TidyPath(file.path.value)).second) {
        sources.push_back(std::move(file.path));
      }
    }
  }
  return WithSources(WithLists(target, all), std::move(sources));
}

}  // namespace cabin
