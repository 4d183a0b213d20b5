#include "server/project/sources/file_list.h"

#include <utility>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/project/sources/glob.h"

namespace cabin {
namespace {

class Expansion {
 public:
  Expansion(View& view, const FileListScope& scope)
      : view_(view), scope_(scope) {}

  void Apply(const Located<std::string>& item) {
    const std::string& text = item.value;
    if (!LooksLikeRule(text) || Contains(text, {"\0", 1}) ||
        view_.Kind(scope_.directory / text) == FileKind::kFile) {
      AddNamed(item);
    } else if (text.starts_with('!')) {
      if (Exclude(Glob(text.substr(1))) == 0)
        list_.idle_patterns.push_back(item);
    } else {
      AddMatches(item);
    }
  }

  FileList Finish() && { return std::move(list_); }

 private:
  // A file that is named twice stays twice, for the caller to judge.
  void AddNamed(const Located<std::string>& item) {
    std::string path = TidyPath(item.value);
    if (matched_.contains(path)) return;
    list_.files.push_back({.path = item, .name = Path(path).filename()});
    named_.insert(std::move(path));
  }

  void AddMatches(const Located<std::string>& item) {
    const Glob glob(item.value);
    bool idle = true;
    for (const std::string& path :
         glob.Find(view_, scope_.directory, scope_.build_directory)) {
      if (scope_.wanted != nullptr && !scope_.wanted(path)) continue;
      idle = false;
      if (named_.contains(path) || !matched_.insert(path).second) continue;
      list_.files.push_back({.path = {path, item.where},
                             .name = path.substr(glob.prefix().size())});
    }
    if (idle) list_.idle_patterns.push_back(item);
  }

  size_t Exclude(const Glob& glob) {
    return std::erase_if(list_.files, [&](const ListedFile& file) {
      const std::string path = TidyPath(file.path.value);
      if (!glob.Covers(path)) return false;
      named_.erase(path);
      matched_.erase(path);
      return true;
    });
  }

  View& view_;
  const FileListScope& scope_;
  FileList list_;
  absl::flat_hash_set<std::string> named_;
  absl::flat_hash_set<std::string> matched_;
};

}  // namespace

bool LooksLikeRule(std::string_view item) {
  return item.starts_with('!') || Glob::HasWildcard(item);
}

std::string HelpForIdleItem(std::string_view item) {
  if (Contains(item, "{") && Contains(item, ","))
    return "braces are not expanded; write an item for each alternative";
  return Cat(LooksLikeRule(item) ? "only `**` reaches into subdirectories"
                                 : "create it, or correct the name",
             "; paths start at the manifest's directory");
}

FileList ExpandFileList(View& view, const FileListScope& scope,
                        std::span<const Located<std::string>> items) {
  Expansion expansion(view, scope);
  for (const Located<std::string>& item : items) expansion.Apply(item);
  return std::move(expansion).Finish();
}

}  // namespace cabin
