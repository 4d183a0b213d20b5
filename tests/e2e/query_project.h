#pragma once

#include "tests/support/scratch_project.h"

namespace cabin::test {

// For the query tests: two members, a path dependency and a patch.
//
//   shop -> cart -> money        audit -> money
//      `-----------^
class QueryProject : public ScratchProject {
 public:
  QueryProject() {
    Write("cabin.toml", R"([workspace]
members = ["shop", "audit"]
default-members = ["shop"]
c-standard = "c11"
[patch]
money = { path = "money" }
[profile.small]
inherits = "release"
opt-level = "s"
ldflags = ["-s"])");
    WritePackage("shop", "shop", R"([dependencies]
cart = { path = "../cart", features = ["bulk"], default-features = false }
money = "0.1"
[dev-dependencies]
kit = ">=1 <2"
[target.'cfg(os = "plan9")'.dependencies]
draw = { system = true, version = "9" }
[target.shop]
type = "executable"
sources = ["main.cc", "é \"q\".c"]
deps = ["cart"]
[target.check]
type = "test")");
    WritePackage("audit", "audit", R"([dependencies]
money = "0.1"
[target.check]
type = "test")");
    WritePackage("cart", "cart", R"(c-standard = { workspace = true }
[features]
default = ["gift"]
gift = []
bulk = ["money/default"]
[dependencies]
money = "0.1"
[target.'cfg(feature = "bulk")'.profile]
defines = ["BULK"]
[target.cart]
type = "library"
sources = ["cart.cc"]
deps = [{ name = "money", public = true }]
required-features = ["bulk"]
interface-cxx-standard = "c++14")");
    WritePackage("money", "money", "");
  }

  // What a command that must succeed prints.
  std::string Output(const Words& arguments) const {
    const CommandResult result = Cabin(arguments);
    EXPECT_THAT(result, Succeeds());
    return result.out;
  }

  // The same, parsed with its keys in order. It must be indented by two spaces.
  nlohmann::ordered_json OrderedJson(const Words& arguments) const {
    const std::string text = Output(arguments);
    nlohmann::ordered_json json = nlohmann::ordered_json::parse(text);
    EXPECT_EQ(text, json.dump(2) + '\n');
    return json;
  }

  // `expected` may write the project's directory as $ROOT.
  nlohmann::ordered_json Expected(std::string_view expected) const {
    return nlohmann::ordered_json::parse(
        ReplaceAll(expected, "$ROOT", root().native()));
  }
};

}  // namespace cabin::test
