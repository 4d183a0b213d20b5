// What a source or header asks of the world beyond its own bytes. A depfile
// lists the headers that were found; this supplies the names that were looked
// for, so that a header appearing somewhere new is noticed.
//
// All `#if` branches count, which can only cause a needless compile.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/runtime/files/file_table.h"

namespace cabin {

struct SourceFact {
  // The values are stored; see kSourceScanner.
  enum class Kind : char {
    kQuotedName = 'q',     // In #include or __has_include.
    kAngledName = 'a',     // Likewise.
    kEmbeddedName = 'e',   // In #embed or __has_embed.
    kMacroValue = 'm',     // A macro that expands to what could be a header.
    kComputedName = 'c',   // A macro names the header to look for.
    kAssemblerFile = 'i',  // The operand of .incbin or .include.
    kDateOrTime = 'd',     // __DATE__ or __TIME__
    kTimestamp = 't',      // __TIMESTAMP__
    kUntrackable = 'u',    // Reads a file whose name cannot be worked out.
  };
  Kind kind;
  std::string_view name;

  bool operator==(const SourceFact&) const = default;
};

// The facts of a file's bytes, in a compact form for DecodeSourceFacts.
std::string ScanSource(std::string_view bytes);

// The names point into `encoded`.
std::vector<SourceFact> DecodeSourceFacts(std::string_view encoded);

// Raise the format whenever ScanSource would give another result.
inline constexpr Summarizer kSourceScanner = {.format = 4,
                                              .summarize = ScanSource};

// `text` without its quotes or angle brackets, if it could name a header.
std::optional<std::string_view> AsHeaderName(std::string_view text);

}  // namespace cabin
