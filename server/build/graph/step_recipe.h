#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/path.h"
#include "common/variables.h"

namespace cabin {

// What every step gets from its caller. They help a tool run, and are in no
// key.
inline constexpr std::string_view kStepPlumbing[] = {"PATH", "HOME", "TMPDIR",
                                                     "LD_LIBRARY_PATH"};

// What a confined step can reach, besides the system's programs and libraries,
// its package to read, and {out}.
struct Sandbox {
  enum class Home { kHidden, kReadable, kWritable };
  // kSuspended: granted, but the request is offline.
  enum class Network { kDenied, kSuspended, kOpen };

  Path bubblewrap;
  std::vector<Path> readable;
  Home home = Home::kHidden;
  Path home_directory;
  Network network = Network::kDenied;
};

// The rest of a Recipe of kind kStep, which has one action. That action's
// output is a bundle of all the files in `outputs`, so that it is cached and
// checked like any other.
struct StepRecipe {
  std::vector<std::string> arguments;
  Path directory;  // The package's, where the tool runs.
  Path out;
  std::vector<std::string> outputs;  // Below `out`, sorted.
  Environment variables;             // Set by the manifest.
  Environment passed_variables;      // Taken from the caller.
  // Those of its programs that no stranger wrote, so that Cabin may ask the
  // loader about them.
  std::vector<Path> trusted_programs;
  std::optional<Sandbox> sandbox;

  // `out` and the directories in it, outermost first.
  std::vector<Path> OutputDirectories() const;
};

}  // namespace cabin
