// What pkg-config said of a module, and the flags for using several together.
#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"

namespace cabin {

// The directory of a -L flag.
struct LibraryDirectory {
  Path path;
  std::set<std::string> files;  // The archives and shared libraries in it.
  // Whether a program must be told to load shared libraries from it.
  bool needs_run_path = false;
};

// One answer to --libs.
struct LinkLine {
  std::vector<std::string> flags;
  std::vector<LibraryDirectory> directories;
};

// For compiles in both languages.
struct SystemFlags {
  // The compiler's own. As -isystem, they would move ahead of the C++ library's
  // directory and break its #include_next.
  std::vector<std::string> include_dirs;
  std::vector<std::string> system_include_dirs;
  std::vector<std::string> others;
};

struct SystemLibrary {
  std::string name;
  std::string version;  // Empty if pkg-config does not say.
  SystemFlags compile;
  LinkLine link;
  LinkLine static_link;  // For a program that takes no shared libraries.
};

using SystemLibraries = std::vector<std::shared_ptr<const SystemLibrary>>;

// Unless its module is there already.
void AddLibrary(SystemLibraries& libraries,
                const std::shared_ptr<const SystemLibrary>& library);

// The file that a linker takes from `directories` for `flag`, if that is a -l.
std::optional<Path> FindLibrary(
    const std::vector<LibraryDirectory>& directories, std::string_view flag,
    bool archives_only);

SystemFlags SystemCompileFlags(const SystemLibraries& libraries);

// Each module's flags as it gave them. But a library goes by its path if the
// directory of an earlier module has another of that name.
std::vector<std::string> SystemLinkFlags(const SystemLibraries& libraries,
                                         bool is_static);

// What lets a program load the shared ones from where they were found.
std::vector<std::string> RunPathFlags(const SystemLibraries& libraries);

}  // namespace cabin
