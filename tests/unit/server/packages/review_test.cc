#include "server/packages/permissions/review.h"

#include <optional>
#include <vector>

#include "gmock/gmock.h"
#include "server/packages/ports/ports.h"

namespace cabin::test {
namespace {

using enum Capability;

TEST(ReviewTest, ARecipesListStandsInUntilTheEntryHasOne) {
  Dependency entry;
  const ReviewGraph graph = {
      .nodes = {{.name = "app", .is_own = true, .edges = {{&entry, 1}}},
                {.name = "port", .reviewed = {kRead, kWrite}}},
      .roots = {0}};
  const EvidenceByNode evidence = {{1, {{.capabilities = {kRead, kNet}}}}};
  EXPECT_EQ(ReviewEntries(graph, evidence).at(0).Missing(),
            CapabilitySet{kNet});
  entry.allow = Allowance{.capabilities = {kNet}};
  EXPECT_EQ(ReviewEntries(graph, evidence).at(0).Missing(),
            CapabilitySet{kRead});
}

TEST(ReviewTest, ABundledRecipeListsWhatItsDependenciesList) {
  const auto listed = [](const char* name) {
    return FindBundledPort(name, VersionReq::Parse("*").value())
        .value()
        ->capabilities;
  };
  EXPECT_EQ(listed("zlib"), (CapabilitySet{kRead, kWrite, kFfi}));
  EXPECT_EQ(listed("zlib") - listed("libpng"), CapabilitySet());
}

}  // namespace
}  // namespace cabin::test
