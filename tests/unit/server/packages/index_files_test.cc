#include "server/packages/index/index_files.h"

#include "server/packages/resolver/resolver.h"
#include "tests/support/status_matchers.h"

namespace cabin::test {
namespace {

constexpr char kIndexError[] = "cabin::index::error";

absl::StatusOr<IndexEntry> ParseDocument(std::string bytes) {
  return ParseIndexEntry(
      {kIndexError, "bad entry"}, "a", "/index/a.json", std::move(bytes),
      [](const std::string& path) { return Cat("/index/", path); });
}

std::string WithVersions(std::string_view versions) {
  return Cat(R"({"schema": 1, "name": "a", "versions": {)", versions, "}}");
}

std::string WithRelease(std::string_view members) {
  return WithVersions(Cat(R"("1.0.0": {)", members, "}"));
}

TEST(IndexFilesTest, ReadsWhatTheResolverNeeds) {
  const absl::StatusOr<IndexEntry> entry =
      ParseDocument("\xEF\xBB\xBF" + WithVersions(R"(
    "1.10.0": {"yanked": true, "checksum": null, "features": 7},
    "1.9.0": {
      "dependencies": {"c": "^2", "b": {"version": "1", "optional": true,
          "default-features": false, "target": "os = \"plan9\""}},
      "dev-dependencies": {"kit": "1"},
      "system-dependencies": {"z": {"version": ">=1"}},
      "source": {"type": "archive", "path": "a.tar.gz", "format": "tar.gz"},
      "features": {"default": ["f"], "features": {"f": ["dep:b"]}},
      "compiler_wrapper": {"anything": []},
      "standards": {"targets": {
        "x": {"interface": {"c": "none", "c++": {"min": "c++20", "max": null}}},
        "y": {"interface": {"c++": {"min": "c++14"}}}}}})"));
  ASSERT_THAT(entry, IsOk());
  ASSERT_EQ(entry->releases.size(), 2);
  EXPECT_TRUE(entry->releases[1].yanked);
  const Release& release = entry->releases[0];
  EXPECT_EQ(release.archive, "/index/a.tar.gz");
  ASSERT_EQ(release.dependencies.size(), 2);
  const IndexDependency& b = release.DependenciesNamed("b").front();
  EXPECT_TRUE(b.optional && !b.default_features &&
              !ResolveRequest().Applies(b));
  EXPECT_TRUE(
      ResolveRequest().AlwaysNeeds(release.DependenciesNamed("c").front()));
  EXPECT_EQ(release.features.at("f").at(0).dependency, "b");
  EXPECT_EQ(release.demands.c.kind, Demand::Kind::kDeclaredUnfit);
  EXPECT_EQ(release.demands.cxx.minimum, Standard::kCxx20);
}

TEST(IndexFilesTest, RefusesAMalformedEntry) {
  const std::pair<std::string, const char*> kCases[] = {
      {"{", "bad entry"},
      {"[]", "`schema`"},
      {R"({"schema": 1e999})", "bad entry"},
      {"[[]]", "`schema`"},
      {R"({"schema": 2, "later": 1})", "unsupported schema version 2"},
      {R"({"schema": 1, "name": "b"})", "but the filename stem is `a`"},
      {WithVersions(R"("1.0": {})"), "is not valid SemVer"},
      {WithVersions(R"("1.0.0": 1)"), "expected an object"},
      {WithRelease(R"("yankd": true)"), "unknown field `yankd`"},
      {WithRelease(R"("yanked": "no")"), "must be of type boolean"},
      {WithRelease(R"("dependencies": {"b": "one"})"),
       "has invalid requirement"},
      {WithRelease(R"("dependencies": {"../b": "1"})"), "not a package name"},
      {WithRelease(R"("dependencies": {"b": {"version": "1",
           "target": "cxx = \"gcc\""}})"),
       "compiler-conditioned"},
      {WithRelease(R"("source": {"type": "git"})"), "unsupported source type"},
      {WithRelease(R"("source": {"type": "archive", "format": "zip"})"),
       "unsupported source format"},
      {WithRelease(R"("source": {"type": "archive", "format": "tar.gz"})"),
       "missing `source.path`"},
      {WithRelease(R"("standards": {"targets": {"a": {"interface":
           {"c": {"min": "c11", "max": "c17"}}}}})"),
       "reserved for a future version"},
  };
  for (const auto& [bytes, phrase] : kCases) {
    EXPECT_THAT(ParseDocument(bytes), IsError(kIndexError, phrase));
  }
  EXPECT_THAT(
      ParseDocument(std::string(100'000, '[') + std::string(100'000, ']')),
      IsError("cabin::index::too_large", "levels of nesting"));
  EXPECT_EQ(DiagnosticOf(ParseDocument("{\n\n?").status()).where.line, 3);
}

TEST(IndexFilesTest, ARegistrysDirectoriesStayInsideIt) {
  const auto parse = [](std::string_view packages) {
    return ParseRegistryConfig(
        kIndexError, "/config.json",
        Cat(R"({"schema": 1, "kind": "file-registry", "packages": ")", packages,
            "\"}"));
  };
  EXPECT_EQ(parse("a/b").value().packages, "a/b");
  for (const char* packages : {"", "/etc", "a/../.."}) {
    EXPECT_THAT(parse(packages), IsError(kIndexError, "invalid file registry"));
  }
}

}  // namespace
}  // namespace cabin::test
