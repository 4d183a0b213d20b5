// What an index says about one package, whichever way the index is reached.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/version.h"
#include "server/project/envs/requirements.h"
#include "server/project/manifest/package.h"
#include "server/project/standards/effective.h"

namespace cabin {

// A normal dependency of a release.
struct IndexDependency {
  std::string name;
  VersionReq requirement;
  std::vector<std::string> features;
  bool default_features = true;
  bool optional = false;
  std::optional<Cfg> condition;  // Tests only the platform.

  bool NamesPreRelease() const;
};

// One published version.
struct Release {
  Version version;
  std::vector<IndexDependency> dependencies;  // By name.
  FeatureTable features;
  // The strictest that any of its targets asks of a consumer.
  PerLanguage<Demand> demands;
  // Null if it has neither `requires-` key, or the index does not tell.
  std::shared_ptr<const Requirements> requirements;
  bool yanked = false;
  // "sha256:HEX" of the archive, unchecked. Empty if the index gives none.
  std::string checksum;
  // An absolute path, or an http(s) URL. Empty if the index names none.
  std::string archive;

  // There may be several, under disjoint conditions.
  std::span<const IndexDependency> DependenciesNamed(
      std::string_view name) const;
};

struct IndexEntry {
  std::string name;
  std::string origin;             // The path or URL that it was read from.
  std::string json;               // The document itself, for making copies.
  std::vector<Release> releases;  // Oldest version first.

  // Null if there is none.
  const Release* Find(const Version& version) const;
};

}  // namespace cabin
