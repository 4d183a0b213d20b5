#include "common/process_limits.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "cabin/v1/common.pb.h"
#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::pair<int, std::string_view> kResourceNames[] = {
    {RLIMIT_AS, "as"},       {RLIMIT_CORE, "core"},   {RLIMIT_CPU, "cpu"},
    {RLIMIT_DATA, "data"},   {RLIMIT_FSIZE, "fsize"}, {RLIMIT_NOFILE, "nofile"},
    {RLIMIT_NPROC, "nproc"}, {RLIMIT_STACK, "stack"}};

std::string ResourceName(int kind) {
  for (const auto& [known, name] : kResourceNames) {
    if (known == kind) return std::string(name);
  }
  return "";
}

}  // namespace

ProcessLimits ProcessLimits::Current() {
  ProcessLimits limits{.niceness = getpriority(PRIO_PROCESS, 0)};
  for (const auto& [kind, name] : kResourceNames) {
    if (rlimit limit{}; getrlimit(kind, &limit) == 0)
      limits.resources.push_back({kind, limit});
  }
  return limits;
}

void ProcessLimits::Apply() const {
  if (niceness && *niceness > getpriority(PRIO_PROCESS, 0))
    setpriority(PRIO_PROCESS, 0, *niceness);
  for (const auto& [kind, wanted] : resources) {
    rlimit limit{};
    if (getrlimit(kind, &limit) != 0) continue;
    limit.rlim_max = std::min(limit.rlim_max, wanted.rlim_max);
    limit.rlim_cur = std::min(limit.rlim_max, wanted.rlim_cur);
    setrlimit(kind, &limit);
  }
}

std::optional<std::string> ProcessLimits::Obstacle(
    const ProcessLimits& wanted) const {
  if (niceness && wanted.niceness && *niceness > *wanted.niceness)
    return Cat("niceness ", *niceness);
  for (const Resource& theirs : wanted.resources) {
    const auto ours =
        std::ranges::find(resources, theirs.kind, &Resource::kind);
    // GCC raises its own stack limit, so there the hard one counts.
    const rlim_t needed = theirs.kind == RLIMIT_STACK ? theirs.limit.rlim_max
                                                      : theirs.limit.rlim_cur;
    if (ours == resources.end() || ours->limit.rlim_max >= needed) continue;
    return Cat("a `", ResourceName(ours->kind), "` limit of ",
               ours->limit.rlim_max);
  }
  return std::nullopt;
}

v1::ProcessLimits ToProto(const ProcessLimits& limits) {
  v1::ProcessLimits proto;
  if (limits.niceness) proto.set_niceness(*limits.niceness);
  for (const auto& [kind, limit] : limits.resources) {
    v1::ProcessLimits::Resource& resource = *proto.add_resources();
    resource.set_name(ResourceName(kind));
    resource.set_soft(limit.rlim_cur);
    resource.set_hard(limit.rlim_max);
  }
  return proto;
}

ProcessLimits FromProto(const v1::ProcessLimits& proto) {
  ProcessLimits limits;
  if (proto.has_niceness()) limits.niceness = proto.niceness();
  for (const v1::ProcessLimits::Resource& resource : proto.resources()) {
    for (const auto& [kind, name] : kResourceNames) {
      if (name != resource.name()) continue;
      limits.resources.push_back({kind, {resource.soft(), resource.hard()}});
    }
  }
  return limits;
}

}  // namespace cabin
