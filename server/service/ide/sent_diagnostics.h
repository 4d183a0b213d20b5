#pragma once

#include <map>
#include <string>
#include <vector>

#include "cabin/v1/ide.pb.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

// Remembers which diagnostics a subscriber has, so that only changes are sent.
class SentDiagnostics {
 public:
  using FileDiagnostics = v1::WorkspaceUpdate::FileDiagnostics;

  // No file's list is larger. gRPC clients refuse a message of over 4 MiB.
  static constexpr size_t kMostBytes = size_t{1} << 20;

  // What takes the subscriber to `all`. Each list has errors first and then
  // goes by place, and what several sources say about one header comes once.
  std::vector<FileDiagnostics> ChangesTo(
      std::vector<const v1::Diagnostic*> all);

 private:
  std::map<std::string, Digest> sent_;  // By file.
};

}  // namespace cabin
