// Conditions such as cfg(all(os = "linux", not(cxx = "clang"))).
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/platform.h"
#include "common/version.h"
#include "common/version_req.h"

namespace cabin {

using FeatureSet = std::set<std::string, std::less<>>;

struct CfgCompiler {
  // As a condition spells it: gcc, clang, apple-clang, clang-cl, msvc, unknown.
  std::string family = "unknown";
  std::optional<Version> version;
};

// What a condition is tested against.
struct CfgContext {
  const Platform* platform = &HostPlatform();
  const FeatureSet* features = nullptr;  // Null: none is enabled.
  CfgCompiler cc;
  CfgCompiler cxx;
};

class Cfg {
 public:
  // Whether `text` has the outline "cfg(...)", whatever is inside.
  static bool IsCondition(std::string_view text);

  // `text` includes the "cfg(" and ")". Fails with
  // cabin::manifest::invalid_cfg, placed at `where`.
  static absl::StatusOr<Cfg> Parse(std::string_view text,
                                   const Location& where = {});

  bool Matches(const CfgContext& context = {}) const;

  // The first key that tests a feature or a compiler. If there is none, the
  // platform alone decides the condition.
  std::optional<std::string_view> FirstBuildKey() const;

  // Adds the value of each test of `key` to `values`.
  void AddTestedValues(std::string_view key,
                       std::set<std::string>& values) const;

  // Normalised, and without the enclosing "cfg(...)".
  std::string ToString() const;

 private:
  class Parser;
  enum class Kind { kTest, kAll, kAny, kNot };

  bool TestMatches(const CfgContext& context) const;

  Kind kind_ = Kind::kTest;
  std::string name_;  // The key that is tested, or the operator.
  std::string value_;
  VersionReq versions_;  // `value_`, if the key is a compiler's version.
  std::vector<Cfg> operands_;
};

}  // namespace cabin
