// Which environment variables a client sends, and what each is for. Anything
// else, a CI job's secrets included, stays in the client.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace cabin {

using Environment = std::map<std::string, std::string, std::less<>>;

enum class VariableRole {
  kUnused,
  // Read by Cabin itself.
  kSetting,
  // Helps a tool run, but does not change what it produces.
  kToolPlumbing,
  // May change what a tool produces, so it is part of every action's key.
  kToolInput,
};

// `environment` supplies CABIN_PASS_ENV, whose variables are tool inputs.
VariableRole RoleOf(std::string_view name, const Environment& environment);

// The part of a process's `environment` that goes into a request.
Environment VariablesToSend(const Environment& environment);

// Reads a null-terminated array of NAME=VALUE, such as `environ`.
Environment ParseEnvironment(const char* const* entries);

// The variable's value, unless it is unset or empty.
std::optional<std::string> NonEmptyVariable(const Environment& environment,
                                            std::string_view name);

// 1, true, yes, on; or 0, false, no, off, empty. Any case.
absl::StatusOr<bool> ParseBooleanVariable(std::string_view name,
                                          std::string_view value);

}  // namespace cabin
