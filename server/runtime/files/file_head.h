#pragma once

#include <cstddef>
#include <string>

namespace cabin {

// At most the first `size` bytes of a regular file, and none if it cannot be
// read. No view records this, so the caller must depend on the file's content.
std::string ReadHead(const std::string& path, size_t size);

}  // namespace cabin
