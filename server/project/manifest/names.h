// What the names in a manifest may look like.
#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "common/diagnostic.h"

namespace cabin {

// Dependency keys and targets are named like packages.
bool IsPackageName(std::string_view name);
bool IsProfileName(std::string_view name);
bool IsFeatureName(std::string_view name);
// A library to link, or a pkg-config module.
bool IsLibraryName(std::string_view name);

// `role` says what is being named: "package", "dependency", "target"...
absl::Status CheckPackageName(std::string_view role, std::string_view name,
                              const Location& where);
absl::Status CheckProfileName(std::string_view name, const Location& where);
absl::Status CheckFeatureName(std::string_view name, const Location& where);

}  // namespace cabin
