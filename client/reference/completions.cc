#include "client/reference/completions.h"

#include <algorithm>

#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

// Every script but zsh's reads the words typed so far to find the command's
// path, and then looks up what may follow it.

bool TakesValue(const Option& option) {
  return option.kind != Option::Kind::kFlag;
}

// A word that leads from one command to another.
struct Step {
  std::string from_and_word;  // "cabin,b"
  std::string to;             // "cabin build"
};

std::vector<Step> Steps(const CommandPlace& root) {
  std::vector<Step> steps;
  for (const CommandPlace& place : root.Flattened()) {
    for (const CommandPlace& subcommand : place.Subcommands()) {
      for (const std::string& name : NamesOf(subcommand.command())) {
        steps.push_back({Cat(place.Name(), ',', name), subcommand.Name()});
      }
    }
  }
  return steps;
}

struct Candidate {
  std::string word;
  std::string description;
};

std::vector<Candidate> WordCandidates(const CommandPlace& place) {
  std::vector<Candidate> candidates;
  for (const CommandPlace& subcommand : place.Subcommands()) {
    candidates.push_back(
        {subcommand.command().name, subcommand.command().summary});
  }
  for (const Option* positional : place.Arguments()) {
    for (const std::string& choice : positional->choices) {
      candidates.push_back({choice, positional->help});
    }
  }
  return candidates;
}

std::vector<Candidate> FlagCandidates(const CommandPlace& place) {
  std::vector<Candidate> candidates;
  for (const Option* option : place.NamedOptions()) {
    for (const std::string& flag : SpellingsOf(*option)) {
      candidates.push_back({flag, option->help});
    }
  }
  return candidates;
}

std::vector<Candidate> AllCandidates(const CommandPlace& place) {
  std::vector<Candidate> candidates = WordCandidates(place);
  std::ranges::move(FlagCandidates(place), std::back_inserter(candidates));
  return candidates;
}

std::string BashWords(const std::vector<Candidate>& candidates) {
  std::string words;
  for (const Candidate& candidate : candidates) {
    Append(words, candidate.word, ' ');
  }
  return Cat('\'', Trim(words), '\'');
}

std::string Bash(const CommandPlace& root) {
  std::string steps;
  for (const Step& step : Steps(root)) {
    Append(steps, "      '", step.from_and_word, "') command='", step.to,
           "' ;;\n");
  }
  std::string offers;
  for (const CommandPlace& place : root.Flattened()) {
    Append(offers, "    '", place.Name(),
           ",')\n      words=", BashWords(WordCandidates(place)),
           "\n      flags=", BashWords(FlagCandidates(place)), " ;;\n");
    for (const Option* option : place.NamedOptions()) {
      if (!TakesValue(*option)) continue;
      for (const std::string& flag : SpellingsOf(*option)) {
        const std::string pattern = Cat('\'', place.Name(), ',', flag, "')");
        Append(steps, "      ", pattern, " pending=$word ;;\n");
        if (option->choices.empty()) continue;
        Append(offers, "    ", pattern, " words='", Join(option->choices, " "),
               "' ;;\n");
      }
    }
  }
  return Cat(R"sh(_cabin() {
  local current=${COMP_WORDS[COMP_CWORD]} command=cabin
  local word pending= words= flags=
  COMPREPLY=()
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ $pending ]]; then
      [[ $word == = ]] || pending=
      continue
    fi
    case $command,$word in
      *,--) return 0 ;;
)sh",
             steps, R"sh(    esac
  done
  case $command,$pending in
)sh",
             offers, R"sh(  esac
  [[ $current == = ]] && current=
  [[ $current == -* ]] && words=$flags
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _cabin cabin
)sh");
}

std::string ZshFunction(const CommandPlace& place) {
  return Cat('_', place.Name("_"));
}

// The ":message:action" that ends a specification for _arguments.
std::string ZshValue(const Option& argument) {
  return Cat(':', ReplaceAll(argument.value_name, ":", "\\:"), ':',
             argument.choices.empty()
                 ? "_files"
                 : Cat('(', Join(argument.choices, " "), ')'));
}

std::vector<std::string> ZshArguments(const CommandPlace& place) {
  std::vector<std::string> specs;
  for (const Option* option : place.NamedOptions()) {
    const bool valued = TakesValue(*option);
    const std::string help =
        ReplaceAll(ReplaceAll(option->help, "[", "\\["), "]", "\\]");
    for (const std::string& flag : SpellingsOf(*option)) {
      const std::string_view joiner = flag.starts_with("--") ? "=" : "+";
      specs.push_back(Cat(option->repeatable ? "*" : "", flag,
                          valued ? joiner : "", '[', help, ']',
                          valued ? ZshValue(*option) : ""));
    }
  }
  if (!place.Subcommands().empty()) {
    specs.insert(specs.end(), {"1: :->name", "*:: :->rest"});
    return specs;
  }
  for (const Option* positional : place.Arguments()) {
    const bool takes_the_rest =
        positional->repeatable || positional->kind != Option::Kind::kPositional;
    specs.push_back(Cat(takes_the_rest ? "*" : "", ZshValue(*positional)));
    // Zsh refuses a second one.
    if (takes_the_rest) break;
  }
  return specs;
}

std::string Zsh(const CommandPlace& root) {
  std::string out = "#compdef cabin\n";
  for (const CommandPlace& place : root.Flattened()) {
    Append(out, '\n', ZshFunction(place), "() {\n",
           "  local curcontext=$curcontext state state_descr line\n",
           "  local -A opt_args\n  _arguments -s -S -C");
    for (const std::string& spec : ZshArguments(place)) {
      Append(out, " \\\n    ", ShellQuote(spec));
    }
    if (!place.Subcommands().empty()) {
      out +=
          " && return\n  case $state,$words[1] in\n    name,*)\n      local -a "
          "names=(\n";
      for (const auto& [word, description] : WordCandidates(place)) {
        Append(out, "        ", ShellQuote(Cat(word, ':', description)), '\n');
      }
      out += "      )\n      _describe command names ;;\n";
      for (const CommandPlace& subcommand : place.Subcommands()) {
        Append(out, "    rest,", Join(NamesOf(subcommand.command()), "|rest,"),
               ") ", ZshFunction(subcommand), " ;;\n");
      }
      out += "  esac";
    }
    out += "\n}\n";
  }
  return out + R"sh(
# The file is either loaded as the function _cabin, or sourced.
if [[ $funcstack[1] == _cabin ]]; then
  _cabin "$@"
else
  compdef _cabin cabin
fi
)sh";
}

std::string FishQuote(std::string_view text) {
  return Cat('\'', ReplaceAll(ReplaceAll(text, "\\", "\\\\"), "'", "\\'"),
             '\'');
}

std::string Fish(const CommandPlace& root) {
  std::string out = R"sh(function __cabin_at
    set -l found cabin
    for word in (commandline -opc)[2..]
        switch "$found,$word"
)sh";
  for (const Step& step : Steps(root)) {
    Append(out, "            case '", step.from_and_word,
           "'\n                set found '", step.to, "'\n");
  }
  out += "        end\n    end\n    test \"$found\" = \"$argv\"\nend\n\n";

  for (const CommandPlace& place : root.Flattened()) {
    const std::string rule =
        Cat("complete -c cabin -n '__cabin_at ", place.Name(), '\'');
    for (const auto& [word, description] : WordCandidates(place)) {
      Append(out, rule, " -f -a ", word, " -d ", FishQuote(description), '\n');
    }
    for (const Option* option : place.NamedOptions()) {
      out += rule;
      for (const std::string& flag : SpellingsOf(*option)) {
        out += flag.starts_with("--") ? Cat(" -l ", flag.substr(2))
                                      : Cat(" -s ", flag.substr(1));
      }
      if (!option->choices.empty()) {
        Append(out, " -x -a '", Join(option->choices, " "), '\'');
      } else if (TakesValue(*option)) {
        out += " -r -F";
      }
      Append(out, " -d ", FishQuote(option->help), '\n');
    }
  }
  return out;
}

// As PowerShell and Elvish quote.
std::string DoublingQuote(std::string_view text) {
  return Cat('\'', ReplaceAll(text, "'", "''"), '\'');
}

std::string PowerShell(const CommandPlace& root) {
  std::string out =
      R"sh(Register-ArgumentCompleter -Native -CommandName cabin -ScriptBlock {
    param($current, $ast, $cursor)
    $command = 'cabin'
    foreach ($word in $ast.CommandElements | Select-Object -Skip 1) {
        if ($word.Extent.EndOffset -ge $cursor) { break }
        switch -CaseSensitive ("$command,$word") {
)sh";
  for (const Step& step : Steps(root)) {
    Append(out, "            '", step.from_and_word, "' { $command = '",
           step.to, "' }\n");
  }
  out += "        }\n    }\n    $offers = switch ($command) {\n";
  for (const CommandPlace& place : root.Flattened()) {
    Append(out, "        '", place.Name(), "' {\n");
    for (const auto& [word, description] : AllCandidates(place)) {
      Append(out, "            @{ Word = '", word,
             "'; Help = ", DoublingQuote(description), " }\n");
    }
    out += "        }\n";
  }
  return out + R"sh(    }
    $offers | Where-Object { $_.Word.StartsWith($current) } | ForEach-Object {
        [System.Management.Automation.CompletionResult]::new(
            $_.Word, $_.Word, 'ParameterValue', $_.Help)
    }
}
)sh";
}

std::string Elvish(const CommandPlace& root) {
  std::string out =
      "set edit:completion:arg-completer[cabin] = {|@words|\n  var steps = [\n";
  for (const Step& step : Steps(root)) {
    Append(out, "    &'", step.from_and_word, "'='", step.to, "'\n");
  }
  out += "  ]\n  var offers = [\n";
  for (const CommandPlace& place : root.Flattened()) {
    Append(out, "    &'", place.Name(), "'=[\n");
    for (const auto& [word, description] : AllCandidates(place)) {
      Append(out, "      ['", word, "' ", DoublingQuote(description), "]\n");
    }
    out += "    ]\n";
  }
  return out + R"sh(  ]
  var command = cabin
  for word $words[1..-1] {
    var step = $command','$word
    if (has-key $steps $step) { set command = $steps[$step] }
  }
  for offer $offers[$command] {
    edit:complex-candidate $offer[0] &display=$offer[0]'  '$offer[1]
  }
}
)sh";
}

constexpr Shell kShells[] = {
    {"bash", "cabin.bash", Bash},    {"zsh", "_cabin", Zsh},
    {"fish", "cabin.fish", Fish},    {"powershell", "cabin.ps1", PowerShell},
    {"elvish", "cabin.elv", Elvish},
};

}  // namespace

std::span<const Shell> Shells() { return kShells; }

}  // namespace cabin
