#pragma once

#include <csignal>
#include <memory>

#include "tests/support/build_work.h"
#include "tests/support/loopback.h"

namespace cabin::test {

// For tests of `cabind --config`. The project's commands go to its Unix socket.
class ConfiguredDaemonTest : public ::testing::Test {
 protected:
  static constexpr char kToken[] = "0123456789abcdef-token";

  ConfiguredDaemonTest() {
    project_.WriteApp("main.c", kProgram);
    outside_.Write("token", Cat(kToken, '\n'));
  }

  void TearDown() override {
    if (daemon_ == nullptr) return;
    daemon_->Signal(SIGTERM);
    EXPECT_THAT(daemon_->Finish(), Succeeds());
  }

  // `socket` goes at the end of the table of the Unix listener.
  void Start(std::string_view settings, std::string_view socket = "") {
    outside_.Write(
        "cabind.toml",
        Cat(settings, "\n[[listener]]\naddress = 'unix:cabind.sock'\n",
            socket));
    daemon_ =
        project_.Start({"sh", "-c", "exec cabind --config cabind.toml 2>&1"},
                       {.directory = outside_.root()});
    daemon_->WaitFor("listening on");
  }

  // What `cabind` says to a config file that it refuses.
  CommandResult Refusal(std::string_view config) const {
    outside_.Write("refused.toml", config);
    return project_.Run(
        {"cabind", "--config", outside_.root() / "refused.toml"});
  }

  void WriteProgram(const Path& directory,
                    std::string_view code = kProgram) const {
    project_.WritePackage(
        directory, "app",
        "[target.app]\ntype = 'executable'\nsources = ['main.c']");
    project_.Write(directory / "main.c", code);
  }

  static constexpr char kProgram[] =
      "int puts(const char*);\nint main(void) { puts(\"hi\"); }\n";

  ScratchProject project_;
  const ScratchDirectory& outside_ = project_.outside;
  std::unique_ptr<ChildProcess> daemon_;
};

}  // namespace cabin::test
