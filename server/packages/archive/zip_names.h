#pragma once

#include <string>
#include <vector>

#include "common/unique_fd.h"

namespace cabin {

// The names in a zip file's directory, in the order of their entries' data.
// libarchive gives them only after composing their accents, which `unzip` does
// not do. One that is not marked as UTF-8 is empty. None if the directory is
// damaged or needs Zip64.
std::vector<std::string> ReadUtf8ZipNames(const UniqueFd& file);

}  // namespace cabin
