// Whether a detected tool can do what a plan asks of it.
#pragma once

#include "absl/status/status.h"
#include "common/language.h"
#include "server/build/toolchain/tool_identity.h"
#include "server/build/toolchain/toolchain.h"
#include "server/project/standards/standard.h"

namespace cabin {

// Fails unless the compiler takes GCC's flags.
absl::Status CheckCompiler(const Tool& compiler, const ToolIdentity& identity,
                           Language language);

absl::Status CheckArchiver(const Tool& archiver, const ToolIdentity& identity);

// A compiler of unknown version passes.
absl::Status CheckStandardSupport(const Tool& compiler,
                                  const ToolIdentity& identity,
                                  Language language,
                                  const CompileStandard& standard);

}  // namespace cabin
