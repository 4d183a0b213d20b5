#pragma once

#include <string>
#include <string_view>

#include "server/build/install/installed_file.h"
#include "server/build/install/library_usage.h"

namespace cabin {

// lib/pkgconfig/`module`.pc
std::string PkgConfigDestination(std::string_view module);

InstalledFile PkgConfigFile(std::string_view module,
                            const PackageManifest& package,
                            const LibraryUsage& usage);

}  // namespace cabin
