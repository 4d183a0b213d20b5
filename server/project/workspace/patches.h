// Local directories that stand in for registry packages.
#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "server/project/config/config.h"
#include "server/project/workspace/workspace.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// By the name of the package that each replaces.
using Patches = std::map<std::string, Sourced<ConfiguredPath>>;

// The root manifest's patches, under those of the config files.
Patches MergePatches(const Workspace& workspace, const Config& config);

// The manifest at `patch`, which is checked to be the package `name`.
absl::StatusOr<Shared<Manifest>> ReadPatch(
    View& view, const std::string& name, const Sourced<ConfiguredPath>& patch);

// Fails if `patch` is too old or too new to serve `entry`.
absl::Status CheckPatchVersion(const PackageManifest& patch,
                               const Dependency& entry,
                               const VersionReq& requirement);

}  // namespace cabin
