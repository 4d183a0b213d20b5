#include "server/build/toolchain/tool_support.h"

#include "common/strings.h"

namespace cabin {
namespace {

// The first major versions that take a standard by the name that we pass.
struct FirstSupport {
  Standard standard;
  uint64_t gcc;
  uint64_t clang;
  uint64_t apple_clang;
};

constexpr FirstSupport kFirstSupport[] = {
    {Standard::kC17, 8, 6, 10},     {Standard::kC23, 14, 18, 17},
    {Standard::kCxx14, 5, 0, 0},    {Standard::kCxx17, 5, 0, 0},
    {Standard::kCxx20, 10, 10, 12}, {Standard::kCxx23, 11, 17, 16},
    {Standard::kCxx26, 14, 17, 16},
};

uint64_t FirstMajorVersion(ToolKind kind, Standard standard) {
  for (const FirstSupport& row : kFirstSupport) {
    if (row.standard != standard) continue;
    if (kind == ToolKind::kGcc) return row.gcc;
    return kind == ToolKind::kAppleClang ? row.apple_clang : row.clang;
  }
  return 0;
}

absl::Status Unusable(std::string_view title, const Tool& tool,
                      std::string_view problem, std::string_view instead) {
  return FailedPrecondition(
      {.code = kToolchainError,
       .message = Cat(title, " `", Join(tool.Command(), " "), "` ", problem),
       .where = tool.spec.where,
       .help = Cat("use ", instead)});
}

}  // namespace

absl::Status CheckCompiler(const Tool& compiler, const ToolIdentity& identity,
                           Language language) {
  if (identity.kind == ToolKind::kGcc || identity.kind == ToolKind::kClang ||
      identity.kind == ToolKind::kAppleClang) {
    return absl::OkStatus();
  }
  return Unusable(Cat(LanguageName(language), " compiler"), compiler,
                  identity.kind == ToolKind::kUnknown
                      ? "could not be identified from its --version"
                      : Cat("is ", ToolKindName(identity.kind),
                            ", whose flags are not supported"),
                  "GCC or Clang");
}

absl::Status CheckArchiver(const Tool& archiver, const ToolIdentity& identity) {
  if (identity.kind != ToolKind::kUnknown) return absl::OkStatus();
  return Unusable("archiver", archiver,
                  "could not be identified from its --version",
                  "ar or llvm-ar");
}

absl::Status CheckStandardSupport(const Tool& compiler,
                                  const ToolIdentity& identity,
                                  Language language,
                                  const CompileStandard& standard) {
  const uint64_t needed = FirstMajorVersion(identity.kind, standard.standard);
  const std::optional<Version> version = identity.NumericVersion();
  if (!version || version->major >= needed) return absl::OkStatus();
  const std::string_view kind = ToolKindName(identity.kind);
  return FailedPrecondition(
      {.code = kToolchainError,
       .message =
           Cat('`', compiler.path, "` (", kind, ' ', identity.version,
               ") does not support the requested ", LanguageName(language),
               " standard `", StandardName(standard.standard), '`'),
       .where = standard.where,
       .help = Cat("use ", kind, ' ', needed, " or newer, or lower `",
                   StandardKey(language), '`')});
}

}  // namespace cabin
