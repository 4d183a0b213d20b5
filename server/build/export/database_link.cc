#include "server/build/export/database_link.h"

#include <filesystem>
#include <system_error>

#include "common/ownership.h"
#include "server/build/export/compile_commands.h"
#include "server/project/config/work_directory.h"

namespace cabin {

void LinkToDatabaseIn(const Path& work_directory) {
  const Path link = work_directory.parent_path() / kCompileCommandsName;
  const Path wanted = work_directory.filename() / kCompileCommandsName;
  std::error_code ignored;
  if (std::filesystem::read_symlink(link, ignored) == wanted) return;
  if (IsOwnDatabaseLink(link)) std::filesystem::remove(link, ignored);
  // It fails if the name is taken.
  std::filesystem::create_symlink(wanted, link, ignored);
  InheritOwner(link);
}

bool IsOwnDatabaseLink(const Path& link) {
  std::error_code ignored;
  const Path target = std::filesystem::read_symlink(link, ignored);
  const Path profile = target.parent_path().filename();
  if (profile.empty() || profile == ".." ||
      target != profile / kCompileCommandsName) {
    return false;
  }
  // It leads nowhere once that profile has been cleaned.
  return !std::filesystem::exists(link, ignored) ||
         std::filesystem::exists(
             link.parent_path() / profile / kWorkDirectoryLock, ignored);
}

}  // namespace cabin
