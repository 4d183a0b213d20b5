#include "server/build/toolchain/tool_identity.h"

#include <algorithm>
#include <initializer_list>

#include "common/strings.h"

namespace cabin {
namespace {

bool ContainsAny(std::string_view text,
                 std::initializer_list<std::string_view> pieces) {
  return std::ranges::any_of(
      pieces, [&](std::string_view piece) { return Contains(text, piece); });
}

std::string_view FirstLine(std::string_view text) {
  text = Trim(text);
  return Trim(text.substr(0, text.find('\n')));
}

// What follows the first `marker`; empty if there is none.
std::string_view After(std::string_view text, std::string_view marker) {
  const size_t start = text.find(marker);
  return start == std::string_view::npos ? ""
                                         : text.substr(start + marker.size());
}

// "14.0.6" for " 14.0.6-1ubuntu1 (tags/...)".
std::string_view LeadingNumber(std::string_view text) {
  text = Trim(text);
  text = text.substr(0, text.find_first_not_of("0123456789."));
  while (text.ends_with('.')) text.remove_suffix(1);
  return text.starts_with('.') ? "" : text;
}

std::string_view FirstDottedNumber(std::string_view text) {
  for (const std::string_view word : SplitWords(text, " \t(),v")) {
    const std::string_view number = LeadingNumber(word);
    if (Contains(number, ".")) return number;
  }
  return "";
}

// GNU tools put a distributor's version in parentheses before their own.
std::string_view GnuVersion(std::string_view line) {
  const std::string_view own = FirstDottedNumber(After(line, ")"));
  return own.empty() ? FirstDottedNumber(line) : own;
}

ToolKind CompilerKind(std::string_view name, std::string_view text) {
  if (ContainsAny(text, {"apple clang", "apple llvm version"})) {
    return ToolKind::kAppleClang;
  }
  if (ContainsAny(text, {"clang version", "clang++", "openbsd clang"})) {
    return name.starts_with("clang-cl") ? ToolKind::kClangCl : ToolKind::kClang;
  }
  if (ContainsAny(text, {"microsoft (r)", "microsoft c/c++"})) {
    return ToolKind::kMsvc;
  }
  if (ContainsAny(text, {"free software foundation", "gnu c++", "(gcc)"}) ||
      text.starts_with("g++") || text.starts_with("gcc")) {
    return ToolKind::kGcc;
  }
  return ToolKind::kUnknown;
}

ToolKind ArchiverKind(std::string_view name, std::string_view text) {
  if (ContainsAny(text, {"llvm version", "llvm-ar"})) return ToolKind::kLlvmAr;
  if (ContainsAny(text, {"gnu ar", "gnu binutils"}) ||
      text.starts_with("ar ")) {
    return ToolKind::kAr;
  }
  // BSD archivers have no --version.
  if (name == "llvm-ar" || name.starts_with("llvm-ar-")) {
    return ToolKind::kLlvmAr;
  }
  if (name == "ar" || name.starts_with("ar-")) return ToolKind::kAr;
  return ToolKind::kUnknown;
}

}  // namespace

std::string_view ToolKindName(ToolKind kind) {
  switch (kind) {
    case ToolKind::kGcc:
      return "gcc";
    case ToolKind::kClang:
      return "clang";
    case ToolKind::kAppleClang:
      return "apple-clang";
    case ToolKind::kClangCl:
      return "clang-cl";
    case ToolKind::kMsvc:
      return "msvc";
    case ToolKind::kAr:
      return "ar";
    case ToolKind::kLlvmAr:
      return "llvm-ar";
    case ToolKind::kUnknown:
      break;
  }
  return "unknown";
}

std::optional<Version> ToolIdentity::NumericVersion() const {
  if (version.empty()) return std::nullopt;
  const std::vector<std::string_view> parts = Split(version, '.');
  const auto part = [&](size_t i) {
    return i < parts.size() ? ParseInteger<uint64_t>(parts[i]).value_or(0) : 0;
  };
  return Version{.major = part(0), .minor = part(1), .patch = part(2)};
}

CfgCompiler ToolIdentity::AsCfgCompiler() const {
  return {.family = std::string(ToolKindName(kind)),
          .version = NumericVersion()};
}

ToolIdentity IdentifyCompiler(const Path& program, std::string_view banner) {
  const std::string text = Lowercase(Trim(banner));
  const std::string_view line = FirstLine(text);
  ToolIdentity identity = {
      .kind = CompilerKind(program.filename().native(), text),
      .target = std::string(FirstLine(After(banner, "\nTarget:"))),
      .version_line = std::string(FirstLine(banner))};
  if (identity.kind == ToolKind::kGcc) {
    identity.version = GnuVersion(line);
  } else if (identity.kind != ToolKind::kUnknown) {
    identity.version = LeadingNumber(After(line, "version "));
  }
  return identity;
}

ToolIdentity IdentifyArchiver(const Path& program, std::string_view banner) {
  const std::string text = Lowercase(Trim(banner));
  ToolIdentity identity = {
      .kind = ArchiverKind(program.filename().native(), text),
      .version_line = std::string(FirstLine(banner))};
  identity.version = identity.kind == ToolKind::kLlvmAr
                         ? LeadingNumber(After(text, "llvm version "))
                         : GnuVersion(FirstLine(text));
  return identity;
}

ToolIdentity IdentifyWrapper(const Path& /*program*/, std::string_view banner) {
  const std::string_view line = FirstLine(banner);
  return {.version = std::string(FirstDottedNumber(line)),
          .version_line = std::string(line)};
}

}  // namespace cabin
