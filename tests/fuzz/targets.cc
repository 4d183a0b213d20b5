#include "tests/fuzz/targets.h"

#include <stdexcept>

#include "common/strings.h"

namespace cabin::test {

std::vector<FuzzTarget> AllFuzzTargets() {
  return {RequirementTarget(),     CfgTarget(),
          CellNameTarget(),        DepfileTarget(),
          CompilerMessageTarget(), SourceTarget(),
          ObjectTarget(),          ManifestEditTarget(),
          CacheEntryTarget()};
}

void Require(bool promise, std::source_location where) {
  if (promise) return;
  throw std::logic_error(
      Cat("broken promise at ", where.file_name(), ':', where.line()));
}

}  // namespace cabin::test
