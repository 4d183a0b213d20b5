// Where third-party sources are kept decides nothing about what is built.
#include "tests/e2e/packages/registry_project.h"
#include "tests/support/build_work.h"

namespace cabin::test {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;

class SourceCacheSharingTest : public ::testing::TestWithParam<const char*> {
 protected:
  SourceCacheSharingTest() {
    project_.environment["CC"] = GetParam();
    project_.PublishFiles(
        "dep", "1.0.0",
        {{"cabin.toml",
          "[package]\nname = 'dep'\nversion = '1.0.0'\nc-standard = "
          "'c11'\n[target.dep]\n"
          "type = 'library'\nsources = ['dep.c']\ninclude-dirs = "
          "['include']\n"},
         {"include/dep.h", "const char* file(void);\n#define dep() file()\n"},
         {"dep.c",
          "#warning careful\nconst char* file(void) { return __FILE__; }\n"}});
    project_.Require({{"dep", "1"}});
  }

  RegistryProject project_;
};

INSTANTIATE_TEST_SUITE_P(Compilers, SourceCacheSharingTest,
                         ::testing::Values("gcc", "clang"));

TEST_P(SourceCacheSharingTest, AnotherPlaceGetsFromTheCacheWhatItWouldBuild) {
  const BuildWork first = Build(project_);
  for (const Path& cache :
       {project_.outside.root() / "other cache", project_.root() / "inside"}) {
    SCOPED_TRACE(cache);
    project_.Remove("build");
    EXPECT_EQ(Build(project_, {"--cache-dir", cache}),
              BuildWork{.restored = first.ran});
    const std::string program = project_.Read("build/dev/packages/app/app");
    EXPECT_TRUE(Contains(program, Cat(cache, "/sources/")));
    project_.Remove("build");
    EXPECT_THAT(project_.Cabin({"build", "--cache-dir", cache}).out,
                HasSubstr(Cat(cache, "/sources/")));
    project_.Remove("build");
    EXPECT_EQ(Build(project_, {"--cache-dir", cache, "--no-cache"}).ran,
              first.ran);
    EXPECT_EQ(project_.Read("build/dev/packages/app/app"), program);
  }
}

TEST_P(SourceCacheSharingTest, ADebuggerFindsTheSourcesAndCleanSparesThem) {
  Build(project_);
  const std::string file(
      Trim(project_.Run({"build/dev/packages/app/app"}).out));
  EXPECT_THAT(file, ::testing::StartsWith("./build/.sources/"));
  const Path source = std::filesystem::canonical(project_.root() / file);
  EXPECT_THAT(project_.Cabin({"clean"}), Succeeds());
  EXPECT_FALSE(project_.Exists("build"));
  EXPECT_TRUE(std::filesystem::exists(source));
  EXPECT_THAT(Build(project_, {"--frozen"}).ran, IsEmpty());
}

}  // namespace
}  // namespace cabin::test
