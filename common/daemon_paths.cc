#include "common/daemon_paths.h"

#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

namespace fs = std::filesystem;

std::optional<Path> AbsoluteVariable(const Environment& environment,
                                     std::string_view name) {
  const std::optional<std::string> value = NonEmptyVariable(environment, name);
  if (!value || !value->starts_with('/')) return std::nullopt;
  return *value;
}

absl::StatusOr<Path> Absolute(std::string_view path) {
  std::error_code error;
  Path absolute = fs::absolute(path, error);
  if (error) return FileError("locate", path, error.value());
  return absolute;
}

bool IsOwnWritableDirectory(const Path& path) {
  struct stat status;
  return stat(path.c_str(), &status) == 0 && status.st_uid == geteuid() &&
         access(path.c_str(), W_OK) == 0;
}

// Creates it if needed, and tells whether no other user can write there.
absl::StatusOr<bool> MakePrivateDirectory(const Path& directory) {
  struct stat status;
  if (lstat(directory.c_str(), &status) != 0) {
    std::error_code ignored;
    fs::create_directories(directory.parent_path(), ignored);
    if ((mkdir(directory.c_str(), 0700) != 0 && errno != EEXIST) ||
        lstat(directory.c_str(), &status) != 0) {
      return FileError("create the directory", directory.native(), errno);
    }
  }
  return S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
         (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

std::optional<Path> UsualStateDirectory(const Environment& environment) {
  if (const auto cache = AbsoluteVariable(environment, "XDG_CACHE_HOME")) {
    return *cache / "cabin/daemon";
  }
  std::optional<Path> home = AbsoluteVariable(environment, "HOME");
  if (const passwd* user = home ? nullptr : getpwuid(geteuid())) {
    home = user->pw_dir;
  }
  if (!home) return std::nullopt;
  return *home / ".cache/cabin/daemon";
}

}  // namespace

bool CanWriteDirectory(Path path) {
  // The `.` makes a file in the way an error.
  while (access((path / ".").c_str(), W_OK) != 0) {
    if (errno != ENOENT || !path.has_relative_path()) return false;
    path = path.parent_path();
  }
  return true;
}

std::optional<Path> SpareCacheDirectory(
    const std::optional<std::string>& tmpdir) {
  const Path base = tmpdir && tmpdir->starts_with('/') ? *tmpdir : "/tmp";
  const Path own = base / Cat("cabin-", geteuid());
  if (!MakePrivateDirectory(own).value_or(false)) return std::nullopt;
  return own / "cache";
}

absl::StatusOr<SocketLocation> LocateSocket(const Environment& environment) {
  constexpr std::string_view kScheme = "unix:";
  if (const auto address = NonEmptyVariable(environment, "CABIN_DAEMON")) {
    if (!address->starts_with(kScheme) || *address == kScheme ||
        address->ends_with('/')) {
      return InvalidInput(
          {.code = "cabin::daemon::invalid_address",
           .message = Cat("invalid CABIN_DAEMON value `", *address, "`"),
           .help = "write `unix:PATH`; or, in a client, the `HOST:PORT` of a "
                   "daemon that has a config file"});
    }
    CABIN_ASSIGN_OR_RETURN(Path path,
                           Absolute(address->substr(kScheme.size())));
    return SocketLocation{.path = std::move(path)};
  }
  // `sudo` and containers often pass on one that is absent, or another user's.
  const auto runtime = AbsoluteVariable(environment, "XDG_RUNTIME_DIR");
  const Path directory = runtime && IsOwnWritableDirectory(*runtime)
                             ? *runtime / "cabin"
                             : Path(Cat("/tmp/cabin-", geteuid()));
  return SocketLocation{.path = directory / "cabind.sock", .is_default = true};
}

absl::StatusOr<Path> LocateStateDirectory(const Environment& environment) {
  if (const auto chosen = NonEmptyVariable(environment, "CABIN_STATE_DIR")) {
    return Absolute(*chosen);
  }
  const std::optional<Path> usual = UsualStateDirectory(environment);
  if (usual && CanWriteDirectory(*usual)) return *usual;
  if (const auto spare =
          SpareCacheDirectory(NonEmptyVariable(environment, "TMPDIR"))) {
    return *spare / "daemon";
  }
  return FailedPrecondition(
      {.code = "cabin::daemon::no_state_directory",
       .message = Cat(
           "no cache directory can be written for the daemon's state: neither ",
           usual ? Cat('`', *usual, '`') : "a home", " nor a temporary one"),
       .help = "set CABIN_STATE_DIR, XDG_CACHE_HOME or HOME"});
}

absl::Status PrepareSocketDirectory(const SocketLocation& socket) {
  const Path directory = socket.path.parent_path();
  CABIN_ASSIGN_OR_RETURN(const bool is_private,
                         MakePrivateDirectory(directory));
  if (is_private || !socket.is_default) return absl::OkStatus();
  return FailedPrecondition(
      {.code = "cabin::daemon::unsafe_socket_directory",
       .message = Cat("refusing to use `", directory,
                      "`: another user owns it or could write to it"),
       .help =
           "remove it, or set CABIN_DAEMON=unix:PATH to use another place"});
}

}  // namespace cabin
