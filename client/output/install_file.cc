#include "client/output/install_file.h"

#include <sys/stat.h>

#include <algorithm>
#include <string>

#include "absl/cleanup/cleanup.h"
#include "client/output/output_file.h"
#include "client/read_file.h"
#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

namespace fs = std::filesystem;

bool IsAlreadyThere(const Path& path, const std::string& bytes,
                    fs::perms mode) {
  std::error_code error;
  const fs::file_status status = fs::symlink_status(path, error);
  if (!fs::is_regular_file(status) || status.permissions() != mode)
    return false;
  const absl::StatusOr<std::string> present = ReadWholeFile(path);
  return present.ok() && *present == bytes;
}

}  // namespace

absl::StatusOr<Installed> InstallFile(const Path& prefix,
                                      const v1::InstalledFile& file) {
  const Path destination = file.destination();
  if (destination.empty() || destination.is_absolute() ||
      std::ranges::count(destination, Path("..")) > 0) {
    return FailedPrecondition(
        {.code = "cabin::install::outside_prefix",
         .message = Cat("the daemon asked to install `", destination,
                        "`, which is not under the prefix"),
         .help = "check which daemon CABIN_DAEMON names"});
  }
  CABIN_ASSIGN_OR_RETURN(
      const std::string bytes,
      file.has_source() ? ReadWholeFile(file.source()) : file.contents());
  const auto mode = static_cast<fs::perms>(file.executable() ? 0755 : 0644);
  const Path path = prefix / destination;
  if (IsAlreadyThere(path, bytes, mode)) return Installed::kAlreadyThere;

  const absl::Cleanup restore = [before = umask(022)] { umask(before); };
  CABIN_RETURN_IF_ERROR(WriteOutputFile(path, bytes, mode));
  return Installed::kWritten;
}

}  // namespace cabin
