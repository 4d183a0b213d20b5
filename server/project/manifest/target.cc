#include "server/project/manifest/target.h"

namespace cabin {

std::string_view TargetKindName(TargetKind kind) {
  switch (kind) {
    case TargetKind::kLibrary:
      return "library";
    case TargetKind::kHeaderOnly:
      return "header-only";
    case TargetKind::kExecutable:
      return "executable";
    case TargetKind::kTest:
      return "test";
    case TargetKind::kExample:
      break;
  }
  return "example";
}

}  // namespace cabin
