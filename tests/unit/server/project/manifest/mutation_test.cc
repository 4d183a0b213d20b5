#include <random>

#include "server/project/edit/table_editor.h"
#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

constexpr std::string_view kSample = R"([package] # é
name = "p"
version = "1.0.0-a"
cxx-standard = { workspace = true }

[dependencies]
a = "^1.2"
b = { path = 'b', features = ["x"],
      optional = true }
c.workspace = true

[dependencies.d]
version = """1"""

[features]
default = ["f"]
f = ["dep:b", "a/y"]

[target.t]
type = "library"
sources = ["a.cc"]
deps = ["a", { name = "b", public = true }]

[target.'cfg(any(os = "linux", not(cxx_version = ">=1")))'.profile.dev]
defines = ["A=1"]

[workspace]
members = ["libs/*"])";

// The sample after a few slips of the hand.
std::string Mutated(std::mt19937& random) {
  const std::vector<std::string_view> pieces =
      Split("|[|]|{|}|=|.|,|\"|'|\\|#|\n|\r\n| |é|\xE9|(|)|0|a|true", '|');
  std::string text(kSample);
  for (size_t slips = 1 + random() % 3; slips > 0; --slips) {
    const size_t at = random() % text.size();
    const size_t length = random() % 3;
    text.replace(at, length, pieces[random() % pieces.size()]);
  }
  return text;
}

TEST(ManifestMutationTest, EachIsRefusedWithAPlaceOrCanBeEdited) {
  const Path file = "/p/cabin.toml";
  std::mt19937 random(1);
  for (int round = 0; round < 20'000; ++round) {
    const std::string text = Mutated(random);
    const absl::StatusOr<Manifest> manifest = ParseManifest(file, text);
    if (!manifest.ok()) {
      const Diagnostic error = DiagnosticOf(manifest.status());
      ASSERT_EQ(error.where.file, file) << text;
      ASSERT_NE(error.help, "") << text;
      continue;
    }
    if (!manifest->package) continue;
    const std::string key(1, "abcde"[random() % 5]);
    const EntryName entry{"dependencies", key};
    std::vector<std::string> expected = manifest->package->DependencyNames();
    const auto names_in = [&](const absl::StatusOr<std::string>& edited) {
      return ParseManifest(file, edited.value())
          .value()
          .package->DependencyNames();
    };
    std::erase(expected, key);
    ASSERT_EQ(names_in(WithoutEntry(file, text, entry)), expected) << text;
    expected.insert(std::ranges::upper_bound(expected, key), key);
    ASSERT_EQ(names_in(WithEntry(file, text, entry, "'2'")), expected) << text;
  }
}

}  // namespace
}  // namespace cabin::test
