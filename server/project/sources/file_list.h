// Lists such as ["main.cc", "src/**/*.cc", "!src/*_win.cc"].
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"
#include "server/project/text/located.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Whether an item may be a pattern or an exclusion. It is neither if a file has
// that very name.
bool LooksLikeRule(std::string_view item);

// What to do about an item that gave no file.
std::string HelpForIdleItem(std::string_view item);

struct ListedFile {
  // As written, or as a pattern found it; and the place of that item.
  Located<std::string> path;
  // The end of `path`: from where the wildcards start, or else the file's name.
  std::string name;
};

struct FileList {
  // In the order of the items. One that an item names need not exist.
  std::vector<ListedFile> files;
  std::vector<Located<std::string>> idle_patterns;  // They matched nothing.
};

struct FileListScope {
  Path directory;
  std::optional<Path> build_directory;
  // Which of the files that a pattern matches it takes. Null: all.
  bool (*wanted)(std::string_view path) = nullptr;
};

// A pattern adds the files that are not listed yet, and an exclusion removes
// some of those before it.
FileList ExpandFileList(View& view, const FileListScope& scope,
                        std::span<const Located<std::string>> items);

}  // namespace cabin
