#include "server/runtime/memo/trace.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "common/access_variables.h"
#include "common/strings.h"

namespace cabin {

Environment ToolVariables(const Environment& environment) {
  Environment variables;
  for (const auto& [name, value] : environment) {
    const VariableRole role = RoleOf(name, environment);
    if (role == VariableRole::kToolPlumbing ||
        role == VariableRole::kToolInput ||
        AccessUseOf(name, environment) == AccessUse::kBuildHosts) {
      variables.emplace(name, value);
    }
  }
  return variables;
}

std::optional<std::string> Setting::ValueIn(const Request& request) const {
  switch (kind) {
    case Kind::kVariable: {
      const auto found = request.environment.find(name);
      if (found == request.environment.end()) return std::nullopt;
      return found->second;
    }
    case Kind::kToolEnvironment: {
      std::string all;
      for (const auto& [variable, value] : ToolVariables(request.environment)) {
        if (AccessUseOf(variable, {}) != AccessUse::kNone) continue;
        Append(all, variable, '=', value, '\0');
      }
      return all;
    }
    case Kind::kWorkingDirectory:
      return request.working_directory;
    case Kind::kRequest:
      return Cat(request.serial);
    case Kind::kPolicy:
      return Cat(request.policy.offline, request.policy.locked,
                 request.policy.frozen);
  }
  return std::nullopt;
}

bool Trace::MatchesSettings(const Request& request) const {
  return std::ranges::all_of(settings, [&](const SettingUse& use) {
    return use.setting.ValueIn(request) == use.value;
  });
}

Freshness Trace::CheckFiles(FileTable& table) const {
  // Read first: a change during the check must leave the verdict out of date.
  const uint64_t epoch = table.epoch();
  const uint64_t generation = table.generation();
  if (verdict.stale) return Freshness::kStale;
  if (verdict.watched_in_generation == generation) return Freshness::kWatched;
  if (verdict.checked_in_epoch == epoch) return Freshness::kChecked;

  Freshness freshness = table.Check(files);
  for (const std::shared_ptr<const Trace>& part : parts) {
    if (freshness == Freshness::kStale) break;
    freshness = std::min(freshness, part->CheckFiles(table));
  }
  switch (freshness) {
    case Freshness::kStale:
      verdict.stale = true;
      break;
    case Freshness::kChecked:
      verdict.checked_in_epoch = epoch;
      break;
    case Freshness::kWatched:
      verdict.watched_in_generation = generation;
      break;
  }
  return freshness;
}

bool Trace::UnchangedSince(FileTable& table,
                           const FileTable::Moment& moment) const {
  std::vector<const Trace*> pending = {this};
  absl::flat_hash_set<const Trace*> seen;
  while (!pending.empty()) {
    const Trace& trace = *pending.back();
    pending.pop_back();
    if (!table.UnchangedSince(trace.files, moment)) return false;
    for (const std::shared_ptr<const Trace>& part : trace.parts) {
      if (seen.insert(part.get()).second) pending.push_back(part.get());
    }
  }
  return true;
}

}  // namespace cabin
