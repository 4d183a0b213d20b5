// The start of a file, which tells what kind it is.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cabin {

// At most the first `size` bytes of a regular file, and none if it cannot be
// read. No view records this, so the caller must depend on the file's content.
std::string ReadHead(const std::string& path, size_t size);

// The words after `#!`, or none if `head` is not a script's. They are split as
// the kernel does it, so a carriage return is part of the last.
std::vector<std::string_view> InterpreterWords(std::string_view head);

}  // namespace cabin
