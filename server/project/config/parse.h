#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/project/config/config.h"

namespace cabin {

// Lays `bytes`, the contents of `file`, over what `config` already has.
absl::Status ApplyConfigFile(View& view, const ConfigFile& file,
                             std::string_view bytes, Config& config);

// `url` with its user and password starred out; nothing if it has neither.
std::optional<std::string> WithoutCredentials(std::string_view url);

// The two below serve a key and its variable. `name` is whichever was used.

// Fails with cabin::config::invalid_build_jobs unless `text` is positive.
absl::StatusOr<uint32_t> ParseJobs(std::string_view name, std::string_view text,
                                   const Location& where);

absl::StatusOr<IncompatibleStandards> ParseIncompatibleStandards(
    std::string_view name, std::string_view text, const Location& where);

}  // namespace cabin
