#include "tests/e2e/packages/registry_project.h"

namespace cabin::test {
namespace {

TEST(VendoringCellsTest, OneDirectoryServesEveryCellAndTheTests) {
  const RegistryProject project;
  project.Publish("money", "1.0.0");
  project.Publish("money", "2.0.0");
  project.Publish("check", "1.0.0");
  project.Require({{"money", "2"}}, R"(
[dev-dependencies]
check = '1'
[[envs.versions.matrix]]
money = [{ name = 'old', dependencies = { money = '1' } }, { name = 'new' }]
)");
  ASSERT_THAT(project.Cabin({"vendor", "--dev", "--env", "versions"}),
              Succeeds());
  project.outside.Remove("registry");
  project.outside.Remove("home/.cache");
  project.UseIndex("index-path", "../vendor");

  for (const auto& [cell, version] :
       {std::pair("old", "1"), std::pair("new", "2")}) {
    EXPECT_THAT(project.Cabin({"run", "--offline", "--locked", "--env",
                               Cat("versions[money=", cell, ']')}),
                Prints(Cat("money-", version, ".0.0\n")));
  }
  EXPECT_THAT(
      project.Cabin({"test", "--offline", "--locked", "--allow-no-tests"}),
      Succeeds());
}

}  // namespace
}  // namespace cabin::test
