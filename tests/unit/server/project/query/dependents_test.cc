#include "server/project/query/dependents.h"

#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

// Each rung has two packages that both need both of the next rung, so the
// number of chains doubles with every rung.
TEST(ShortestChainsTest, StopsAtTheLimitInNameOrder) {
  constexpr int kRungs = 40;
  const auto needs = [](int rung, std::string_view parent) {
    return Cat("[dependencies]\na", rung, ".path = '", parent, "a", rung,
               "'\nb", rung, ".path = '", parent, "b", rung, "'");
  };
  ProjectWorld world;
  world.Write("cabin.toml", PackageText("app", needs(0, "")));
  for (int rung = 0; rung <= kRungs; ++rung) {
    const std::string rest = rung < kRungs ? needs(rung + 1, "../") : "";
    world.WritePackage(Cat('a', rung), rest);
    world.WritePackage(Cat('b', rung), rest);
  }
  const Shared<Project> project = world.MustLoad();
  const auto chains_to = [&](std::string_view name) {
    std::vector<std::string> chains;
    for (const auto& chain :
         ShortestChains(project->graph, *project->graph.Find(name), 3)) {
      chains.push_back(Join(NamesOf(*project, chain), " "));
    }
    return chains;
  };
  EXPECT_THAT(
      chains_to("b2"),
      testing::ElementsAre("app a0 a1 b2", "app a0 b1 b2", "app b0 a1 b2"));
  EXPECT_EQ(chains_to(Cat('a', kRungs)).size(), 3);
}

}  // namespace
}  // namespace cabin::test
