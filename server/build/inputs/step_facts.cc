#include "server/build/inputs/step_facts.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "common/file_head.h"
#include "common/strings.h"
#include "server/build/graph/step_command.h"
#include "server/build/inputs/debug_paths.h"
#include "server/build/inputs/tool_facts.h"

namespace cabin {
namespace {

// Raise this when a key would otherwise vouch for a different bundle.
constexpr uint64_t kStepFormat = 1;
// Scripts that name scripts, as far as Linux follows them.
constexpr int kMostInterpreters = 4;
// Holds the `#!` line of a script, or the loader's name in a program.
constexpr size_t kHeadSize = 4096;

std::optional<Path> InterpreterOf(View& view, std::string_view head) {
  const std::vector<std::string_view> words = InterpreterWords(head);
  if (words.empty() || !words.front().starts_with('/')) return std::nullopt;
  if (!words.front().ends_with("/env")) return words.front();
  const auto name = std::find_if(words.begin() + 1, words.end(), [](auto word) {
    return !word.starts_with('-') && !Contains(word, "=");
  });
  return name == words.end() ? std::nullopt : view.FindProgram(Trim(*name));
}

// Covers a program, its interpreter and their shared libraries. Unlike a
// compiler, a generator is never run just to be asked its version.
absl::StatusOr<Digest> IdentityOfGenerator(View& view, const Checkout& checkout,
                                           const Path& generator) {
  Hasher hasher;
  std::optional<Path> program = generator;
  for (int hops = 0; program && hops <= kMostInterpreters; ++hops) {
    hasher.Add(PortableContent(view, checkout, view.Find(program->native())));
    const std::string head = ReadHead(*program, kHeadSize);
    if (head.starts_with("\177ELF") && Contains(head, "/ld") &&
        Contains(head, ".so") && view.IsExecutable(*program)) {
      CABIN_ASSIGN_OR_RETURN(const Digest loaded,
                             ProgramIdentity(view, checkout, *program));
      hasher.Add(loaded);
    }
    program = InterpreterOf(view, head);
  }
  return hasher.Finish();
}

// `request` with the search paths that the step sets. A stranger's must not
// reach the loader outside the sandbox.
Request WithSearchPathsOf(const StepRecipe& step, Request request) {
  for (const char* name : {"PATH", "LD_LIBRARY_PATH"}) {
    const auto own = step.variables.find(name);
    if (step.sandbox || own == step.variables.end()) continue;
    std::vector<std::string> directories;
    for (const std::string_view entry : SplitWords(own->second, ":")) {
      directories.push_back(step.directory / entry);
    }
    request.environment[name] = Join(directories, ":");
  }
  return request;
}

absl::StatusOr<Digest> IdentityOfTools(View& view, const Checkout& checkout,
                                       const StepRecipe& step) {
  const Request request = WithSearchPathsOf(step, view.request());
  View seen = view.ForkFor(request);
  Hasher tools;
  absl::Status status;
  for (const Path& program : step.trusted_programs) {
    const absl::StatusOr<Digest> identity =
        IdentityOfGenerator(seen, checkout, program);
    status.Update(identity.status());
    tools.Add(identity.value_or(Digest()));
  }
  // It depends on the same settings, but as the caller has them.
  Trace trace = *seen.TakeTrace();
  for (SettingUse& use : trace.settings) {
    use.value = use.setting.ValueIn(view.request());
  }
  view.Use(std::make_shared<const Trace>(std::move(trace)));
  CABIN_RETURN_IF_ERROR(status);
  return tools.Finish();
}

Digest HashVariables(const StepRecipe& step) {
  Hasher hasher;
  for (const Environment* variables :
       {&step.variables, &step.passed_variables}) {
    hasher.AddNumber(variables->size());
    for (const auto& [name, value] : *variables) hasher.Add(name).Add(value);
  }
  return hasher.Finish();
}

Digest HashCommand(const Checkout& checkout, const StepRecipe& step) {
  Hasher hasher;
  hasher.AddNumber(kStepFormat)
      .Add(checkout.PortablePath(step.directory.native()))
      .AddAll(step.outputs)
      .AddNumber(step.arguments.size());
  for (const std::string& argument : step.arguments) {
    hasher.Add(checkout.PortableText(argument));
  }
  if (const std::optional<Sandbox>& sandbox = step.sandbox) {
    hasher.AddNumber(IndexOf(sandbox->home))
        .AddNumber(sandbox->network == Sandbox::Network::kDenied ? 0 : 1);
    // What it finds in a home directory is not for others.
    if (sandbox->home != Sandbox::Home::kHidden)
      hasher.Add(checkout.identity());
  }
  return hasher.Finish();
}

}  // namespace

absl::StatusOr<RecipeFacts> LearnStep(View& view, const Checkout& checkout,
                                      const Recipe& recipe) {
  const StepRecipe& step = *recipe.step;
  CABIN_ASSIGN_OR_RETURN(const Digest tools,
                         IdentityOfTools(view, checkout, step));
  RecipeFacts facts{.kind = recipe.kind,
                    .command = HashCommand(checkout, step),
                    .tools = tools,
                    .environment = HashVariables(step),
                    .search_path = SearchPath::Of(view, checkout, {})};
  if (step.sandbox && step.sandbox->home != Sandbox::Home::kHidden) {
    facts.reuse = Reuse::kThisCheckout;
  }
  facts.all = Hasher()
                  .Add(facts.command)
                  .Add(facts.tools)
                  .Add(facts.environment)
                  .Finish();
  return facts;
}

Digest IdentityOfStep(const Recipe& recipe) {
  const StepRecipe& step = *recipe.step;
  Hasher hasher;
  for (const Path& program : step.trusted_programs)
    hasher.Add(program.native());
  if (step.sandbox) hasher.AddNumber(IndexOf(step.sandbox->network));
  return hasher.AddAll(StepCommand(recipe))
      .Add(step.directory.native())
      .AddAll(step.outputs)
      .Add(HashVariables(step))
      .Finish();
}

}  // namespace cabin
