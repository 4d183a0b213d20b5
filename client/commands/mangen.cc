#include "client/commands/commands.h"
#include "client/output/output_file.h"
#include "client/reference/manual_page.h"

namespace cabin {

void DefineMangen(Command& cabin, Session& /*session*/) {
  Command& command = cabin.Subcommand("mangen", "Generate manual pages");
  command.hidden = true;
  auto& directory = command.State<std::optional<Path>>();
  command.Value("--output-dir", "DIR", "Write a page for each command here",
                [&](const std::string& path) { directory = path; });
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    const std::vector<ManualPage> pages = RenderManual({.path = {&cabin}});
    if (!directory) {
      session.terminal().Out(pages.front().roff);
      return 0;
    }
    for (const ManualPage& page : pages) {
      CABIN_RETURN_IF_ERROR(
          WriteOutputFile(*directory / page.file_name, page.roff));
    }
    return 0;
  };
}

}  // namespace cabin
