#include "tests/e2e/query_project.h"

namespace cabin::test {
namespace {

TEST(ExplainTest, AnswersInWords) {
  const QueryProject project;
  project.Write(".cabin/config.toml", "source-replacement.a.index-path = 'b'");
  const std::pair<Words, const char*> kCases[] = {
      {{"explain", "--workspace", "package", "money"},
       "money v0.1.0  (patched via manifest)\n"
       "  dependency paths from selected roots:\n"
       "    audit v0.1.0 -> money v0.1.0 [normal]\n"
       "    shop v0.1.0 -> money v0.1.0 [normal]\n"},
      {{"explain", "package", "shop"},
       "shop v0.1.0  (workspace)\n"
       "  selected as a root package\n"
       "  dependency paths from selected roots:\n"
       "    shop v0.1.0\n"},
      {{"explain", "package", "audit"},
       "audit v0.1.0  (workspace)\n"
       "  no dependency path from any selected root reaches this package\n"},
      {{"explain", "target", "shop"},
       "shop:shop  kind = executable\n"
       "  languages: c, cxx\n"
       "  deps: cart\n"
       "  flags: buildable=true, test=false, dev-only=false\n"},
      {{"explain", "target", "check"},
       "shop:check  kind = test\n"
       "  flags: buildable=true, test=true, dev-only=true\n"},
      {{"explain", "source", "cart", "--no-patches"},
       "cart v0.1.0  (local path)\n"
       "  active source-replacement entries:\n"
       "    a -> b (workspace-config)\n"},
      {{"explain", "feature", "cart/bulk"},
       "cart/bulk  enabled=true, default=false\n"
       "  implies: money/default\n"},
      {{"explain", "feature", "cart/gift"},
       "cart/gift  enabled=false, default=true\n"},
  };
  for (const auto& [arguments, expected] : kCases) {
    EXPECT_EQ(project.Output(arguments), expected);
  }
  EXPECT_THAT(
      project.Output({"explain", "build-config", "cart", "--profile", "small"}),
      testing::MatchesRegex("package: cart\nprofile: small\n"
                            "c standard: c11 \\(workspace\\)\n"
                            "fingerprint: [0-9a-f]{64}\n"));
}

TEST(ExplainTest, AnswersInJson) {
  const QueryProject project;
  const char* const kCases[][3] = {
      {"package", "cart",
       R"({"kind": "package", "name": "cart", "version": "0.1.0",
           "source": {"kind": "local-path"},
           "paths": [[{"name": "shop", "version": "0.1.0"},
             {"name": "cart", "version": "0.1.0", "edge_kind": "normal"}]],
           "is_selected_root": false})"},
      {"target", "cart:cart",
       R"({"kind": "target", "package": "cart", "target": "cart",
           "target_kind": "library", "languages": ["cxx"], "deps": ["money"],
           "required_features": ["bulk"], "is_buildable": true,
           "is_test": false, "is_dev_only": false})"},
      {"source", "shop",
       R"({"kind": "source", "name": "shop", "version": "0.1.0",
           "source": {"kind": "workspace-member"}, "source_replacements": []})"},
      {"feature", "cart/default",
       R"({"kind": "feature", "package": "cart", "feature": "default",
           "enabled": false, "implies": ["gift"], "is_default": false})"},
  };
  for (const auto& [kind, name, expected] : kCases) {
    EXPECT_EQ(project.OrderedJson({"explain", kind, name, "--format", "json"}),
              project.Expected(expected));
  }
}

TEST(ExplainTest, BuildConfigHasAFingerprintThatFollowsIt) {
  const QueryProject project;
  const Words arguments = {"explain", "--format", "json",         "--cc", "gcc",
                           "--cxx",   "g++",      "build-config", "cart"};
  auto answer = project.OrderedJson(arguments);
  const std::string fingerprint = answer["configuration"]["fingerprint"];
  answer["configuration"].erase("fingerprint");
  EXPECT_EQ(answer, project.Expected(R"(
{"kind": "build-config", "package": "cart", "configuration": {
 "features": ["bulk"],
 "profile": {"name": "dev", "debug": true, "opt_level": "0", "assertions": true,
             "source": "builtin", "inherits_chain": ["dev"]},
 "toolchain": {"tools": {"ar": "ar", "cc": "gcc", "cxx": "g++"},
               "sources": {"ar": "default", "cc": "cli", "cxx": "cli"},
               "compiler_wrapper": null},
 "build_flags": {"defines": ["BULK"], "include_dirs": [],
                 "system_include_dirs": [], "extra_compile_args": [],
                 "cflags": [], "cxxflags": [], "ldflags": [], "link_libs": []},
 "language": {"c": {"standard": "c11", "source": "workspace"},
  "targets": {"cart": {"c": {"standard": "c11", "source": "workspace"},
   "interface_c": {"requirement": {"min": "c11", "max": null},
                   "source": "compile-standard"},
   "interface_cxx": {"requirement": {"min": "c++14", "max": null},
                     "source": "target"}}}}}})"));

  EXPECT_EQ(QueryProject().CabinJson(arguments)["configuration"]["fingerprint"],
            fingerprint);
  project.Write("cart/cabin.toml", project.Read("cart/cabin.toml") +
                                       "\n[profile]\ncflags = ['-w']");
  EXPECT_NE(project.CabinJson(arguments)["configuration"]["fingerprint"],
            fingerprint);
}

TEST(ExplainTest, RefusesWhatItCannotFind) {
  const QueryProject project;
  const char* const kCases[][3] = {
      {"package", "kit", "was not found in the resolved graph"},
      {"target", "cart", "was not found in the selected packages"},
      {"target", "check", "is ambiguous"},
      {"feature", "bulk", "must use the `package/feature` form"},
      {"feature", "cart/bolk", "was not declared by package"},
  };
  for (const auto& [kind, name, phrase] : kCases) {
    EXPECT_THAT(project.Cabin({"explain", "--workspace", kind, name}),
                FailsWith("cabin::explain::error", phrase));
  }
  EXPECT_THAT(project.Cabin({"explain", "package"}), IsUsageError("NAME"));
}

}  // namespace
}  // namespace cabin::test
