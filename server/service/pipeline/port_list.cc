#include "server/service/pipeline/port_list.h"

#include "server/packages/ports/ports.h"
#include "server/packages/sources/checksum.h"

namespace cabin {

absl::StatusOr<v1::ListPortsResult> AnswerListPorts(
    Call& /*call*/, const v1::ListPortsRequest& /*request*/) {
  CABIN_ASSIGN_OR_RETURN(const auto recipes, BundledPorts());
  v1::ListPortsResult result;
  for (const Shared<PortRecipe>& recipe : recipes) {
    v1::ListPortsResult::Port& port = *result.add_ports();
    port.set_name(recipe->name);
    port.set_version(recipe->version.ToString());
    port.set_description(recipe->description);
    port.set_url(recipe->url);
    port.set_checksum(ChecksumText(recipe->checksum));
    for (const std::string& name : recipe->capabilities.Names()) {
      port.add_capabilities(name);
    }
  }
  return result;
}

}  // namespace cabin
