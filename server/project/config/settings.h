// Settles each setting: a flag, else a variable, else config files, else the
// root manifest. A setting that a flag decides leaves its variable unread.
//
// All of these are cheap. They are separate so that a memoised value depends
// only on the variables that matter to it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/config/config.h"
#include "server/project/config/locations.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Absolute, with no "." or ".." in it. The default is build/ in `root`.
absl::StatusOr<Path> ChooseBuildDirectory(
    View& view, const Config& config, const Path& root,
    const std::optional<std::string>& flag);

// Where downloaded sources are kept.
absl::StatusOr<Path> ChooseCacheDirectory(
    View& view, const Config& config, const std::optional<std::string>& flag);

Located<std::string> ChooseProfileName(const Config& config,
                                       const std::optional<std::string>& flag);

// Nothing if no one has set a number.
absl::StatusOr<std::optional<uint32_t>> ChooseJobs(
    View& view, const Config& config, std::optional<uint32_t> flag);

absl::StatusOr<Sourced<IncompatibleStandards>> ChooseIncompatibleStandards(
    View& view, const Config& config);

struct ToolOverrides {
  PerTool<std::optional<std::string>> tools;
  std::optional<std::string> compiler_wrapper;
};

// Programs by name or path; none has been looked for yet.
struct ToolChoices {
  // Nothing where the default search applies.
  PerTool<std::optional<Sourced<std::string>>> tools;
  // Nothing if there is none, or if it was switched off.
  std::optional<Sourced<std::string>> compiler_wrapper;
  // A flag switched it off, which goes for one in `CC="ccache gcc"` too.
  bool wrappers_refused = false;
};

// Fails if an override is blank.
absl::StatusOr<ToolChoices> ChooseTools(View& view, const Config& config,
                                        const RootSettings& manifest,
                                        const ToolOverrides& overrides);

}  // namespace cabin
