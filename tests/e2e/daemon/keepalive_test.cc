// Pings between a daemon and its clients.
#include <csignal>

#include "absl/cleanup/cleanup.h"
#include "cabin/v1/ide.pb.h"
#include "client/daemon/rpc.h"
#include "common/unix_socket.h"
#include "tests/e2e/daemon/configured_daemon.h"

namespace cabin::test {
namespace {

using namespace std::string_literals;

class KeepaliveTest : public ConfiguredDaemonTest {
 protected:
  KeepaliveTest() {
    Start(Cat("token-file = 'token'\n[[listener]]\naddress = '127.0.0.1:",
              port_.number, '\''));
  }

  LoopbackPort port_;
};

TEST_F(KeepaliveTest, AClientMayPingAsOftenAsItLikes) {
  const auto frame = [](char type, const std::string& payload) {
    return Cat("\0\0"s, static_cast<char>(payload.size()), type, "\0\0\0\0\0"s,
               payload);
  };
  constexpr char kSettings = 4;
  constexpr char kPing = 6;
  for (const UniqueFd& connection :
       {port_.Connect(), ConnectTo(outside_.root() / "cabind.sock").value()}) {
    SendAll(connection,
            "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(kSettings, ""));
    for (int i = 0; i < 10; ++i) {
      const std::string payload = Cat("ping #0", i);
      SendAll(connection, frame(kPing, payload));
      ASSERT_THAT(ReceiveUntil(connection, payload),
                  testing::EndsWith(payload));
    }
  }
}

TEST_F(KeepaliveTest, AClientGivesUpOnADaemonThatHasGoneSilent) {
  v1::SubscribeRequest request;
  request.mutable_context()->set_working_directory(project_.root());
  const absl::Status end = CallOver(
      TcpDaemon{.address = {"127.0.0.1", port_.number},
                .token = kToken,
                .silence_before_ping = std::chrono::seconds(1)},
      "/cabin.v1.IdeService/Subscribe", request.SerializeAsString(),
      [&](std::string_view /*response*/) { daemon_->Signal(SIGSTOP); });
  daemon_->Signal(SIGCONT);
  EXPECT_TRUE(absl::IsUnavailable(end)) << end;
  EXPECT_THAT(std::string(end.message()), testing::HasSubstr("keepalive"));
}

TEST(LocalDaemonTest, AClientNamesAStoppedDaemonAndGoesOnWhenItResumes) {
  ScratchProject project;
  project.WriteApp("main.c", "int main(void) {}");
  project.StartDaemon();
  const pid_t daemon = project.DaemonStatus()["pid"];
  kill(daemon, SIGSTOP);
  const auto resume = [&] { kill(daemon, SIGCONT); };
  const absl::Cleanup even_on_failure = resume;
  const auto build = project.Start({"sh", "-c", "exec cabin build 2>&1"});
  build->WaitFor(Cat("`kill -CONT ", daemon, '`'));
  resume();
  EXPECT_THAT(build->Finish(), Succeeds());
  EXPECT_TRUE(project.Exists("build/dev/packages/app/app"));
}

}  // namespace
}  // namespace cabin::test
