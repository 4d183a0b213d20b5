// What the commands that build have in common.
#pragma once

#include <functional>

#include "cabin/v1/build.pb.h"
#include "client/backend.h"
#include "client/flags.h"

namespace cabin {

struct BuildOptions {
  v1::BuildRequest request;
  BackendFlags backend;
  Format message_format = Format::kHuman;
};

// Adds the options of every building command, and returns where they go.
BuildOptions& AddBuildFlags(Command& command, Session& session);

// Lets the command's operands name the targets.
void AddTargetOperands(Command& command, BuildOptions& options,
                       std::string help);

// `observe` is as for Session::Call.
absl::StatusOr<v1::BuildResult> RequestBuild(
    Session& session, const BuildOptions& options,
    const std::function<void(const v1::BuildResponse&)>& observe = nullptr);

void PrintFinished(Terminal& terminal, const v1::BuildResult& result);
void PrintRunning(Terminal& terminal, const v1::BuildResult& result,
                  const v1::Launch& launch);

// Builds, says so, and gives the exit code.
absl::StatusOr<int> BuildAndReport(Session& session,
                                   const BuildOptions& options);

}  // namespace cabin
