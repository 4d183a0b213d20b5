#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/packages/resolver/catalog.h"

namespace cabin {

// A file registry if `directory` has a config.json, and otherwise a flat index
// of NAME.json files. Only the files that are asked about are read, through
// `view`, which must outlive the result. `where` chose the directory.
absl::StatusOr<std::unique_ptr<Catalog>> OpenLocalIndex(View& view,
                                                        const Path& directory,
                                                        const Location& where);

}  // namespace cabin
