// What an index says about a package, as JSON text. Other implementations
// refuse keys that they do not know, so none may be added.
#pragma once

#include <string>

#include "server/packages/publish/packing.h"

namespace cabin {

// One value of an index file's "versions". `source_path` leads from that file
// to the archive.
std::string ReleaseJson(const Publishable& publishable, const Digest& checksum,
                        const std::string& source_path);

// The file that `cabin package` writes beside the archive: the same, after the
// package's name and version.
std::string PackageMetadataJson(const Publishable& publishable,
                                const Digest& checksum,
                                const std::string& source_path);

}  // namespace cabin
