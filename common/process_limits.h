// The niceness and resource limits of a process. A client sends its own, so
// that its tools run as if it had started them.
#pragma once

#include <sys/resource.h>

#include <optional>
#include <string>
#include <vector>

namespace cabin {

namespace v1 {
class ProcessLimits;
}

struct ProcessLimits {
  struct Resource {
    int kind = 0;  // Such as RLIMIT_STACK.
    rlimit limit{};
  };

  static ProcessLimits Current();

  // Takes these on, as far as that needs no privilege. Safe after vfork.
  void Apply() const;

  // What keeps a process with these from giving its children `wanted`, such as
  // "niceness 10".
  std::optional<std::string> Obstacle(const ProcessLimits& wanted) const;

  // What is absent stays as the daemon has it.
  std::optional<int> niceness;
  std::vector<Resource> resources;
};

v1::ProcessLimits ToProto(const ProcessLimits& limits);
ProcessLimits FromProto(const v1::ProcessLimits& proto);

}  // namespace cabin
