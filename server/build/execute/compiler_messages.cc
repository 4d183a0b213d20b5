#include "server/build/execute/compiler_messages.h"

#include <algorithm>
#include <optional>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr size_t kNone = std::string_view::npos;
constexpr size_t kMostMessages = 1000;

constexpr struct {
  std::string_view label;
  Severity severity;
  const char* code;
} kLabels[] = {
    {": error: ", Severity::kError, "cabin::compiler::error"},
    {": fatal error: ", Severity::kError, "cabin::compiler::error"},
    {": warning: ", Severity::kWarning, "cabin::compiler::warning"},
    {": note: ", Severity::kNote, "cabin::compiler::note"},
};

std::optional<uint32_t> TakeLastNumber(std::string_view& place) {
  const size_t colon = place.rfind(':');
  if (colon == kNone) return std::nullopt;
  const auto number = ParseInteger<uint32_t>(place.substr(colon + 1));
  if (number) place = place.substr(0, colon);
  return number;
}

std::optional<Diagnostic> ParseLine(std::string_view line,
                                    const Path& directory) {
  const auto* const first = std::ranges::min_element(
      kLabels, {}, [&](const auto& entry) { return line.find(entry.label); });
  const size_t at = line.find(first->label);
  if (at == kNone || line.starts_with(' ')) return std::nullopt;
  std::string_view place = line.substr(0, at);
  const std::optional<uint32_t> last = TakeLastNumber(place);
  if (!last) return std::nullopt;
  const std::optional<uint32_t> before_last = TakeLastNumber(place);

  Diagnostic message{.severity = first->severity,
                     .code = first->code,
                     .where = {.file = directory / place,
                               .line = before_last.value_or(*last),
                               .column = before_last ? *last : 0}};
  std::string_view text = line.substr(at + first->label.size());
  if (const size_t option = text.rfind(" [-");
      option != kNone && text.ends_with(']')) {
    message.code = text.substr(option + 2, text.size() - option - 3);
    text = text.substr(0, option);
  }
  message.message = text;
  return message;
}

}  // namespace

std::string WithoutEscapes(std::string_view text) {
  std::string plain;
  for (size_t escape = text.find('\033'); escape != kNone;
       escape = text.find('\033')) {
    plain += text.substr(0, escape);
    text.remove_prefix(escape + 1);
    size_t end = kNone;
    if (text.starts_with('[')) {
      end = text.find_first_not_of("0123456789;", 1);
    } else if (text.starts_with(']')) {
      end = std::min(text.find('\a'), text.find('\\'));
    }
    if (end != kNone) text.remove_prefix(end + 1);
  }
  return plain += text;
}

std::vector<Diagnostic> ParseCompilerMessages(std::string_view text,
                                              const Path& directory) {
  std::vector<Diagnostic> messages;
  for (const std::string_view line : Split(text, '\n')) {
    if (messages.size() == kMostMessages) break;
    if (auto message = ParseLine(line, directory)) {
      messages.push_back(*std::move(message));
    }
  }
  return messages;
}

}  // namespace cabin
