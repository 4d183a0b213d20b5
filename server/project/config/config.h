// The merged contents of the config files. What flags and variables make of
// them is in settings.h.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "server/project/config/terminal_settings.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Who decided a setting.
enum class Provenance {
  kCli,
  kEnvironment,
  kUserConfig,
  kWorkspaceConfig,
  kPackageConfig,
  kExplicitConfig,
  kManifestConditional,
  kManifest,
  kBuiltinDefault,
};

// "cli", "env", "user-config", "manifest-conditional", "builtin-default"...
std::string_view ProvenanceLabel(Provenance provenance);

template <typename T>
struct Sourced {
  T value;
  Provenance provenance = Provenance::kBuiltinDefault;
  Location where;  // Empty unless it came from a file.
};

// A path from a file, which counts from that file's directory.
struct ConfiguredPath {
  std::string written;
  Path absolute;  // Joined, not normalised.
};

struct IndexSource {
  enum class Kind { kPath, kUrl };

  Kind kind = Kind::kPath;
  std::string location;

  auto operator<=>(const IndexSource&) const = default;
};

// Whether the resolver may pick a version that needs a newer standard.
enum class IncompatibleStandards { kAllow, kFallback };

// The [cache] table, which is about the remote cache. Values are unchecked.
struct CacheConfig {
  std::optional<Located<std::string>> url;
  std::optional<Located<std::string>> mode;
  std::optional<std::vector<Located<std::string>>> trusted_keys;
};

struct ConfigFile {
  Path path;
  Provenance provenance = Provenance::kUserConfig;
};

struct Config {
  std::vector<ConfigFile> files;  // Those that were read, weakest first.

  std::optional<Sourced<IndexSource>> index;  // A path is absolute.
  std::optional<Sourced<ConfiguredPath>> cache_directory;
  std::optional<Sourced<ConfiguredPath>> build_directory;
  std::optional<Sourced<std::string>> profile;
  std::optional<Sourced<uint32_t>> jobs;
  std::optional<Sourced<std::string>> compiler_wrapper;
  std::optional<Sourced<IncompatibleStandards>> incompatible_standards;
  PerTool<std::optional<Sourced<std::string>>> tools;
  std::map<std::string, Sourced<ConfiguredPath>> patches;
  std::map<IndexSource, Sourced<IndexSource>> source_replacements;
  CacheConfig cache;
  TerminalSettings terminal;  // Never from a project's file.
};

// Reads the file that CABIN_CONFIG names; or else the user's file and then the
// one in .cabin/ beside `root`.
absl::StatusOr<Config> LoadConfig(View& view, const Manifest& root);

// That part of LoadConfig, for the workspace in the directory `root`.
absl::StatusOr<CacheConfig> LoadCacheConfig(View& view, const Path& root);

}  // namespace cabin
