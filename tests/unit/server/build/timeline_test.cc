#include "server/build/timings/timeline.h"

#include "gmock/gmock.h"

namespace cabin {
namespace {

using ::testing::ElementsAre;

TEST(TimelineTest, ASpanTakesTheLowestFreeRowOfItsSort) {
  EXPECT_THAT(AssignRows({{.start = 2, .end = 3},
                          {.start = 0, .end = 5},
                          {.start = 1, .end = 2},
                          {.outcome = Outcome::kRestored, .start = 1, .end = 2},
                          {.start = 6, .end = 7}}),
              ElementsAre(1, 0, 1, 0, 0));
}

TEST(TimelineTest, TheCriticalPathIsTheLongestChainNotTheLongestAction) {
  // 0 and 1 compile, 2 archives 1 but was up to date, 3 links 2, 4 links 0.
  const ActionGraph graph = {.actions = {{},
                                         {},
                                         {.dependencies = {ActionId{1}}},
                                         {.dependencies = {ActionId{2}}},
                                         {.dependencies = {ActionId{0}}}}};
  EXPECT_THAT(
      CriticalPath(graph, {{.action = ActionId{1}, .start = 0, .end = 4},
                           {.action = ActionId{0}, .start = 0, .end = 5},
                           {.action = ActionId{4}, .start = 5, .end = 6},
                           {.action = ActionId{3}, .start = 4, .end = 7}}),
      ElementsAre(0, 3));
}

}  // namespace
}  // namespace cabin
