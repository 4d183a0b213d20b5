#pragma once

#include "server/runtime/memo/memo.h"
#include "server/runtime/memo/view.h"
#include "tests/support/scratch_directory.h"

namespace cabin::test {

// A scratch directory with a memo of its own, for tests of one layer.
class ScratchWorld : public ScratchDirectory {
 public:
  explicit ScratchWorld(const WatchOptions& watch = {.enabled = false})
      : files(nullptr, watch) {}

  // A view as a new request would get it.
  View NewView() {
    files.Sync();
    return {memo, request};
  }

  FileTable files;
  Memo memo{files};
  Request request{
      .working_directory = root(),
      .environment = {{"PATH", "/usr/bin:/bin"}, {"HOME", root() / "home"}}};
};

}  // namespace cabin::test
