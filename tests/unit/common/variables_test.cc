#include "common/variables.h"

#include "gmock/gmock.h"
#include "server/runtime/memo/trace.h"

namespace cabin {
namespace {

using testing::ElementsAre;
using testing::Key;

TEST(AccessVariablesTest, TheyAreSentButAreNoInputs) {
  using enum VariableRole;
  const Environment lists = {
      {"CABIN_FETCH_ENV", "VAULT_*, CPATH,BOTH,CABIN_*"},
      {"CABIN_PASS_ENV", "KRB5CCNAME,GIT_TOKEN,BOTH,GH_RUN"}};
  const std::pair<const char*, VariableRole> kCases[] = {
      {"GH_TOKEN", kSetting},         {"VSCODE_GIT_IPC_HANDLE", kSetting},
      {"VAULT_ADDR", kSetting},       {"KRB5CCNAME", kToolPlumbing},
      {"GIT_TOKEN", kToolPlumbing},   {"CPATH", kToolInput},
      {"BOTH", kToolInput},           {"GH_RUN", kToolInput},
      {"GIT_DIR", kUnused},           {"GIT_TRACE_CURL", kUnused},
      {"CABIN_DAEMON_TOKEN", kUnused}};
  for (const auto& [name, role] : kCases) {
    EXPECT_EQ(RoleOf(name, lists), role) << name;
  }
}

TEST(AccessVariablesTest, ALauncherGetsTheAgentAndNothingIsRedoneForIt) {
  Request request = {.environment = {{"GH_TOKEN", "one"},
                                     {"PATH", "/bin"},
                                     {"SSH_AUTH_SOCK", "first"}}};
  EXPECT_THAT(ToolVariables(request.environment),
              ElementsAre(Key("PATH"), Key("SSH_AUTH_SOCK")));
  const Setting tools = {.kind = Setting::Kind::kToolEnvironment};
  const std::optional<std::string> before = tools.ValueIn(request);
  request.environment["SSH_AUTH_SOCK"] = "second";
  EXPECT_EQ(tools.ValueIn(request), before);
}

}  // namespace
}  // namespace cabin
