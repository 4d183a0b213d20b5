// `cabin new` and `cabin init`, which differ only in where the package goes.
#include "cabin/v1/project.pb.h"
#include "client/commands/commands.h"
#include "common/strings.h"

namespace cabin {
namespace {

v1::CreateRequest& DefineCreation(Command& command) {
  auto& request = command.State<v1::CreateRequest>();
  command.Value("--name", "NAME",
                "The package's name (default: the directory's)",
                [&](const std::string& name) { request.set_name(name); });
  command.Flag("-b,--bin", "Make an executable (the default)",
               [&] { request.set_library(false); });
  command.Flag("-l,--lib", "Make a library", [&] { request.set_library(true); })
      .ConflictsWith("bin");
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(
        const v1::CreateResult created,
        session.Call<v1::CreateResponse>("ProjectService/Create", request));
    session.terminal().Status(
        "Created", Cat(request.library() ? "library" : "binary (application)",
                       " `", created.name(), "` package"));
    return 0;
  };
  return request;
}

}  // namespace

void DefineNew(Command& cabin, Session& /*session*/) {
  Command& command =
      cabin.Subcommand("new", "Create a package in a new directory");
  v1::CreateRequest& request = DefineCreation(command);
  command
      .Positional(
          "PATH", "The directory to create",
          [&](const std::string& path) { request.set_new_directory(path); })
      .Required();
}

void DefineInit(Command& cabin, Session& /*session*/) {
  DefineCreation(
      cabin.Subcommand("init", "Create a package in the current directory"));
}

}  // namespace cabin
