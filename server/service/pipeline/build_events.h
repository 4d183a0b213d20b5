#pragma once

#include "cabin/v1/build.pb.h"
#include "server/build/execute/executor.h"
#include "server/build/timings/timeline.h"
#include "server/service/call.h"

namespace cabin {

// Turns the course of a build into the events that `request` asked for.
class BuildEvents : public BuildObserver {
 public:
  BuildEvents(Call& call, const v1::BuildRequest& request)
      : call_(call), request_(request) {}

  void OnPackageStarted(const GraphPackage& package) override;
  void OnActionFinished(const ActionGraph& graph, const Action& action,
                        const ActionReport& report) override;
  void OnProgress(uint32_t finished, uint32_t total,
                  const GraphPackage& latest) override;
  void OnArtifact(const Artifact& artifact);

  // Empty unless the request asked for timings.
  const Timeline& timeline() const { return timeline_; }

 private:
  Call& call_;
  const v1::BuildRequest& request_;
  Timeline timeline_;
};

v1::Artifact::Kind ToProto(ArtifactKind kind);
v1::ProfileSummary ToProto(const ProfileSummary& profile);
v1::Launch ToProto(const Launch& launch);

void EmitWaiting(Call& call, const Path& directory);
void EmitToolOutput(Call& call, OutputStream stream, std::string_view text);

}  // namespace cabin
