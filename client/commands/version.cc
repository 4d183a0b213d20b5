#include <sys/utsname.h>

#include <filesystem>
#include <fstream>

#include "cabin/v1/env.pb.h"
#include "client/commands/commands.h"
#include "client/envs/env_output.h"
#include "common/path.h"
#include "common/release.h"
#include "common/strings.h"

namespace cabin {
namespace {

// The daemon decides; this spares most runs from starting it.
bool MayHaveConstraints() {
  std::error_code error;
  for (Path directory = std::filesystem::current_path(error);
       directory.has_relative_path(); directory = directory.parent_path()) {
    const Path path = directory / "cabin.toml";
    if (!is_regular_file(path, error)) continue;
    std::ifstream manifest(path);
    for (std::string line; std::getline(manifest, line);) {
      if (Contains(line, "requires-c")) return true;
    }
  }
  return false;
}

// A project that does not load is reported, but the version still stands.
void PrintConstraints(Session& session) {
  v1::ShowEnvsRequest request;
  request.set_project_only(true);
  const absl::StatusOr<v1::ShowEnvsResult> shown =
      session.Call<v1::ShowEnvsResponse>("EnvService/Show", request);
  if (shown.ok()) session.terminal().Out(ConstraintLines(shown->constraints()));
}

}  // namespace

int PrintVersion(Terminal& terminal) {
  terminal.Out(Cat("cabin ", ReleaseVersion(), '\n'));
  if (utsname system{}; terminal.verbose() && uname(&system) == 0) {
    terminal.Out(Cat("release: ", ReleaseVersion(), "\nos: ", system.sysname,
                     ' ', system.release, " [", sizeof(void*) * 8, "-bit]\n"));
  }
  return 0;
}

void DefineVersion(Command& cabin, Session& /*session*/) {
  cabin.Subcommand("version", "Print the version").run = [](Session& session) {
    const int code = PrintVersion(session.terminal());
    if (MayHaveConstraints()) PrintConstraints(session);
    return code;
  };
}

}  // namespace cabin
