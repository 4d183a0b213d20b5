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

void NoteSource(std::string_view path, Target& target) {
  if (const std::optional<Language> language = SourceLanguage(path)) {
    target.has_sources[*language] = true;
  }
}

}  // namespace cabin
