#include "common/topological_order.h"

#include "gmock/gmock.h"

namespace cabin::test {
namespace {

using testing::ElementsAre;

TEST(TopologicalOrderTest, PutsEachNodeAfterWhatItNeeds) {
  const TopologicalOrder order = SortTopologically({{1, 2}, {3}, {3}, {}});
  EXPECT_THAT(order.nodes, ElementsAre(3, 1, 2, 0));
  EXPECT_TRUE(order.cycle.empty());
}

TEST(TopologicalOrderTest, ReportsALoopWithoutTheWayIntoIt) {
  EXPECT_THAT(SortTopologically({{1}, {2}, {1}}).cycle, ElementsAre(1, 2, 1));
}

TEST(TopologicalOrderTest, SurvivesAVeryLongChain) {
  std::vector<std::vector<size_t>> edges(300'000);
  for (size_t i = 1; i < edges.size(); ++i) edges[i - 1] = {i};
  EXPECT_EQ(SortTopologically(edges).nodes.front(), edges.size() - 1);
}

}  // namespace
}  // namespace cabin::test
