// Groups of options that several commands share.
#pragma once

#include "cabin/v1/common.pb.h"
#include "client/session.h"
#include "client/syntax/syntax.h"

namespace cabin {

// --manifest-path
void AddManifestFlag(Command& command, v1::Selection& selection);
// That, and --workspace and --default-members.
void AddScopeFlags(Command& command, v1::Selection& selection);
// Those, and --package.
void AddPackageFlags(Command& command, v1::Selection& selection);
// --exclude NAME
void AddExcludeFlag(Command& command, v1::Selection& selection);
// All of the above.
void AddSelectionFlags(Command& command, v1::Selection& selection);

void AddFeatureFlags(Command& command, v1::FeatureSelection& features);
void AddToolFlags(Command& command, v1::ToolSelection& tools);

// --profile
void AddProfileFlag(Command& command, v1::Configuration& configuration);
// That, and --release, under `release_names`.
void AddProfileFlags(Command& command, v1::Configuration& configuration,
                     std::string_view release_names = "-r,--release");
void AddBuildDirectoryFlag(Command& command, v1::Configuration& configuration);
void AddNoPatchesFlag(Command& command, v1::Configuration& configuration);

// --index-path, --index-url and --cache-dir.
void AddSourceFlags(Command& command, v1::SourceSelection& sources);

// What decides the package graph: the selection, features, sources and
// --no-patches.
void AddGraphFlags(Command& command, v1::Configuration& configuration);

// --offline, --locked, --frozen and their --no- forms.
void AddPolicyFlags(Command& command, Session::Settings& settings);

// For Option::CheckedBy.
std::string CheckPositiveInteger(const std::string& text);

// --jobs; `apply` gets a number from 1 up.
void AddJobsFlag(Command& command, std::function<void(uint32_t)> apply);

enum class Format { kHuman, kJson };
// --format, or the option called `name`.
void AddFormatFlag(Command& command, Format& format,
                   std::string_view name = "--format");

}  // namespace cabin
