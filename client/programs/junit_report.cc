#include "client/programs/junit_report.h"

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "absl/strings/str_format.h"
#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

// The length of the character that starts `text`; 0 if XML 1.0 has none such.
size_t XmlCharacterLength(std::string_view text) {
  const char first = text.front();
  if (static_cast<unsigned char>(first) < ' ') {
    return Contains("\t\n\r", {&first, 1}) ? 1 : 0;
  }
  if (text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF")) {
    return 0;
  }
  return Utf8CharacterLength(text);
}

std::string Escaped(std::string_view text) {
  std::string xml;
  while (!text.empty()) {
    const size_t length = XmlCharacterLength(text);
    const int byte = static_cast<unsigned char>(text.front());
    if (length == 0) {
      absl::StrAppendFormat(&xml, "\\x%02x", byte);
    } else if (Contains("<>&\"\r", text.substr(0, 1))) {
      Append(xml, "&#", byte, ';');
    } else {
      xml += text.substr(0, length);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return xml;
}

std::string Attribute(std::string_view name, std::string_view value) {
  return Cat(' ', name, "=\"", Escaped(value), '"');
}

std::string Time(Seconds duration) {
  return Attribute("time", absl::StrFormat("%.3f", duration.count()));
}

std::string Totals(std::span<const TestOutcome> outcomes) {
  size_t failures = 0;
  Seconds duration{};
  for (const TestOutcome& outcome : outcomes) {
    if (outcome.failure) ++failures;
    duration += outcome.duration;
  }
  return Cat(Attribute("tests", Cat(outcomes.size())),
             Attribute("failures", Cat(failures)), Attribute("errors", "0"),
             Time(duration));
}

void AppendOutput(std::string& xml, std::string_view element,
                  std::string_view text) {
  if (text.empty()) return;
  Append(xml, "      <", element, '>', Escaped(text), "</", element, ">\n");
}

void AppendCase(std::string& xml, const TestOutcome& outcome) {
  Append(xml, "    <testcase", Attribute("classname", outcome.package),
         Attribute("name", outcome.target), Time(outcome.duration), ">\n");
  if (outcome.failure) {
    Append(xml, "      <failure", Attribute("message", *outcome.failure),
           "/>\n");
  }
  AppendOutput(xml, "system-out", outcome.out);
  AppendOutput(xml, "system-err", outcome.err);
  xml += "    </testcase>\n";
}

}  // namespace

std::string JunitReport(std::span<const TestOutcome> outcomes) {
  std::string xml = Cat("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
                        "<testsuites", Totals(outcomes), ">\n");
  while (!outcomes.empty()) {
    const std::string& package = outcomes.front().package;
    const std::span<const TestOutcome> suite = outcomes.first(
        std::ranges::count(outcomes, package, &TestOutcome::package));
    Append(xml, "  <testsuite", Attribute("name", package), Totals(suite),
           ">\n");
    for (const TestOutcome& outcome : suite) AppendCase(xml, outcome);
    xml += "  </testsuite>\n";
    outcomes = outcomes.subspan(suite.size());
  }
  return xml + "</testsuites>\n";
}

}  // namespace cabin
