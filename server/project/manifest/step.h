#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/diagnostic.h"
#include "common/variables.h"
#include "server/project/text/located.h"

namespace cabin {

// As a whole argument, stands for one argument per input.
inline constexpr std::string_view kInputsPlaceholder = "{inputs}";
// Makes an item of `outputs` stand for one output per input.
inline constexpr std::string_view kStemPlaceholder = "{stem}";

// A part of an item of `args`.
struct ArgumentPiece {
  enum class Kind {
    kText,
    kOut,   // "{out}", or "{out:STEP}"
    kTool,  // "{tool:NAME}"
  };

  Kind kind = Kind::kText;
  std::string text;  // The text, or the name after the colon.
};

// Any other braces, and those after a `$`, are text.
std::vector<ArgumentPiece> SplitArgument(std::string_view argument);

// A [step.NAME] table.
struct Step {
  std::string name;
  Location where;
  Located<std::string> tool;
  std::vector<Located<std::string>> args;
  std::vector<Located<std::string>> inputs;   // Paths, patterns and exclusions.
  std::vector<Located<std::string>> outputs;  // Plain paths below {out}.
  Environment variables;                      // `env-vars`
  std::vector<Located<std::string>> passed_variables;  // `pass-env`
};

// The names that the arguments give to placeholders of `kind`.
std::vector<Located<std::string>> NamesInArguments(const Step& step,
                                                   ArgumentPiece::Kind kind);

}  // namespace cabin
