#pragma once

#include "absl/status/statusor.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The package of `manifest`, which must have one, as a part of the project at
// `root`: values marked `workspace = true` are filled in.
absl::StatusOr<Shared<PackageManifest>> AdoptPackage(const Manifest& manifest,
                                                     const Manifest& root);

// For a package that belongs to no workspace: one from a registry, or a port.
absl::Status CheckNothingInherited(const PackageManifest& package);

// The error for two packages of one project that share a name.
absl::Status DuplicatePackage(const PackageManifest& first,
                              const PackageManifest& second);

}  // namespace cabin
