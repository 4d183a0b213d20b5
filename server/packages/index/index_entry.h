// What an index says about one package, whichever way the index is reached.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/version.h"
#include "server/project/manifest/package.h"
#include "server/project/standards/effective.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

// A normal dependency of a release.
struct IndexDependency {
  std::string name;
  VersionReq requirement;
  std::vector<std::string> features;
  bool default_features = true;
  bool optional = false;
  std::optional<Cfg> condition;  // Tests only the platform.
};

// One published version.
struct Release {
  Version version;
  std::vector<IndexDependency> dependencies;  // By name.
  FeatureTable features;
  // The strictest that any of its targets asks of a consumer.
  PerLanguage<Demand> demands;
  bool yanked = false;
  std::optional<Digest> checksum;  // Of the archive.
  // An absolute path, or an http(s) URL. Empty if the index names none.
  std::string archive;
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
