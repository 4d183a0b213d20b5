#pragma once

#include "server/build/execute/ledger.h"

namespace cabin {

// Brings compile_commands.json and build.ninja up to date in the plan's work
// directory. A file that is already right is not touched.
//
// A plan that Ninja cannot express leaves no build.ninja. That is an error if
// Ninja is to run it, and otherwise a warning.
enum class NinjaFile { kOptional, kRequired };
absl::Status UpdateExports(View& view, const Shared<BuildPlan>& plan,
                           Ledger& ledger, NinjaFile ninja_file);

// The same for compile_commands.json alone.
absl::Status UpdateCompileCommands(View& view, const ActionGraph& graph,
                                   Ledger& ledger);

}  // namespace cabin
