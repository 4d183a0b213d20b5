// Work that runs no tool must notice Ctrl-C by itself.
#include "gmock/gmock.h"
#include "server/build/clean/clean.h"
#include "server/project/sources/glob.h"
#include "tests/support/status_matchers.h"
#include "tests/unit/server/build/planning_world.h"

namespace cabin::test {
namespace {

class CancelledRequestTest : public ::testing::Test, protected PlanningWorld {
 protected:
  CancelledRequestTest() {
    Write("ws/cabin.toml", R"(workspace.members = ["a"])");
    Package("ws/a", "target.a = { type = 'library', sources = ['**/*.c'] }");
    Write("ws/a/src/a.c", "");
    Write("ws/build/dev/.cabin-lock", "");
    request.working_directory = root() / "ws";
  }

  static auto IsCancelled() {
    return IsError("cabin::daemon::cancelled", "cancelled");
  }
};

TEST_F(CancelledRequestTest, LoadsNoMoreMembers) {
  request.cancellation->Cancel();
  View view = NewView();
  EXPECT_THAT(LoadProject(view, {}), IsCancelled());
}

TEST_F(CancelledRequestTest, SearchesNoFurtherAndKeepsNoPartialPlan) {
  MustPlan();
  Write("ws/a/src/b.c", "");
  request.cancellation->Cancel();
  View view = NewView();
  EXPECT_THAT(Glob("**/*.c").Find(view, root() / "ws/a", std::nullopt),
              ::testing::IsEmpty());
  EXPECT_THAT(Plan(), IsCancelled());
  EXPECT_THAT(PlanClean(view, {}), IsCancelled());

  request.cancellation = std::make_shared<Cancellation>();
  EXPECT_THAT(Command(*MustPlan(), "liba.a"), ::testing::HasSubstr("b.c.o"));
}

}  // namespace
}  // namespace cabin::test
