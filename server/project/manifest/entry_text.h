// Parts of a dependency entry, as TOML.
#pragma once

#include <string>
#include <vector>

#include "server/project/manifest/git_source.h"

namespace cabin {

// `["a", "b"]`
std::string TomlStrings(std::vector<std::string> items);

// `git = "URL", tag = "v1"`, for an inline table.
std::string GitKeys(const GitSource& source);

}  // namespace cabin
