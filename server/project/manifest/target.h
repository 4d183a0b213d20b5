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

// The keys of a target that hold lists. Paths are as written, and unchecked: a
// fault in them matters only if the target is planned.
struct TargetLists {
  // May hold patterns: sources/target_sources.h gives the files.
  std::vector<Located<std::string>> sources;
  std::vector<std::string> steps;  // Of its package.
  std::vector<std::string> include_dirs;
  std::vector<std::string> private_include_dirs;
  std::vector<std::string> defines;
  std::vector<std::string> public_defines;
  std::vector<TargetReference> deps;
  std::vector<std::string> required_features;

  // Puts each list of `more` after this one's.
  void Add(const TargetLists& more);
};

// A [target.NAME.'cfg(..)'] table.
struct ConditionalLists : TargetLists {
  Cfg condition;
};

// A [target.NAME] table.
struct Target : TargetLists {
  std::string name;
  Location where;
  TargetKind kind = TargetKind::kLibrary;
  Linkage linkage = Linkage::kStatic;         // Only a library can be shared.
  std::vector<ConditionalLists> conditional;  // As written.
  // By the endings of its sources and its steps' outputs, under any condition.
  PerLanguage<bool> has_sources;
  std::optional<Located<std::string>> precompiled_header;
  StandardDeclarations standards;

  // Its own lists, and then those of every conditional table.
  std::vector<const TargetLists*> AllLists() const;
  // The same, but only the tables whose conditions hold.
  std::vector<const TargetLists*> ListsIn(const CfgContext& context) const;
};

// Keeps `has_sources` true to an item that `target` has gained.
void NoteSource(std::string_view path, Target& target);

}  // namespace cabin
