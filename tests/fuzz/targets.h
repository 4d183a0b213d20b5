// What the fuzzer tries. A target takes any bytes, and throws if the code under
// test breaks a promise that holds for all of them.
#pragma once

#include <source_location>
#include <string>
#include <string_view>
#include <vector>

namespace cabin::test {

struct FuzzTarget {
  std::string_view name;
  void (*run)(std::string_view input);
  std::vector<std::string> seeds;  // Valid inputs to start from.
};

std::vector<FuzzTarget> AllFuzzTargets();

FuzzTarget RequirementTarget();
FuzzTarget CfgTarget();
FuzzTarget CellNameTarget();
FuzzTarget DepfileTarget();
FuzzTarget CompilerMessageTarget();
FuzzTarget SourceTarget();
FuzzTarget ObjectTarget();
FuzzTarget ManifestEditTarget();
FuzzTarget CacheEntryTarget();

void Require(bool promise,
             std::source_location where = std::source_location::current());

}  // namespace cabin::test
