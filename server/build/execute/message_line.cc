#include "server/build/execute/message_line.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

using Role = MessageLine::Role;

constexpr struct {
  std::string_view label;
  Severity severity;
} kLabels[] = {
    {": error: ", Severity::kError},
    {": fatal error: ", Severity::kError},
    {": fatal: ", Severity::kError},
    {": Error: ", Severity::kError},
    {": internal compiler error: ", Severity::kError},
    {": sorry, unimplemented: ", Severity::kError},
    {": warning: ", Severity::kWarning},
    {": Warning: ", Severity::kWarning},
    {": note: ", Severity::kNote},
    {": remark: ", Severity::kNote},
};

// GNU ld puts no label on its errors.
constexpr std::string_view kLinkerErrors[] = {
    ": undefined reference to ", ": more undefined references to ",
    ": multiple definition of ", ": cannot find ", ": relocation "};

constexpr std::string_view kSummaries[] = {
    ": error: ld returned ", ": error: linker command failed ",
    " warnings being treated as errors", "compilation terminated"};

std::optional<uint32_t> TakeLastNumber(std::string_view& place) {
  const size_t colon = place.rfind(':');
  if (colon == kNone) return std::nullopt;
  const auto number = ParseInteger<uint32_t>(place.substr(colon + 1));
  if (number) place = place.substr(0, colon);
  return number;
}

// From "FILE:LINE[:COLUMN]". Empty for a program's name, or for what is no
// file, such as "<command line>".
Location ParsePlace(std::string_view place) {
  const std::optional<uint32_t> last = TakeLastNumber(place);
  if (!last || place.starts_with('<')) return {};
  const std::optional<uint32_t> before_last = TakeLastNumber(place);
  return {.file = std::string(place),
          .line = before_last.value_or(*last),
          .column = before_last ? *last : 0};
}

// A linker gives no column, and may put its own name and an object's first.
Location ParseHeadlinePlace(std::string_view place) {
  if (Location where = ParsePlace(place); where.column > 0) return where;
  for (const std::string_view before : {": ", ".o:", ".o):"}) {
    if (const size_t at = place.rfind(before); at != kNone) {
      place.remove_prefix(at + before.size());
    }
  }
  // With debug information, newer ones give both: "a.c:4:(.text+0x10)".
  return ParsePlace(place.substr(0, place.rfind(":(")));
}

std::string_view WithoutFinalMark(std::string_view text) {
  if (text.ends_with(':') || text.ends_with(',')) text.remove_suffix(1);
  return text;
}

bool IsSummary(std::string_view line) {
  return (line.ends_with(" generated.") && !Contains(line, ":")) ||
         std::ranges::any_of(kSummaries, [&](std::string_view phrase) {
           return Contains(line, phrase);
         });
}

std::optional<MessageLine> AsLabelled(std::string_view whole) {
  // Clang's driver starts a line with the label.
  const std::string padded = Cat(": ", whole);
  const std::string_view line = padded;
  const auto* const first = std::ranges::min_element(
      kLabels, {}, [&](const auto& entry) { return line.find(entry.label); });
  const size_t at = line.find(first->label);
  if (at == kNone) return std::nullopt;
  MessageLine parsed{.role = Role::kHeadline,
                     .severity = first->severity,
                     .where = ParseHeadlinePlace(
                         whole.substr(0, std::max<size_t>(at, 2) - 2))};
  std::string_view text = line.substr(at + first->label.size());
  if (const size_t option = text.rfind(" [-");
      option != kNone && text.ends_with(']')) {
    parsed.option = text.substr(option + 2, text.size() - option - 3);
    text = text.substr(0, option);
  }
  parsed.text = Trim(text);
  return parsed;
}

std::optional<MessageLine> AsLinkerError(std::string_view line) {
  for (const std::string_view phrase : kLinkerErrors) {
    const size_t at = line.find(phrase);
    if (at == kNone) continue;
    return MessageLine{.role = Role::kHeadline,
                       .severity = Severity::kError,
                       .where = ParseHeadlinePlace(line.substr(0, at)),
                       .text = std::string(line.substr(at + 2))};
  }
  return std::nullopt;
}

MessageLine LeadIn(std::string_view place, std::string_view text) {
  return {.role = Role::kLeadIn,
          .where = ParsePlace(place),
          .text = std::string(text)};
}

// The lines of a chain of includes, or of inlined calls.
std::optional<MessageLine> AsChain(std::string_view line) {
  const std::string_view text = WithoutFinalMark(Trim(line));
  if (text.size() == Trim(line).size()) return std::nullopt;
  for (const std::string_view start : {"In file included from ", "from "}) {
    if (!text.starts_with(start)) continue;
    const std::string_view place = text.substr(start.size());
    return LeadIn(place, place.starts_with('<') ? "" : "included from here");
  }
  const size_t at = text.rfind(" at ");
  if (!text.starts_with("inlined from ") || at == kNone) return std::nullopt;
  return LeadIn(text.substr(at + 4), text.substr(0, at));
}

// GCC's "a.cc:4:2:   required from here".
std::optional<MessageLine> AsBacktrace(std::string_view line) {
  const size_t at = line.find(":   ");
  if (at == kNone || line.substr(0, at).find(": ") != kNone) return {};
  MessageLine parsed = LeadIn(line.substr(0, at), Trim(line.substr(at + 1)));
  if (parsed.where.line == 0) return std::nullopt;
  return parsed;
}

// "a.cc: In function 'f':", and the like.
std::optional<MessageLine> AsScope(std::string_view line) {
  if (WithoutFinalMark(line).size() == line.size()) return std::nullopt;
  for (const std::string_view start :
       {"In instantiation of ", "In substitution of "}) {
    if (const size_t at = line.find(start); at != kNone) {
      return LeadIn("", WithoutFinalMark(line.substr(at)));
    }
  }
  return LeadIn("", "");
}

// LLD's and mold's ">>> referenced by a.c:4 (./src/a.c:4)".
std::optional<MessageLine> AsAddition(std::string_view line) {
  if (!line.starts_with(">>> ")) return std::nullopt;
  for (const std::string_view start :
       {">>> referenced by ", ">>> defined at "}) {
    if (!line.starts_with(start)) continue;
    std::string_view place = line.substr(start.size());
    if (const size_t open = place.find(" (");
        open != kNone && place.ends_with(')')) {
      place = place.substr(open + 2, place.size() - open - 3);
    }
    return MessageLine{.role = Role::kAddition,
                       .where = ParsePlace(place),
                       .text = std::string(line.substr(4))};
  }
  return MessageLine();
}

}  // namespace

MessageLine ClassifyLine(std::string_view line) {
  if (AfterMargin(line)) return {};
  if (auto parsed = AsChain(line)) return *std::move(parsed);
  if (line.starts_with(' ')) return {};
  if (auto parsed = AsAddition(line)) return *std::move(parsed);
  if (auto parsed = AsBacktrace(line)) return *std::move(parsed);
  std::optional<MessageLine> headline = AsLabelled(line);
  if (!headline) headline = AsLinkerError(line);
  if (headline && headline->where.line > 0) return *std::move(headline);
  if (IsSummary(line)) return {.role = Role::kSummary};
  if (headline) return *std::move(headline);
  return AsScope(line).value_or(MessageLine());
}

std::optional<std::string_view> AfterMargin(std::string_view line) {
  const size_t bar = line.find_first_not_of(" +0123456789");
  if (bar == kNone || bar < 2 || line.substr(bar - 1, 2) != " |") return {};
  return line.substr(std::min(bar + 2, line.size()));
}

bool IsMarks(std::string_view line) {
  line = AfterMargin(line).value_or(line);
  return Contains(line, "^") && line.find_first_not_of(" ~^") == kNone;
}

}  // namespace cabin
