// The parts of `add` and `update` that ask before a dependency gets
// capabilities.
#pragma once

#include "absl/status/statusor.h"
#include "cabin/v1/project.pb.h"
#include "server/packages/supply/supplier.h"
#include "server/project/edit/dependencies.h"

namespace cabin {

// Fills in what `result` says of capabilities, and sets `options.allow`. The
// entry may be written unless `result` then has questions.
absl::Status ConsentToAdd(View& view, const v1::AddDependencyRequest& request,
                          AddOptions& options, v1::AddDependencyResult& result);

// `update` is a dry run. Unless the outcome has questions, writes what is
// agreed to the manifests. Warns of new needs that were allowed beforehand.
absl::StatusOr<v1::ConsentOutcome> ConsentToUpdate(
    View& view, const v1::Consent& consent, const ResolvedProject& update,
    const ProjectOptions& options, const SourceOverrides& sources);

}  // namespace cabin
