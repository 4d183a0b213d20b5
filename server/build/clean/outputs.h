// Tells what Cabin made in a build directory from what people keep there.
//
// It goes by place, name and contents, never by a record: the directory may be
// from Cabin 0.17, another machine or a daemon whose state is gone. What is in
// doubt is the user's.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "common/path.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

// What a directory is for.
enum class OutputLevel {
  kBuild,     // <build>, or a cell's directory
  kEnvs,      // <build>/envs
  kProfile,   // <build>/<profile>
  kPackages,  // <build>/<profile>/packages
  kPackage,   // <build>/<profile>/packages/<package>
  kObjects,   // <build>/<profile>/packages/<package>/obj, and all below it
};

// Neither list has a path below another. No link is followed.
struct SortedOutputs {
  std::vector<Path> made;  // A directory only if all in it is Cabin's.
  std::vector<Path> kept;
};

// Adds `path`, or its parts, to `sorted`.
absl::Status SortOutputs(const Path& path, OutputLevel level,
                         const Cancellation& cancellation,
                         SortedOutputs& sorted);

// The files in a work directory that have the name of an export, but that
// another tool or a person wrote.
std::vector<Path> ForeignExportsIn(const Path& work_directory);

}  // namespace cabin
