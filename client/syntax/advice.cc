#include "client/syntax/advice.h"

#include <algorithm>
#include <filesystem>
#include <vector>

#include "common/shell_words.h"
#include "common/strings.h"
#include "common/url_secrets.h"

namespace cabin {
namespace {

// Lists of long names, or of commands.
constexpr std::string_view kMemberOptions =
    "workspace default-members package exclude";
constexpr std::string_view kContextOptions =
    "manifest-path index-path index-url cache-dir no-patches env dev features "
    "all-features no-default-features release profile cc cxx ar "
    "compiler-wrapper no-compiler-wrapper build-dir no-ignore-vcs";
// These may need no more than `cabin fetch` gets without `--dev`.
constexpr std::string_view kCommandsWithoutDev =
    "build check run watch install fetch vendor";

constexpr struct {
  std::string_view commands;
  std::string_view option;
  std::string_view variables;
} kPolicies[] = {
    {"fetch vendor", "offline", "CABIN_OFFLINE CABIN_NET_OFFLINE"},
    {"lock update", "locked", "CABIN_LOCKED"},
    {"fetch vendor lock update", "frozen", "CABIN_FROZEN"},
};

bool IsListed(std::string_view list, std::string_view name) {
  return std::ranges::count(SplitWords(list), name) > 0;
}

// A command in a piece of advice.
class Offer {
 public:
  Offer(const Command& root, std::string_view text) : text_(text) {
    const Command* command = &root;
    for (const std::string_view word : SplitWords(text)) {
      const auto next =
          std::ranges::find(command->subcommands, word, &Command::name);
      if (next == command->subcommands.end()) continue;
      if (command == &root) name_ = word;
      command = &*next;
      for (const Option& option : command->options) options_.push_back(&option);
    }
  }

  const std::string& text() const { return text_; }

  void TakeContext(const Invocation& invocation) {
    // `metadata` is offered to show what the selection left out.
    const bool has_members =
        name_ == "metadata" ||
        std::ranges::any_of(SplitWords(kMemberOptions),
                            [&](std::string_view name) { return Has(name); });
    const Offer written = *this;
    bool uses_dev = !IsListed(kCommandsWithoutDev, invocation.path[1]->name);
    for (const auto& [option, value] : invocation.given) {
      const std::string& name = option->long_name;
      uses_dev |= name == "dev" || name == "example";
      const bool applies = IsListed(kContextOptions, name) ||
                           (IsListed(kMemberOptions, name) && !has_members);
      if (applies && written.Accepts(*option)) Add(*option, value);
    }
    if (name_ == "fetch" && uses_dev && !Has("dev")) text_ += " --dev";
  }

  // It may have come from CABIN_ENV, which a script has and the user's shell
  // does not.
  void TakeCell(const std::string& cell) {
    const auto option = std::ranges::find(options_, "env", &Option::long_name);
    if (option != options_.end() && !Has("env")) Add(**option, cell);
  }

  void CancelPolicies(const Environment& environment) {
    const auto is_on = [&](std::string_view name) {
      return ParseBooleanVariable(
                 name, NonEmptyVariable(environment, name).value_or(""))
          .value_or(false);
    };
    for (const auto& [commands, option, variables] : kPolicies) {
      if (IsListed(commands, name_) && !Has(option) &&
          std::ranges::any_of(SplitWords(variables), is_on)) {
        Append(text_, " --no-", option);
      }
    }
  }

  // It asks for a manual, or is about another package.
  bool IsComplete() const { return Has("help") || name_ == "publish"; }

 private:
  bool Has(std::string_view option) const {
    return IsListed(text_, Cat("--", option));
  }

  // A name such as `--package` means several things, which the help tells
  // apart.
  bool Accepts(const Option& given) const {
    if (given.long_name == "index-url" && Has("index-path")) return false;
    return !Has(given.long_name) &&
           std::ranges::any_of(options_, [&](const Option* own) {
             return own->long_name == given.long_name &&
                    own->help == given.help;
           });
  }

  void Add(const Option& option, std::string value) {
    if (option.value_name == "URL" && ShownUrl(value) != value) return;
    Append(text_, " --", option.long_name);
    if (option.kind == Option::Kind::kFlag) return;
    // That one is offered with a directory to run it in.
    std::error_code error;
    if (option.value_name == "PATH" && name_ == "lock") {
      value = std::filesystem::absolute(value, error);
    }
    Append(text_, ' ', ShellQuote(value));
  }

  std::string text_;
  std::string name_;  // Of the command just below `cabin`.
  std::vector<const Option*> options_;
};

}  // namespace

std::string CompleteCommands(std::string_view advice,
                             const Invocation& invocation,
                             const std::optional<std::string>& cell,
                             const Environment& environment) {
  std::vector<std::string> pieces;
  for (const std::string_view piece : Split(advice, '`')) {
    const bool is_quoted = pieces.size() % 2 == 1;
    pieces.emplace_back(piece);
    if (!is_quoted || !piece.starts_with("cabin ") ||
        invocation.path.size() < 2)
      continue;
    Offer offer(*invocation.path.front(), piece);
    if (offer.IsComplete()) continue;
    offer.TakeContext(invocation);
    if (cell) offer.TakeCell(*cell);
    offer.CancelPolicies(environment);
    pieces.back() = offer.text();
  }
  return Join(pieces, "`");
}

}  // namespace cabin
