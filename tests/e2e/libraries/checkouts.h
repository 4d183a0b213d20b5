#pragma once

#include <filesystem>

#include "tests/support/scratch_project.h"

namespace cabin::test {

inline void CopyExample(const ScratchProject& project, std::string_view name) {
  std::filesystem::copy(SourceDirectory() / "docs/examples" / name,
                        project.root(),
                        std::filesystem::copy_options::recursive);
}

// Copies the project, but for its build directory, over any earlier copy.
inline RunOptions SecondCheckout(const ScratchProject& project) {
  const Path second = project.outside.root() / "second checkout";
  std::filesystem::remove_all(second);
  std::filesystem::copy(project.root(), second,
                        std::filesystem::copy_options::recursive);
  std::filesystem::remove_all(second / "build");
  return {.directory = second};
}

}  // namespace cabin::test
