#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// As WriteUserFile, but a file that is right already is left alone, so
// nothing that has read it goes stale.
inline absl::Status UpdateFile(View& view, const Path& path,
                               std::string_view contents) {
  if (view.Content(path) == Digest::Of(contents)) return absl::OkStatus();
  return WriteUserFile(path, contents, view.request().umask);
}

}  // namespace cabin
