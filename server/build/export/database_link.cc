#include "server/build/export/database_link.h"

#include <filesystem>
#include <system_error>

#include "common/ownership.h"
#include "server/build/export/compile_commands.h"

namespace cabin {

void LinkToDatabaseIn(const Path& work_directory) {
  const Path link = work_directory.parent_path() / kCompileCommandsName;
  const Path wanted = work_directory.filename() / kCompileCommandsName;
  std::error_code ignored;
  const Path old = std::filesystem::read_symlink(link, ignored);
  if (old == wanted) return;
  const Path profile = old.parent_path().filename();
  if (!profile.empty() && profile != ".." &&
      old == profile / kCompileCommandsName) {
    std::filesystem::remove(link, ignored);
  }
  // It fails if the name is taken.
  std::filesystem::create_symlink(wanted, link, ignored);
  InheritOwner(link);
}

}  // namespace cabin
