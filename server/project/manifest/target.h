#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/cfg.h"
#include "common/diagnostic.h"
#include "server/project/standards/standard.h"
#include "server/project/text/located.h"

namespace cabin {

enum class TargetKind { kLibrary, kHeaderOnly, kExecutable, kTest, kExample };

// As a manifest's `type` spells it.
std::string_view TargetKindName(TargetKind kind);

// Whether other targets can include its headers.
inline bool IsLibrary(TargetKind kind) {
  return kind == TargetKind::kLibrary || kind == TargetKind::kHeaderOnly;
}

// Whether it may use dev-dependencies.
inline bool IsDevOnly(TargetKind kind) {
  return kind == TargetKind::kTest || kind == TargetKind::kExample;
}

enum class Linkage { kStatic, kShared };

// An item of `deps`.
struct TargetReference {
  std::string name;  // "target", "package" or "package:target"; unchecked.
  bool is_public = false;
  Location where;
};

// A [target.NAME.'cfg(..)'] table.
struct ConditionalSources {
  Cfg condition;
  std::vector<Located<std::string>> sources;
};

// A [target.NAME] table. Paths are as written, and unchecked: a fault in them
// matters only if the target is planned.
struct Target {
  std::string name;
  Location where;
  TargetKind kind = TargetKind::kLibrary;
  Linkage linkage = Linkage::kStatic;  // Only a library can be shared.
  // Both may hold patterns: sources/target_sources.h gives the files.
  std::vector<Located<std::string>> sources;
  std::vector<ConditionalSources> conditional_sources;  // As written.
  std::vector<std::string> steps;                       // Of its package.
  // By the endings of those items and of the steps' outputs.
  PerLanguage<bool> has_sources;
  std::vector<std::string> include_dirs;
  std::vector<std::string> private_include_dirs;
  std::vector<std::string> defines;
  std::vector<std::string> public_defines;
  std::optional<Located<std::string>> precompiled_header;
  std::vector<TargetReference> deps;
  std::vector<std::string> required_features;
  StandardDeclarations standards;
};

// Keeps `has_sources` true to an item that `target` has gained.
void NoteSource(std::string_view path, Target& target);

}  // namespace cabin
