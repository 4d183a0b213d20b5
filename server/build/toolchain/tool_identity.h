// What a compiler, archiver or wrapper is, judged by its answer to --version.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/cfg.h"
#include "common/path.h"
#include "common/version.h"

namespace cabin {

enum class ToolKind {
  kUnknown,
  kGcc,
  kClang,
  kAppleClang,
  kClangCl,
  kMsvc,
  kAr,
  kLlvmAr,
};

// "gcc", "apple-clang", "llvm-ar"...
std::string_view ToolKindName(ToolKind kind);

struct ToolIdentity {
  ToolKind kind = ToolKind::kUnknown;
  std::string version;       // Such as "2.40"; empty if it states none.
  std::string target;        // The triple; empty if it states none.
  std::string version_line;  // The first line that it printed.

  // With missing numbers as 0.
  std::optional<Version> NumericVersion() const;
  CfgCompiler AsCfgCompiler() const;
};

// `banner` is all that `program --version` printed.
ToolIdentity IdentifyCompiler(const Path& program, std::string_view banner);
ToolIdentity IdentifyArchiver(const Path& program, std::string_view banner);
// Any program can be a wrapper, so the kind stays unknown.
ToolIdentity IdentifyWrapper(const Path& program, std::string_view banner);

}  // namespace cabin
