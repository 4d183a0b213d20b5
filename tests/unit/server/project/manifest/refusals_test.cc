#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

constexpr char kParse[] = "cabin::manifest::parse_error";
constexpr char kName[] = "cabin::manifest::invalid_name";
constexpr char kTarget[] = "cabin::manifest::invalid_target";
constexpr char kDependency[] = "cabin::manifest::invalid_dependency";
constexpr char kFeature[] = "cabin::manifest::invalid_feature";
constexpr char kProfile[] = "cabin::manifest::invalid_profile";
constexpr char kCfg[] = "cabin::manifest::invalid_cfg";
constexpr char kStandard[] = "cabin::language::unknown_standard";

// Each text follows `opening` in a manifest.
void ExpectRefusals(std::string_view opening,
                    const std::vector<Refusal>& refusals) {
  for (const auto& [text, code, phrase] : refusals) {
    SCOPED_TRACE(text);
    const auto manifest = ParseManifest("/p/cabin.toml", Cat(opening, text));
    EXPECT_THAT(manifest, IsError(code, phrase));
    EXPECT_EQ(DiagnosticOf(manifest.status()).where.file, "/p/cabin.toml");
  }
}

TEST(ManifestRefusalTest, File) {
  constexpr char kNoPackage[] = "cabin::manifest::missing_package";
  ExpectRefusals(
      "", {{"", kNoPackage, "neither a [package] nor a [workspace]"},
           {"[workspace]\n[target.x]\ntype = 'library'", kNoPackage,
            "neither a [package] nor a [workspace]"},
           {"[package", kParse, "could not parse Cabin manifest"},
           {"package = 1", kParse, "invalid type"},
           {"[package]\nname = 'p'", kParse, "missing field `version`"},
           {"[package]\nname = 'p'\nversion = '1.0'",
            "cabin::manifest::invalid_version", "invalid version"},
           {PackageText(""), kName, "must not be empty"},
           {PackageText("a b"), kName, "must not contain whitespace"},
           {PackageText(".a"), kName, "is not valid"},
           {PackageText("a\\u0000"), kParse, "NUL"},
           {PackageText("p", "[build-dependencies]"), kParse, "unknown field"},
           {"[workspace]\nresolver = '2'", kParse, "unknown field"},
           {"[workspace.dependencies]\nx = { version = '1' }", kParse,
            "expected a string"},
           {"[workspace]\nc-standard = { workspace = true }", kParse,
            "expected a string"}});
}

TEST(ManifestRefusalTest, AnUnknownKeyIsPlacedAndCorrected) {
  const Diagnostic error =
      DiagnosticOf(ParsePackage("[target.x]\n  soruces = []").status());
  EXPECT_EQ(error.where, (Location{"/p/cabin.toml", 5, 3}));
  EXPECT_EQ(error.help, "did you mean `sources`?");
}

TEST(ManifestRefusalTest, FlagsOnATargetAreSentToTheProfile) {
  const auto package = ParsePackage("[target.x]\nlink-libs = ['m']");
  EXPECT_THAT(package, IsError(kParse, "unknown field `link-libs`"));
  EXPECT_THAT(DiagnosticOf(package.status()).help,
              testing::HasSubstr("under [profile]"));
}

TEST(ManifestRefusalTest, CodeGeneration) {
  ExpectRefusals(
      PackageText("p", "[profile.dev]\n"),
      {{"sanitize = ['adress']", kProfile, "unknown sanitizer `adress`"},
       {"sanitize = ['thread', 'undefined', 'address']", kProfile,
        "`address` and `thread` cannot be used together"},
       {"sanitize = 'address'", kParse, "expected an array"},
       {"lto = 'slim'", kParse, "invalid `lto`"},
       {"lto = 1", kParse, "invalid `lto`"},
       {"linker = '/bin/sh'", kProfile, "unknown linker"},
       {"[target.'cfg(os = \"linux\")'.profile.dev]\nlto = true", kProfile,
        "under a condition"}});
}

TEST(ManifestRefusalTest, Targets) {
  ExpectRefusals(
      PackageText("p", "[target.x]\n"),
      {{"", kParse, "missing field `type`"},
       {"type = 'binary'", kTarget, "unknown target type"},
       {"type = 'header-only'\nsources = ['a.c']", kTarget,
        "but lists `sources`"},
       {"type = 'library'\nlinkage = 'dynamic'", kTarget, "unknown linkage"},
       {"type = 'test'\nlinkage = 'shared'", kTarget,
        "`linkage` does not apply"},
       {"type = 'test'\npublic-defines = []", kTarget, "does not apply"},
       {"type = 'header-only'\nprecompiled-header = 'a.h'", kTarget,
        "does not apply"},
       {"type = 'test'\nsources = 'a.c'", kParse, "expected an array"},
       {"type = 'test'\ninclude-dirs = []\ninclude_dirs = []", kParse, "both"},
       {"type = 'test'\ndeps = [{ public = true }]", kParse, "missing field"},
       {"type = 'test'\nrequired-features = ['f']", kTarget,
        "requires unknown feature"},
       {"type = 'test'\nrequired-features = ['default']", kTarget,
        "requires unknown feature"},
       {"type = 'test'\ninterface-c-standard = 'c11'", kTarget,
        "only applies to `library`"},
       {"type = 'test'\nc-standard = { workspace = true }",
        "cabin::language::invalid_inheritance",
        "only applies to [package]-level fields"},
       {"dependencies.a = '1'", kTarget, "target-specific dependency table"},
       {"type = 'test'\n[target.'a/b']", kName, "is not valid"}});
}

TEST(ManifestRefusalTest, Dependencies) {
  ExpectRefusals(
      PackageText("p", "[dependencies]\nx = "),
      {{"{}", kDependency, "requires either a `path` or a `version`"},
       {"1", kParse, "expected a string or a table"},
       {"{ svn = 'u' }", kParse, "unknown field"},
       {"'v1'", "cabin::version::invalid_requirement",
        "invalid version requirement"},
       {"{ path = 'a', version = '1' }", kDependency, "cannot specify both"},
       {"{ workspace = true, path = 'a' }", kDependency, "pick one source"},
       {"{ workspace = false }", kDependency, "sets `workspace = false`"},
       {"{ port = true, path = 'a' }", kDependency,
        "declares `port` together with"},
       {"{ port-path = 'a', version = '1' }", kDependency,
        "declares `port` together with"},
       {"{ port = true, version = '1', optional = true }", kDependency,
        "declares `port` together with"},
       {"{ port = true }", kDependency, "must specify a"},
       {"{ system = true, version = '1', optional = false }", kDependency,
        "sets `system = true` but also declares"},
       {"{ system = true }", kDependency, "requires a `version` requirement"},
       {"{ path = 'a', features = [''] }", kDependency, "empty feature name"},
       {"'1'\n'a b' = '1'", kName, "must not contain whitespace"},
       {"'1'\n[dev-dependencies]\ny = { path = 'a', optional = true }",
        kDependency, "optional dependencies are not supported in"},
       {"'1'\n[target.'cfg(os = \"a\")'.dependencies]\ny.workspace = true",
        kDependency, "workspace inheritance is not currently supported"},
       {"'1'\n[target.'cfg(os = \"a\")'.dependencies]\nx = '2'", kDependency,
        "duplicate dependency"},
       {"{ system = true, version = '' }\n[dev-dependencies]\n"
        "x = { system = true, version = '' }",
        kDependency, "duplicate system dependency"}});
}

TEST(ManifestRefusalTest, Features) {
  ExpectRefusals(PackageText("p", "[features]\n"),
                 {{"'a.b' = []", kName, "invalid feature name"},
                  {"a = ['b']", kFeature, "references unknown feature"},
                  {"a = ['b']\nb = ['a']", kFeature,
                   "feature definitions contain a cycle: a -> b -> a"},
                  {"a = ['x?/f']", kFeature, "invalid entry"},
                  {"a = ['x/y/z']", kFeature, "invalid entry"},
                  {"a = ['default']", kFeature, "invalid entry"},
                  {"default = ['dep:x']", kFeature, "invalid entry"}});
}

TEST(ManifestRefusalTest, Standards) {
  ExpectRefusals(
      PackageText("p"),
      {{"cxx-standard = 'gnu++20'", kStandard, "unknown C++ standard"},
       {"c-standard = 'c++17'", kStandard, "unknown C standard"},
       {"interface-c-standard = '>=c11'", kStandard,
        "reserved for a future version"},
       {"cxx-standard = 'none'", kStandard, "is only valid on"},
       {"c-standard = { workspace = false }",
        "cabin::language::invalid_inheritance", "`workspace = false`"}});
}

TEST(ManifestRefusalTest, ProfilesAndRootSettings) {
  constexpr char kTool[] = "cabin::manifest::invalid_tool";
  constexpr char kNoSource[] = "cabin::patch::missing_source";
  ExpectRefusals(
      PackageText("p"),
      {{"[profile]\ndefines = ['']", kProfile, "empty define entry"},
       {"[profile]\ndefines = ['=1']", kProfile, "is missing a name"},
       {"[profile]\ninclude-dirs = ['/i']", kProfile,
        "must be a relative path"},
       {"[profile.dev]\ninclude-dirs = ['a/../b']", kProfile,
        "must not contain `..`"},
       {"[profile]\nlink-libs = ['-lm']", kProfile, "not a valid library name"},
       {"[profile]\ndebug = true", kParse, "unknown field"},
       {"[profile.dev]\nopt-level = 4", kParse, "opt-level"},
       {"[profile.'.x']", kName, "invalid profile name"},
       {"[toolchain]\ncc = ' '", kTool, "non-empty"},
       {"[build]\ncompiler-wrapper = ''", kTool, "must not be empty"},
       {"[patch]\nx = {}", kNoSource, "is missing a source"},
       {"[patch]\nx = { path = ' ' }", kNoSource, "is missing a source"}});
}

TEST(ManifestRefusalTest, ConditionalTables) {
  ExpectRefusals(PackageText("p", "[target.'cfg("),
                 {{"unix)'.profile]", kCfg, "invalid target cfg expression"},
                  {"feature = \"f\")'.dependencies]\nx = '1'", kCfg,
                   "may only gate a `.profile`"},
                  {"cxx = \"gcc\")'.toolchain]\nar = 'a'", kCfg,
                   "may only gate a `.profile`"},
                  {"os = \"a\")'.profile.dev]\ndebug = true", kProfile,
                   "is not allowed in"},
                  {"os = \"a\")']\nsources = []", kParse, "unknown field"}});
}

}  // namespace
}  // namespace cabin::test
