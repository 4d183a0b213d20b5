#pragma once

#include <string_view>

#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// `written`, a path in a config file, counted from `base`. A leading `~/` is
// the user's home, unless `base` really has a `~`.
inline Path FromDirectoryOrHome(View& view, const Path& base,
                                std::string_view written) {
  if (!written.starts_with("~/") || view.Kind(base / "~") != FileKind::kAbsent)
    return base / written;
  const Path home = view.Variable("HOME").value_or("");
  return home.is_absolute()
             ? Path(home.native() + std::string(written.substr(1)))
             : base / written;
}

}  // namespace cabin
