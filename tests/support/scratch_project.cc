#include "tests/support/scratch_project.h"

#include <stdexcept>

#include "server/runtime/catch_exceptions.h"

namespace cabin::test {

CommandResult Successful(CommandResult result) {
  if (result.code != 0) throw std::runtime_error(Cat(result.out, result.err));
  return result;
}

Path SourceDirectory() { return CABIN_SOURCE_DIR; }
Path BinaryDirectory() { return CABIN_BINARY_DIR; }
Path CabinProgram() { return BinaryDirectory() / "bin/cabin"; }

ScratchProject::ScratchProject()
    : environment{
          {"PATH", Cat(CabinProgram().parent_path(), ":/usr/bin:/bin")},
          {"HOME", outside.root() / "home"},
          {"CABIN_DAEMON", Cat("unix:", outside.root(), "/cabind.sock")},
          {"CABIN_STATE_DIR", outside.root() / "state"}} {
  std::filesystem::create_directory(outside.root() / "home");
}

ScratchProject::~ScratchProject() {
  const absl::Status stopped = CatchExceptions([&] {
    if (outside.Exists("cabind.sock")) StopDaemon();
    return absl::OkStatus();
  });
  EXPECT_TRUE(stopped.ok()) << stopped;
}

std::unique_ptr<ChildProcess> ScratchProject::Start(
    const Words& argv, const RunOptions& options) const {
  Environment variables = options.environment;
  variables.insert(environment.begin(), environment.end());
  return std::make_unique<ChildProcess>(
      argv, variables, root() / options.directory, options.streams);
}

CommandResult ScratchProject::Run(const Words& argv,
                                  const RunOptions& options) const {
  return Start(argv, options)->Finish();
}

std::unique_ptr<ChildProcess> ScratchProject::StartCabin(
    const Words& arguments, const RunOptions& options) const {
  Words argv = {CabinProgram()};
  argv.insert(argv.end(), arguments.begin(), arguments.end());
  return Start(argv, options);
}

CommandResult ScratchProject::Cabin(const Words& arguments,
                                    const RunOptions& options) const {
  return StartCabin(arguments, options)->Finish();
}

nlohmann::json ScratchProject::CabinJson(const Words& arguments,
                                         const RunOptions& options) const {
  return nlohmann::json::parse(Successful(Cabin(arguments, options)).out);
}

void ScratchProject::StartDaemon() const {
  Successful(Cabin({"daemon", "start"}));
}

void ScratchProject::StopDaemon() const {
  // Without the test's other variables, which may be bad on purpose.
  Successful(ChildProcess({CabinProgram(), "daemon", "stop"},
                          {{"CABIN_DAEMON", environment.at("CABIN_DAEMON")}},
                          "/")
                 .Finish());
}

void ScratchProject::WritePackage(const Path& directory, std::string_view name,
                                  std::string_view rest) const {
  Write(directory / "cabin.toml", Cat("[package]\nname = \"", name,
                                      "\"\nversion = \"0.1.0\"\n", rest, '\n'));
}

void ScratchProject::WriteApp(const std::string& source, std::string_view code,
                              std::string_view rest) const {
  // First, or a watching build could start on the manifest alone.
  Write(source, code);
  WritePackage("", "app",
               Cat("[target.app]\ntype = \"executable\"\nsources = [\"", source,
                   "\"]\n", rest));
}

}  // namespace cabin::test
