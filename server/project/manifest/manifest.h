// The model of one cabin.toml.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/cfg.h"
#include "common/path.h"
#include "common/version_req.h"
#include "server/project/manifest/flags.h"
#include "server/project/manifest/package.h"
#include "server/project/standards/standard.h"
#include "server/project/text/located.h"

namespace cabin {

struct EnvTables;

inline constexpr std::string_view kManifestName = "cabin.toml";

// The value is the character that follows "-O".
enum class OptLevel : char {
  k0 = '0',
  k1 = '1',
  k2 = '2',
  k3 = '3',
  kSize = 's',
  kMinimumSize = 'z',
};

// Link-time optimisation.
enum class Lto { kOff, kThin, kFull };

// As a manifest's `lto` spells it.
constexpr std::string_view LtoName(Lto lto) {
  if (lto == Lto::kOff) return "off";
  return lto == Lto::kThin ? "thin" : "full";
}

// A [profile.NAME] table.
struct ProfileDefinition {
  Location where;
  std::optional<Located<std::string>> inherits;
  std::optional<bool> debug;
  std::optional<OptLevel> opt_level;
  std::optional<bool> assertions;
  Flags flags;
  std::optional<std::vector<std::string>> sanitize;  // Sorted and unique.
  std::optional<Lto> lto;
  std::optional<std::string> linker;
};

using ProfileDefinitions =
    std::map<std::string, ProfileDefinition, std::less<>>;

// One value for each program of a toolchain.
template <typename T>
struct PerTool {
  T cc{};
  T cxx{};
  T ar{};
};

// A table of tools, and the condition that it is under, if any.
struct ToolTable {
  std::optional<Cfg> condition;
  PerTool<std::optional<Located<std::string>>> tools;
};

struct WrapperSetting {
  std::optional<Cfg> condition;
  Located<std::string> program;
};

// The tables that only the root manifest may have.
struct RootSettings {
  ProfileDefinitions profiles;
  // In both lists, the first entry that applies wins.
  std::vector<ToolTable> toolchains;
  std::vector<WrapperSetting> compiler_wrappers;
  // Leaves the workspace's own path in objects.
  bool absolute_paths = false;
  // Package names to directories, as written.
  std::map<std::string, Located<std::string>> patches;
  // The header of the first such table, such as "[toolchain]".
  std::optional<Located<std::string>> first_table;
  // May be null. A dependency may have its own, which are ignored.
  std::shared_ptr<const EnvTables> envs;
};

struct WorkspaceTable {
  Location where;
  std::vector<Located<std::string>> members;
  std::vector<Located<std::string>> exclude;
  std::vector<Located<std::string>> default_members;
  std::map<std::pair<DependencyKind, std::string>, VersionReq> dependencies;
  StandardDeclarations standards;
  std::shared_ptr<const Requirements> requirements;  // May be null.
  // Null unless the manifest has no package to take its flags.
  std::shared_ptr<const WorkspaceFlags> flags;
};

// What is worth a warning if the manifest is the user's own: see idle/.
struct ManifestReview {
  std::vector<Diagnostic> warnings;
  // These are in vain unless they exist.
  std::vector<Located<std::string>> include_dirs;
  std::vector<Located<std::string>> overlaid_profiles;
};

// Has a package, a workspace or both.
struct Manifest {
  Path path;  // With links resolved.
  // As written: values marked `workspace = true` are not filled in yet.
  std::shared_ptr<const PackageManifest> package;
  std::optional<WorkspaceTable> workspace;
  RootSettings root_settings;
  ManifestReview review;
};

}  // namespace cabin
