#include "server/build/inputs/recipe_facts.h"

#include <algorithm>

#include "common/strings.h"
#include "server/build/graph/command_line.h"
#include "server/build/graph/words.h"
#include "server/build/inputs/debug_paths.h"
#include "server/build/inputs/source_scan.h"
#include "server/build/inputs/step_facts.h"
#include "server/build/inputs/tool_facts.h"

namespace cabin {
namespace {

// Raise this when a key would otherwise vouch for a different result: when the
// command lines gain a flag, or an input that was missed is now covered.
constexpr uint64_t kKeyFormat = 3;

// The user's own flags stay as written, since a path in one may reach the
// output. Only the directories that we add go through `spell`.
template <typename Spell>
Hasher HashCommand(const Recipe& recipe, Spell spell) {
  Hasher hasher;
  hasher.AddNumber(kKeyFormat)
      .AddNumber(IndexOf(recipe.kind))
      .AddNumber(IndexOf(recipe.language))
      .AddAll(recipe.tool_arguments)
      .AddAll(recipe.mode_flags)
      .AddAll(recipe.defines)
      .AddAll(recipe.flags)
      .Add(recipe.root_in_file_macro);
  for (const auto* list : {&recipe.include_dirs, &recipe.system_include_dirs}) {
    hasher.AddNumber(list->size());
    for (const std::string& directory : *list) hasher.Add(spell(directory));
  }
  if (recipe.form != SourceForm::kCode) hasher.AddNumber(IndexOf(recipe.form));
  if (const std::optional<PrefixHeader>& header = recipe.prefix_header) {
    hasher.Add(spell(header->path.native())).Add(spell(header->precompiled));
  }
  return hasher;
}

Digest HashEnvironment(View& view) {
  Hasher hasher;
  for (const auto& [name, value] : view.ToolEnvironment()) {
    if (RoleOf(name, view.request().environment) == VariableRole::kToolInput) {
      hasher.Add(name).Add(value);
    }
  }
  // It decides which variables are inputs.
  view.Variable("CABIN_PASS_ENV");
  return hasher.Finish();
}

void ReadDefines(const Recipe& recipe, RecipeFacts& facts) {
  std::vector<std::string_view> defines(recipe.defines.begin(),
                                        recipe.defines.end());
  defines.insert(defines.end(), facts.flags.words.begin(),
                 facts.flags.words.end());
  for (const std::string_view define : defines) {
    const size_t equals = define.find('=');
    if (equals == std::string_view::npos) continue;
    const std::string_view value = define.substr(equals + 1);
    if (const auto header = AsHeaderName(value)) {
      facts.macro_headers.emplace_back(*header);
    }
    if (Contains(value, ".incbin")) facts.reuse = Reuse::kNever;
    if (Contains(value, "__TIMESTAMP__") ||
        (!facts.date_is_pinned &&
         (Contains(value, "__DATE__") || Contains(value, "__TIME__")))) {
      facts.reuse = std::max(facts.reuse, Reuse::kInPlace);
    }
  }
}

Reuse OwnReuse(const Recipe& recipe, const FlagEffects& flags) {
  // It is huge, and holds this checkout's paths.
  if (recipe.kind == ActionKind::kPrecompile) return Reuse::kInPlace;
  if (recipe.form == SourceForm::kCode) return Reuse::kAnywhere;
  // The driver does not report directories that go straight to the assembler.
  const bool hides_directories =
      std::ranges::any_of(flags.words, [](std::string_view flag) {
        return flag == "-Xassembler" ||
               (flag.starts_with("-Wa,") && Contains(flag, ",-I"));
      });
  return hides_directories ? Reuse::kNever : Reuse::kAnywhere;
}

// Clang's assembler writes its directory where no slot is looked for.
bool AssemblesPathsInline(const Recipe& recipe, const FlagEffects& flags,
                          const ToolFacts& tool) {
  const auto is_debug = [](std::string_view flag) {
    return flag.starts_with("-g");
  };
  return tool.is_clang && recipe.form != SourceForm::kCode &&
         (std::ranges::any_of(recipe.mode_flags, is_debug) ||
          std::ranges::any_of(flags.words, is_debug));
}

// What keeps a result to one checkout, such as LTO or coverage, also puts paths
// where no slot could be filled.
bool UsesDebugSlots(const Checkout& checkout, const FlagEffects& flags) {
  return checkout.debug_paths() == DebugPaths::kEmptySlots ||
         (checkout.debug_paths() == DebugPaths::kSlots &&
          flags.reuse == Reuse::kAnywhere);
}

std::vector<std::string> DebugPathFlags(const Checkout& checkout,
                                        const Recipe& recipe,
                                        const FlagEffects& effects,
                                        const ToolFacts& tool) {
  const bool slots = UsesDebugSlots(checkout, effects);
  std::vector<std::string> flags;
  if (slots) flags = DebugSlotFlags(checkout);
  // On another machine it would record a scratch directory.
  if (tool.is_clang && (recipe.wrapper || !recipe.tool_arguments.empty())) {
    flags.push_back(
        Cat("-fdebug-compilation-dir=",
            slots ? CompilationDirectorySlot() : checkout.work_directory()));
  }
  return flags;
}

absl::StatusOr<RecipeFacts> Learn(View& view, const ActionGraph& graph,
                                  const Checkout& checkout,
                                  const Recipe& recipe) {
  std::vector<std::string> flags = recipe.tool_arguments;
  Extend(flags, recipe.flags);
  RecipeFacts facts{.kind = recipe.kind,
                    .form = recipe.form,
                    .environment = HashEnvironment(view),
                    .flags = AnalyzeFlags(view, checkout, flags)};
  CABIN_ASSIGN_OR_RETURN(const Shared<ToolFacts> tool,
                         LearnTool(view, checkout, recipe, facts.flags));
  facts.tools = tool->identity;
  if (recipe.wrapper) {
    CABIN_ASSIGN_OR_RETURN(const Digest wrapper,
                           ProgramIdentity(view, checkout, *recipe.wrapper));
    facts.tools = Hasher().Add(facts.tools).Add(wrapper).Finish();
  }
  if (AssemblesPathsInline(recipe, facts.flags, *tool)) {
    facts.flags.reuse = std::max(facts.flags.reuse, Reuse::kThisCheckout);
  }
  facts.reuse =
      std::max({facts.flags.reuse, tool->reuse, OwnReuse(recipe, facts.flags)});
  if (recipe.prefix_header) {
    facts.flags.forced_headers.push_back(recipe.prefix_header->path);
  }
  facts.date_is_pinned =
      tool->honors_source_date && view.NonEmptyVariable("SOURCE_DATE_EPOCH");
  ReadDefines(recipe, facts);
  facts.debug_path_flags = DebugPathFlags(checkout, recipe, facts.flags, *tool);

  std::vector<std::string> directories = tool->search_directories;
  if (recipe.kind == ActionKind::kLink) {
    const std::vector<std::string>& named = facts.flags.library_directories;
    directories.insert(directories.end(), named.begin(), named.end());
  } else {
    Extend(directories, facts.flags.embed_directories);
    for (const auto* list :
         {&recipe.include_dirs, &recipe.system_include_dirs}) {
      directories.insert(directories.end(), list->begin(), list->end());
    }
  }
  facts.search_path = SearchPath::Of(view, checkout, directories);

  Hasher command = HashCommand(recipe, [&](std::string_view directory) {
    return checkout.PortablePath(directory);
  });
  command.AddNumber(IndexOf(graph.path_style))
      .AddNumber(IndexOf(checkout.debug_paths()));
  if (ReadsGeneratedFiles(graph, recipe)) {
    command.Add(graph.work_directory.filename().native());
  }
  if (checkout.debug_paths() == DebugPaths::kAbsolute ||
      facts.reuse >= Reuse::kThisCheckout) {
    command.Add(checkout.identity());
  }
  facts.command = command.Finish();
  facts.all = Hasher()
                  .Add(facts.command)
                  .Add(facts.tools)
                  .Add(facts.environment)
                  .Add(facts.flags.named_files)
                  .Finish();
  return facts;
}

}  // namespace

Digest IdentityOf(const Recipe& recipe) {
  if (recipe.step) return IdentityOfStep(recipe);
  return HashCommand(recipe, std::identity())
      .Add(recipe.tool.native())
      .Add(recipe.wrapper.value_or(Path()).native())
      .Finish();
}

absl::StatusOr<Shared<RecipeFacts>> LearnRecipe(View& view,
                                                const ActionGraph& graph,
                                                const Checkout& checkout,
                                                const Recipe& recipe) {
  const Digest key = Hasher()
                         .Add(IdentityOf(recipe))
                         .Add(checkout.identity())
                         .AddNumber(IndexOf(graph.path_style))
                         .AddNumber(IndexOf(checkout.debug_paths()))
                         .Finish();
  return view.Memoize<RecipeFacts>(key.raw(), [&](View& inner) {
    return recipe.step ? LearnStep(inner, checkout, recipe)
                       : Learn(inner, graph, checkout, recipe);
  });
}

}  // namespace cabin
