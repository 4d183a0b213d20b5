#include "tests/e2e/query_project.h"

namespace cabin::test {
namespace {

std::string KeysOf(const nlohmann::ordered_json& object) {
  Words keys;
  for (const auto& item : object.items()) keys.push_back(item.key());
  return Join(keys, " ");
}

TEST(MetadataTest, DescribesTheWorkspaceAndItsPackages) {
  const QueryProject project;
  auto metadata = project.OrderedJson({"metadata", "--offline"});
  EXPECT_EQ(KeysOf(metadata),
            "workspace packages lockfile target_platform profiles toolchain "
            "config patches source_replacements ports");
  EXPECT_EQ(KeysOf(metadata["target_platform"]),
            "os arch family env abi target");
  EXPECT_EQ(metadata["workspace"], project.Expected(R"(
{"root": "$ROOT", "members": ["audit", "shop"], "default_members": ["shop"],
 "selected_packages": ["shop"]})"));
  EXPECT_EQ(metadata["patches"], project.Expected(R"(
[{"package": "money", "version": "0.1.0", "kind": "path", "path": "money",
  "provenance": "manifest"}])"));
  EXPECT_EQ(metadata["profiles"]["definitions"], project.Expected(R"(
{"small": {"name": "small", "inherits": "release", "opt-level": "s",
           "build": {"ldflags": ["-s"]}}})"));

  auto& cart = metadata["packages"][2];
  EXPECT_EQ(KeysOf(cart),
            "name version manifest_path dependencies targets is_root "
            "is_primary features configuration");
  EXPECT_EQ(cart["features"], project.Expected(R"(
{"default": ["gift"], "features": {"bulk": ["money/default"], "gift": []}})"));
  EXPECT_EQ(cart["targets"][0], project.Expected(R"(
{"name": "cart", "kind": "library", "sources": ["cart.cc"], "include_dirs": [],
 "defines": [], "deps": [{"name": "money", "public": true}],
 "required_features": ["bulk"],
 "language": {"interface_cxx_standard": {"min": "c++14", "max": null}}})"));

  EXPECT_EQ(metadata["packages"][3], project.Expected(R"(
{"name": "shop", "version": "0.1.0", "manifest_path": "$ROOT/shop/cabin.toml",
 "dependencies": [
  {"name": "cart", "dependency_kind": "normal", "features": ["bulk"],
   "default_features": false, "active": true, "kind": "path", "path": "../cart"},
  {"name": "money", "dependency_kind": "normal", "active": true,
   "kind": "version", "requirement": "^0.1"},
  {"name": "kit", "dependency_kind": "dev", "active": true,
   "kind": "version", "requirement": ">=1, <2"}],
 "system_dependencies": [{"name": "draw", "dependency_kind": "normal",
   "version": "9", "target": "os = \"plan9\"", "active": false}],
 "targets": [
  {"name": "check", "kind": "test", "sources": [], "include_dirs": [],
   "defines": [], "deps": []},
  {"name": "shop", "kind": "executable", "sources": ["main.cc", "é \"q\".c"],
   "include_dirs": [], "defines": [], "deps": ["cart"]}],
 "is_root": false, "is_primary": true})"));
  EXPECT_FALSE(project.Exists("build"));
}

TEST(MetadataTest, ForPeopleItListsDependenciesFirst) {
  EXPECT_EQ(QueryProject().Output({"metadata", "--format", "human"}),
            "money 0.1.0 (dep)\naudit 0.1.0 (primary)\ncart 0.1.0 (dep)\n"
            "shop 0.1.0 (primary)\n");
}

TEST(MetadataTest, SaysWhereEachSettingCameFrom) {
  QueryProject project;
  project.WriteScript("bin/wrap", "echo wrap version 4.5");
  project.Write("user/config.toml", "toolchain.cxx = 'clang++'");
  project.Write(".cabin/config.toml", R"(registry.index-path = "index"
paths.build-dir = "../out"
build = { profile = "small", compiler-wrapper = "bin/wrap" }
source-replacement."https://a.invalid".index-path = "mirror")");
  project.environment["CABIN_CONFIG_HOME"] = project.root() / "user";
  project.environment["CPPFLAGS"] = "-DX";
  auto metadata = project.OrderedJson({"metadata", "-v"});
  EXPECT_EQ(metadata["config"], project.Expected(R"(
{"loaded_files": [{"source": "user", "path": "$ROOT/user/config.toml"},
                  {"source": "workspace", "path": "$ROOT/.cabin/config.toml"}],
 "registry": {"kind": "path", "value": "$ROOT/.cabin/index",
              "value_source": "workspace-config"},
 "paths": {"cache_dir": null,
           "build_dir": {"value": "../out", "absolute": "$ROOT/.cabin/../out",
                         "value_source": "workspace-config"}},
 "build": {"profile": {"name": "small", "value_source": "workspace-config"}},
 "resolver": {"incompatible_standards": "fallback",
              "value_source": "builtin-default"},
 "toolchain": {"cc": null,
               "cxx": {"spec": "clang++", "value_source": "user-config"},
               "ar": null},
 "compiler_wrapper": {"request": "bin/wrap",
                      "value_source": "workspace-config"}})"));
  EXPECT_EQ(metadata["source_replacements"], project.Expected(R"(
[{"original": "https://a.invalid", "original_kind": "index-url",
  "replacement": "mirror", "replacement_kind": "index-path",
  "provenance": "workspace-config"}])"));

  auto& toolchain = metadata["toolchain"];
  EXPECT_EQ(toolchain["tools"]["cxx"], project.Expected(R"(
{"kind": "cxx", "spec": "clang++", "source": "user-config"})"));
  EXPECT_EQ(toolchain["detected"]["cxx"]["identity"]["kind"], "clang");
  EXPECT_EQ(toolchain["compiler_wrapper"], project.Expected(R"(
{"kind": "wrap", "spec": "bin/wrap", "source": "workspace-config",
 "version": "4.5", "raw_version_line": "wrap version 4.5"})"));
  auto& flags = toolchain["build_flags_per_package"];
  EXPECT_EQ(flags["shop"]["extra_compile_args"].dump(), R"(["-DX"])");
  EXPECT_EQ(flags["cart"]["extra_compile_args"].dump(), R"(["-DX"])");
}

TEST(MetadataTest, ACompilerThatCannotRunIsOnlyAWarning) {
  const ScratchProject project;
  project.WritePackage(".", "app", "");
  project.WriteScript("broken", "");
  project.Write("broken", "#!/no/such/interpreter\n");
  const CommandResult result = project.Cabin({"metadata", "--cxx", "./broken"});
  ASSERT_THAT(result, Succeeds());
  EXPECT_THAT(result.err, testing::HasSubstr("warning"));
  const auto metadata = nlohmann::json::parse(result.out);
  EXPECT_TRUE(metadata.at("toolchain").at("detected").is_null());
  EXPECT_TRUE(metadata.at("workspace").is_null());
  EXPECT_EQ(metadata.at("packages")[0].at("is_root"), true);
}

}  // namespace
}  // namespace cabin::test
