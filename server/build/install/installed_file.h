#pragma once

#include <string>

namespace cabin {

// A file for the client to write under a prefix.
struct InstalledFile {
  std::string destination;  // Relative to the prefix.
  std::string source;       // To copy; empty if `contents` are to be written.
  std::string contents;
  bool executable = false;
};

}  // namespace cabin
