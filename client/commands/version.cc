#include <sys/utsname.h>

#include "client/commands/commands.h"
#include "common/release.h"
#include "common/strings.h"

namespace cabin {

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
    return PrintVersion(session.terminal());
  };
}

}  // namespace cabin
