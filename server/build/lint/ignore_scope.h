#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"
#include "server/build/lint/ignore_rules.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The ignore files that apply inside one directory. From the weakest: Git's
// global excludes, the repository's info/exclude, .gitignore files and .ignore
// files, where a deeper file beats its like. Cheap to copy.
class IgnoreScope {
 public:
  // The scope that `directory` is in, without the files that it holds itself.
  static IgnoreScope Around(View& view, const Path& directory);

  // The scope inside `directory`, which is in this one.
  IgnoreScope Enter(View& view, const Path& directory) const;

  bool Ignores(std::string_view path, FileKind kind) const;

 private:
  bool in_repository_ = false;
  std::vector<Shared<IgnoreRules>> git_rules_;
  std::vector<Shared<IgnoreRules>> plain_rules_;
};

}  // namespace cabin
