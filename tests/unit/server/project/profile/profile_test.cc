#include "tests/unit/server/project/project_world.h"

namespace cabin::test {
namespace {

using testing::ElementsAre;

absl::StatusOr<Profile> Resolve(std::string_view tables, const char* name) {
  return ResolveProfile(ParsePackage(tables).value().root_settings.profiles,
                        {name});
}

TEST(ProfileTest, ScalarsReplaceAlongTheChain) {
  using enum Profile::Source;
  constexpr char kTables[] = R"([profile.release]
debug = true
[profile.small]
inherits = "release"
opt-level = "s"
[profile.checked]
inherits = "small"
assertions = true)";
  const struct {
    const char* tables;
    const char* name;
    std::tuple<OptLevel, bool, bool, Profile::Source> expected;
  } kCases[] = {
      {"", "dev", {OptLevel::k0, true, true, kBuiltin}},
      {"", "release", {OptLevel::k3, false, false, kBuiltin}},
      {"[profile.dev]\nopt-level = 2",
       "dev",
       {OptLevel::k2, true, true, kBuiltinOverridden}},
      {kTables, "checked", {OptLevel::kSize, true, true, kCustom}},
  };
  for (const auto& c : kCases) {
    const Profile p = Resolve(c.tables, c.name).value();
    EXPECT_EQ(std::tuple(p.opt_level, p.debug, p.assertions, p.source),
              c.expected)
        << c.name;
  }
}

TEST(ProfileTest, CodeGenerationIsInheritedUntilItIsReplaced) {
  constexpr char kTables[] = R"([profile.dev]
sanitize = ["undefined", "address", "address"]
lto = "thin"
linker = "lld"
[profile.same]
inherits = "dev"
[profile.plain]
inherits = "same"
sanitize = []
lto = false)";
  const Profile same = Resolve(kTables, "same").value();
  EXPECT_THAT(same.sanitizers, ElementsAre("address", "undefined"));
  EXPECT_EQ(same.lto, Lto::kThin);
  const Profile plain = Resolve(kTables, "plain").value();
  EXPECT_THAT(plain.sanitizers, ElementsAre());
  EXPECT_EQ(plain.lto, Lto::kOff);
  EXPECT_EQ(plain.linker, "lld");
}

TEST(ProfileTest, RefusesBadInheritance) {
  constexpr char kCode[] = "cabin::profile::invalid_inheritance";
  constexpr char kLoop[] =
      "[profile.a]\ninherits = 'b'\n[profile.b]\ninherits = 'a'";
  EXPECT_THAT(Resolve("[profile.release]\ninherits = 'dev'", "dev"),
              IsError(kCode, "cannot declare `inherits`"));
  EXPECT_THAT(Resolve("[profile.a]", "dev"),
              IsError(kCode, "custom profile `a` must declare"));
  EXPECT_THAT(Resolve("[profile.a]\ninherits = 'b'", "dev"),
              IsError(kCode, "inherits from unknown profile"));
  EXPECT_THAT(Resolve(kLoop, "dev"), IsOk());
  EXPECT_THAT(
      Resolve(kLoop, "a"),
      IsError(kCode, "profile inheritance cycle detected: a -> b -> a"));
  EXPECT_THAT(Resolve("", "huge"),
              IsError("cabin::profile::unknown", "unknown profile `huge`"));
  EXPECT_THAT(Resolve("", "../x"),
              IsError("cabin::manifest::invalid_name", "invalid profile name"));
}

TEST(ProfileTest, PackageFlagsComeInLayers) {
  const Manifest manifest = ParsePackage(R"(
[target.'cfg(family = "unix")'.profile.mine]
cflags = ["own-mine"]
[target.'cfg(family = "unix")'.profile.dev]
cflags = ["own-dev"]
[target.'cfg(family = "unix")'.profile.release]
cflags = ["other-profile"]
[target.'cfg(feature = "on")'.profile]
cflags = ["on"]
defines = ["A", "B"]
link-libs = ["m", "z"]
[target.'cfg(feature = "off")'.profile]
cflags = ["off"]
[profile]
cflags = ["plain", "plain"]
defines = ["B"]
link-libs = ["z"]
[profile.dev]
cflags = ["root-dev"]
[profile.mine]
inherits = "dev"
cflags = ["root-mine"]
)")
                                .value();
  const FeatureSet features{"on"};
  const Flags flags = PackageFlags(
      *manifest.package,
      ResolveProfile(manifest.root_settings.profiles, {"mine"}).value(),
      {.features = &features});
  EXPECT_THAT(flags.cflags, ElementsAre("plain", "plain", "on", "root-dev",
                                        "own-dev", "root-mine", "own-mine"));
  EXPECT_THAT(flags.defines, ElementsAre("A", "B"));
  EXPECT_THAT(flags.link_libs, ElementsAre("z", "m", "z"));
}

}  // namespace
}  // namespace cabin::test
