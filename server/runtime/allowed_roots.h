// Keeps a request inside the directories that the daemon's config file allows.
#pragma once

#include "absl/status/status.h"
#include "common/path.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Where `path`, which is absolute, leads as the kernel would follow it. What
// does not exist yet is taken as written, the target of a dangling link too.
Path WhereItLeads(const Path& path);

// Fails with cabin::daemon::outside_roots unless `path` leads into one of the
// request's allowed roots. A relative path starts at its working directory.
absl::Status CheckAllowed(const Request& request, const Path& path);

// The same for an absolute path, inside a value that may be memoised.
absl::Status CheckAllowed(View& view, const Path& path);

}  // namespace cabin
