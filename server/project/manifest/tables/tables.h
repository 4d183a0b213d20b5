// Readers for the tables of a manifest. Each leaves its errors in `reader`, and
// takes a null value for an absent table.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/cfg.h"
#include "server/project/manifest/manifest.h"
#include "server/project/text/toml_reader.h"

namespace cabin {

// `keys`, and the four keys that declare standards.
std::vector<std::string> WithStandardKeys(std::vector<std::string> keys);

// `source` is the kind of table that `table` is. A value that a package
// inherits is marked kWorkspace, and left for the workspace to fill in.
StandardDeclarations ReadStandards(TomlReader& reader, const TomlValue& table,
                                   StandardSource source);

// Reads [features] and [exclusive-features].
FeatureTable ReadFeatures(TomlReader& reader, const TomlValue* additive,
                          const TomlValue* exclusive);

// The `choose` table of a dependency, each item as "GROUP=OPTION".
std::vector<std::string> ReadChoices(TomlReader& reader,
                                     const TomlValue* value);

// Needs the package's features.
Target ReadTarget(TomlReader& reader, const TomlValue& value,
                  const PackageManifest& package);

// Adds the entries of both dependency tables in `parent` to `package`.
void ReadDependencies(TomlReader& reader, const TomlValue& parent,
                      const std::optional<Cfg>& condition,
                      PackageManifest& package);

// Puts the entries in their final order and refuses repeated names.
void SortDependencies(TomlReader& reader, PackageManifest& package);

// Whether an item of a profile table is [profile.cache] as Cabin 0.14-0.16 used
// it: to name a compiler wrapper, and not a profile.
bool IsLegacyCacheTable(const TomlValue& item);

inline constexpr char kInvalidProfile[] = "cabin::manifest::invalid_profile";

// Reads `sanitize`, `lto` and `linker` from a [profile.NAME] table.
void ReadCodeGeneration(TomlReader& reader, const TomlValue& table,
                        ProfileDefinition& definition);

// Reads the `profile` table in `parent`, and those below it.
void ReadProfiles(TomlReader& reader, const TomlValue& parent,
                  const std::optional<Cfg>& condition, PackageManifest& package,
                  RootSettings& root);

// Each adds a weaker entry to its list in `root`, if `value` sets anything.
void ReadToolchain(TomlReader& reader, const TomlValue* value,
                   const std::optional<Cfg>& condition, RootSettings& root);
void ReadLegacyWrapper(TomlReader& reader, const TomlValue& parent,
                       const std::optional<Cfg>& condition, RootSettings& root);
void ReadBuild(TomlReader& reader, const TomlValue* value, RootSettings& root);

void ReadPatches(TomlReader& reader, const TomlValue* value,
                 RootSettings& root);

// One item of a [patch] table, here or in a config file: its path.
std::optional<Located<std::string>> ReadPatchPath(TomlReader& reader,
                                                  const TomlValue& item);

// Records that the manifest has `table`, which only a root may have.
void NoteRootOnly(std::string header, Location where, RootSettings& root);

// Fails unless the platform alone decides `condition`, which guards `table`.
void RequirePlatformCondition(TomlReader& reader,
                              const std::optional<Cfg>& condition,
                              const TomlValue& table);

WorkspaceTable ReadWorkspace(TomlReader& reader, const TomlValue& value);

}  // namespace cabin
