#pragma once

#include <string>

#include "common/diagnostic.h"
#include "server/packages/permissions/system_names.h"
#include "server/project/manifest/capability.h"

namespace cabin {

// One reason to think that a package needs capabilities.
struct Evidence {
  enum class Origin { kSource, kManifest, kObject, kLockfile };

  CapabilitySet capabilities;
  Origin origin = Origin::kSource;
  std::string what;  // Such as "`getenv`" or "inline assembly".
  // For an object, the source that it was compiled from, without a line.
  Location where;
  const SystemName* name = nullptr;  // If it is one of the table's.
};

}  // namespace cabin
