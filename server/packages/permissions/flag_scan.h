// What a stranger's cflags, cxxflags or ldflags ask of the machine that builds.
#pragma once

#include <string>
#include <vector>

namespace cabin {

struct FlagFindings {
  // Flags that could have a tool run or load code, or write where it likes.
  // Tools have too many of those to list, so this is every flag that is not of
  // a family known to be harmless.
  std::vector<std::string> unsafe;
  // "z" for -lz, and the files that are named to be linked.
  std::vector<std::string> libraries;
};

FlagFindings ScanFlags(const std::vector<std::string>& flags);

}  // namespace cabin
