#include "server/service/pipeline/generating.h"

#include "server/project/single_file/generated_project.h"
#include "server/project/workspace/discovery.h"

namespace cabin {

absl::StatusOr<v1::GenerateResult> AnswerGenerate(
    Call& call, const v1::GenerateRequest& request) {
  View& view = call.view();
  v1::GenerateResult result;
  const absl::StatusOr<Path> found = FindRootManifest(view, "");
  if (found.ok()) {
    result.set_found_manifest(*found);
    return result;
  }
  if (!IsManifestNotFound(found.status())) return found.status();
  CABIN_ASSIGN_OR_RETURN(const Path manifest,
                         request.has_code()
                             ? GenerateProjectForCode(view, request.code())
                             : GenerateProjectForFile(view, request.file()));
  result.set_generated_manifest(manifest);
  return result;
}

}  // namespace cabin
