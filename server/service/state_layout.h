// Where in the state directory this host keeps its database and its blobs.
#pragma once

#include <string_view>

#include "common/path.h"
#include "server/runtime/db/database.h"

namespace cabin {

struct StateLayout {
  Path directory;
  Database::Journal journal = Database::Journal::kWriteAhead;

  Path DatabaseFile() const { return directory / "state.sqlite"; }
  Path Blobs() const { return directory / "blobs"; }
};

// Creates the layout that suits the file system of `state_directory`.
StateLayout PrepareState(const Path& state_directory);

// The layout for a directory that other hosts use too. Each has its own, since
// a daemon forgets what it cannot find on its host, and removes the blobs that
// it does not know. The first takes over the state that was there.
StateLayout PrepareSharedState(const Path& state_directory,
                               std::string_view host);

}  // namespace cabin
