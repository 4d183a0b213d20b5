#include "server/project/scaffold/scaffold.h"

#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

class ScaffoldTest : public testing::Test, public ProjectWorld {
 protected:
  absl::StatusOr<Scaffold> Create(const ScaffoldOptions& options) {
    View view = NewView();
    return CreatePackage(view, options);
  }
};

TEST_F(ScaffoldTest, NamesThePackageAndItsNamespace) {
  const struct {
    const char* directory;
    const char* name;
    const char* opening;
  } kCases[] = {{"my-lib/", "my-lib", "namespace my_lib {"},
                {"3d", "3d", "namespace _3d {"},
                {"class", "class", "namespace class_ {"},
                {"a.b", "cabin-package", "namespace cabin_package {"}};
  for (const auto& [directory, name, opening] : kCases) {
    EXPECT_EQ(
        Create({.new_directory = directory, .kind = ScaffoldKind::kLibrary})
            .value()
            .name,
        name);
    EXPECT_THAT(Read(Path(directory) / "include" / name / Cat(name, ".hpp")),
                testing::HasSubstr(opening));
  }
}

TEST_F(ScaffoldTest, RefusesBadNamesAndPlaces) {
  constexpr char kName[] = "cabin::scaffold::invalid_name";
  constexpr char kPlace[] = "cabin::scaffold::invalid_destination";
  Write("cabin.toml", "");
  Symlink("nowhere", "dangling");
  EXPECT_THAT(Create({"x", "a b"}),
              IsError(kName, "must not be empty or contain whitespace"));
  EXPECT_THAT(Create({"x", "-a"}), IsError(kName, "invalid package name"));
  EXPECT_THAT(Create({"x", "a.b"}),
              IsError(kName, "contains characters not supported"));
  EXPECT_THAT(Create({}), IsError(kPlace, "cabin.toml already exists"));
  EXPECT_THAT(Create({"dangling"}), IsError(kPlace, "already exists"));
  EXPECT_THAT(Create({"x/y"}), IsError(kPlace, "parent directory"));
  EXPECT_FALSE(Exists("x"));
}

TEST_F(ScaffoldTest, AFailureLeavesOnlyWhatWasThere) {
  Write("src", "a file in the way");
  EXPECT_THAT(Create({.name = "x", .kind = ScaffoldKind::kLibrary}),
              IsError("cabin::io::error", "src"));
  EXPECT_THAT(NewView().List(root()), testing::ElementsAre("src"));

  EXPECT_THAT(Create({"new", std::string(300, 'n'), ScaffoldKind::kLibrary}),
              IsError("cabin::io::error", "too long"));
  EXPECT_FALSE(Exists("new"));
}

}  // namespace
}  // namespace cabin::test
