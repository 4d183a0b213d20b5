#include "client/reference/manual_page.h"

#include "client/syntax/help.h"
#include "common/release.h"
#include "common/strings.h"

namespace cabin {
namespace {

// A line that roff prints as it is, whatever it starts with.
std::string Line(std::string_view text) {
  return Cat("\\&", ReplaceAll(ReplaceAll(text, "\\", "\\e"), "-", "\\-"),
             '\n');
}

std::string Entry(std::string_view term, std::string_view meaning) {
  return Cat(".TP\n.B\n", Line(term), Line(meaning));
}

std::string Entry(const Option& option) {
  return Entry(Synopsis(option), Description(option));
}

std::string Head(const CommandPlace& place) {
  const std::string name = place.Name("-");
  std::string roff =
      Cat(".TH ", name, " 1 \"\" \"cabin ", ReleaseVersion(), "\"\n.SH NAME\n",
          name, " \\- ", Line(place.command().summary), ".SH SYNOPSIS\n",
          Line(UsageLine(place.path)), ".SH OPTIONS\n");
  for (const Option* option : OptionsAt(place.path)) roff += Entry(*option);
  if (!place.command().subcommands.empty()) roff += ".SH COMMANDS\n";
  return roff;
}

std::string CommandPage(const CommandPlace& place) {
  std::string roff = Head(place);
  for (const CommandPlace& subcommand : place.Subcommands()) {
    Append(roff,
           Entry(UsageLine(subcommand.path), subcommand.command().summary),
           ".RS\n");
    for (const Option& option : subcommand.command().options) {
      roff += Entry(option);
    }
    roff += ".RE\n";
  }
  return roff + ".SH SEE ALSO\n.BR cabin (1)\n";
}

}  // namespace

std::vector<ManualPage> RenderManual(const CommandPlace& root) {
  std::vector<ManualPage> pages = {{Cat(root.Name(), ".1"), Head(root)}};
  for (const CommandPlace& place : root.Subcommands()) {
    if (place.command().name == "help") continue;
    const std::string name = place.Name("-");
    pages.front().roff += Entry(Cat(name, "(1)"), place.command().summary);
    pages.push_back({Cat(name, ".1"), CommandPage(place)});
  }
  return pages;
}

}  // namespace cabin
