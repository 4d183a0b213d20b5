#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/packages/resolver/catalog.h"

namespace cabin {

// When to ask the server about a document that is in the source cache.
enum class Revalidate { kNever, kAlways };

// A file registry served over HTTP(S) at `url`. Every document is stored under
// `cache_directory` and read from there through `view`, which must outlive the
// result. An offline request gets what is stored, and fails on the rest.
absl::StatusOr<std::unique_ptr<Catalog>> OpenSparseIndex(
    View& view, const std::string& url, const Location& where,
    const Path& cache_directory, Revalidate revalidate);

}  // namespace cabin
