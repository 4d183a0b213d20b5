// A file that appears after a tool starts and is gone when it ends, as during a
// rebase, is in no depfile if `__has_include` found it or it was a `.gch`. All
// that it leaves is a new time on its directory.
#pragma once

#include <vector>

#include "server/build/inputs/checkout.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Whether a name came or went, since `start`, in a directory that `inputs` rely
// on not to have some name. Those that every run changes do not count: the
// work directory, the tools' temporary one, and where `side_files` go.
bool SearchedDirectoryChanged(const View& view, const Checkout& checkout,
                              const Trace& inputs,
                              const std::vector<File>& side_files,
                              const FileTable::Moment& start);

}  // namespace cabin
