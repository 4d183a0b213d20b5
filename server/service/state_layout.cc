#include "server/service/state_layout.h"

#include <sys/utsname.h>

#include "common/ownership.h"
#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/network_file_system.h"

namespace cabin {
namespace {

// The number is the format's. A release that changes a table or what a column
// means raises it, and so never misreads another's state.
StateLayout LocalLayout(const Path& state_directory) {
  return {.directory = state_directory / "v1"};
}

// The database is copied, since an older daemon elsewhere may have it open.
void TakeOverState(const StateLayout& from, const StateLayout& to) {
  std::error_code absent;
  for (const char* suffix : {"-wal", ""}) {
    const Path copy = Cat(to.DatabaseFile(), suffix);
    std::filesystem::copy_file(Cat(from.DatabaseFile(), suffix), copy, absent);
    InheritOwner(copy);
  }
  std::filesystem::rename(from.Blobs(), to.Blobs(), absent);
}

}  // namespace

StateLayout PrepareState(const Path& state_directory) {
  if (utsname names{};
      IsOnNetworkFileSystem(state_directory) && uname(&names) == 0) {
    return PrepareSharedState(state_directory, names.nodename);
  }
  StateLayout layout = LocalLayout(state_directory);
  CreateDirectories(layout.directory, 0700).IgnoreError();
  return layout;
}

StateLayout PrepareSharedState(const Path& state_directory,
                               std::string_view host) {
  const StateLayout local = LocalLayout(state_directory);
  const Path hosts = local.directory / "hosts";
  StateLayout own = {.directory = hosts / ReplaceAll(host, "/", "_"),
                     .journal = Database::Journal::kRollback};
  std::error_code unreadable;
  const bool is_first = !std::filesystem::exists(hosts, unreadable);
  CreateDirectories(own.directory, 0700).IgnoreError();
  if (is_first) TakeOverState(local, own);
  return own;
}

}  // namespace cabin
