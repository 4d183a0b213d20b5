#include "server/build/execute/tool_run.h"

#include <unistd.h>

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "common/double_quoted.h"
#include "common/path.h"
#include "common/strings.h"
#include "server/build/execute/distcc.h"
#include "server/build/execute/kept_outputs.h"
#include "server/build/graph/command_line.h"
#include "server/build/inputs/debug_paths.h"
#include "server/build/inputs/depfile.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// Well under the kernel's limit, which the driver's own additions count toward.
constexpr size_t kLongestCommand = size_t{512} << 10;
constexpr std::string_view kLinkerDepfileOption = "--dependency-file";

// The exported command, and what only we need: colour, which is removed later
// for those who do not want it, a full list of what was read, and debug
// information that checkouts can share.
Words ExecutedCommand(const ActionGraph& graph, const Action& action,
                      const RecipeFacts& facts) {
  const Recipe& recipe = graph.recipe(action);
  Words words = WrappedCommandLine(graph, action);
  if (recipe.kind == ActionKind::kLink) {
    words.emplace_back("-Xlinker");
    words.push_back(Cat(kLinkerDepfileOption, '=', DepfilePath(graph, action)));
  } else if (ReadsSources(recipe.kind)) {
    // It would leave system headers out.
    std::erase(words, "-MMD");
    words.insert(std::ranges::find(words, "-MD"), "-fdiagnostics-color=always");
    words.insert(std::ranges::find(words, "-MD"),
                 facts.debug_path_flags.begin(), facts.debug_path_flags.end());
    if (UsesDistcc(recipe) && !IsDistributed(recipe, facts.flags)) {
      words.erase(words.begin());
    }
  }
  return words;
}

// Moves the inputs of an archive or link into the file `path`.
absl::Status UseResponseFile(const Action& action, const std::string& path,
                             Words& words) {
  std::string text;
  for (const std::string& input : action.inputs) {
    Append(text, DoubleQuoted(input), '\n');
  }
  const auto inputs = std::ranges::search(words, action.inputs);
  words.insert(words.erase(inputs.begin(), inputs.end()), Cat('@', path));
  return WriteFileAtomically(path, text, 0600);
}

// GNU ld lists a script by the name that it searched for, and LLD drops each
// `..` from a path without following links.
std::vector<File> MeaningsOf(View& view, const SearchPath& search_path,
                             const Path& listed) {
  std::vector<File> found;
  search_path.FindAll(
      view, (listed.is_relative() ? listed : listed.filename()).native(),
      found);
  return found;
}

std::optional<InputList> ListedInputs(View view, const ActionGraph& graph,
                                      const Checkout& checkout,
                                      const Action& action,
                                      const SearchPath& search_path) {
  const ActionKind kind = graph.recipe(action).kind;
  if (kind == ActionKind::kArchive ||
      graph.recipe(action).form == SourceForm::kAssembly) {
    return InputList();
  }
  const absl::StatusOr<std::string> text = ReadFile(DepfilePath(graph, action));
  if (!text.ok()) return std::nullopt;
  const std::optional<Words> names = kind == ActionKind::kLink
                                         ? ParseLinkerDepfile(*text)
                                         : ParseCompilerDepfile(*text);
  if (!names || names->empty()) return std::nullopt;

  absl::flat_hash_set<File> seen = {view.Find(action.output)};
  for (const std::string& input : action.inputs) seen.insert(view.Find(input));
  File directory = view.Find(checkout.work_directory());
  Words paths;
  const auto add = [&](File file) {
    if (seen.insert(file).second) {
      paths.push_back(checkout.PortablePath(PathOf(file)));
    }
  };
  for (const std::string& name : *names) {
    if (name == kEmptySource) continue;
    if (const std::optional<File> file =
            FindListedFile(view, directory, name)) {
      add(*file);
      continue;
    }
    if (kind != ActionKind::kLink) return std::nullopt;
    const std::vector<File> meanings = MeaningsOf(view, search_path, name);
    // The temporary objects of link-time optimisation are gone by now.
    if (meanings.empty() && !name.ends_with(".o")) return std::nullopt;
    std::ranges::for_each(meanings, add);
  }
  return InputList::Of(std::move(paths));
}

absl::StatusOr<ProcessResult> Execute(const Request& request,
                                      const ActionGraph& graph,
                                      const Action& action,
                                      const RecipeFacts& facts,
                                      std::function<bool()> others_need_it) {
  ProcessSpec spec{.argv = ExecutedCommand(graph, action, facts),
                   .working_directory = graph.work_directory,
                   .environment = ToolVariables(request.environment),
                   .umask = request.umask,
                   .limits = request.limits,
                   .merge_output = true,
                   .others_need_it = std::move(others_need_it)};
  // Compilers record this spelling of the directory, which the prefix map has.
  spec.environment["PWD"] = graph.work_directory;
  // Messages are parsed, and cached for users of every language.
  spec.environment["LANGUAGE"] = "en";
  // In direct mode these caches miss a header that starts to shadow another,
  // and our own cache has already answered whatever that mode could.
  spec.environment.erase("CCACHE_DIRECT");
  spec.environment["CCACHE_NODIRECT"] = "1";
  spec.environment["SCCACHE_DIRECT"] = "false";

  size_t length = 0;
  for (const std::string& input : action.inputs) length += input.size() + 9;
  const std::string response_file = Cat(action.output, "@inputs");
  if (length > kLongestCommand) {
    CABIN_RETURN_IF_ERROR(UseResponseFile(action, response_file, spec.argv));
  }
  absl::StatusOr<ProcessResult> result =
      RunProcess(spec, *request.cancellation);
  if (graph.recipe(action).kind == ActionKind::kLink && result.ok() &&
      !result->succeeded() && Contains(result->out, kLinkerDepfileOption)) {
    // A linker from before 2020.
    spec.argv.resize(spec.argv.size() - 2);
    result = RunProcess(spec, *request.cancellation);
  }
  if (length > kLongestCommand) unlink(response_file.c_str());
  return result;
}

}  // namespace

absl::Status RemoveOutput(const Request& request, const ActionGraph& graph,
                          const Action& action) {
  UniqueFd lock;
  if (graph.recipe(action).kind == ActionKind::kLink) {
    CABIN_ASSIGN_OR_RETURN(lock, LockForReplacing(action.output, request));
  }
  if (unlink(action.output.c_str()) != 0 && errno != ENOENT) {
    return FileError("replace", action.output, errno);
  }
  return absl::OkStatus();
}

absl::Status PrepareDirectoryFor(const View& view, const std::string& output) {
  View scratch = view.Fork();
  File directory = ParentOf(scratch.Find(output));
  if (scratch.Kind(directory) == FileKind::kDirectory) return absl::OkStatus();
  return CreateDirectories(PathOf(directory), 0777 & ~view.request().umask);
}

absl::StatusOr<ToolRun> RunTool(const View& view, const ActionGraph& graph,
                                const Checkout& checkout, const Action& action,
                                const RecipeFacts& facts,
                                std::function<bool()> others_need_it) {
  const Request& request = view.request();
  const std::string depfile = DepfilePath(graph, action);
  CABIN_RETURN_IF_ERROR(PrepareDirectoryFor(view, action.output));
  // An archiver would add to the old file, and any tool might write through a
  // link to it or find it busy running.
  CABIN_RETURN_IF_ERROR(RemoveOutput(request, graph, action));
  const bool has_depfile = graph.recipe(action).kind != ActionKind::kArchive;
  if (has_depfile) unlink(depfile.c_str());
  // The new object's counters could not be added to the old one's.
  if (std::ranges::count(facts.flags.side_extensions, ".gcno") > 0 &&
      graph.recipe(action).kind == ActionKind::kCompile) {
    unlink(Path(action.output).replace_extension(".gcda").c_str());
  }
  if (graph.recipe(action).kind == ActionKind::kLink) {
    // If GNU ld could not create it, the reason that it gives is "no error".
    CABIN_RETURN_IF_ERROR(WriteFileAnew(depfile, "", 0666 & ~request.umask));
  }

  absl::StatusOr<ProcessResult> process =
      Execute(request, graph, action, facts, std::move(others_need_it));
  const bool succeeded = process.ok() && process->succeeded();
  if (!succeeded) {
    unlink(action.output.c_str());
  } else if (graph.recipe(action).kind == ActionKind::kCheck) {
    CABIN_RETURN_IF_ERROR(
        WriteFileAtomically(action.output, "", 0666 & ~request.umask));
  }
  view.files().Sync();
  std::optional<InputList> inputs;
  if (succeeded) {
    inputs =
        ListedInputs(view.Fork(), graph, checkout, action, *facts.search_path);
  }
  if (has_depfile) unlink(depfile.c_str());
  if (!process.ok()) return process.status();
  process->out = WithoutDebugSlots(std::move(process->out), checkout);
  return ToolRun{.process = *std::move(process), .inputs = std::move(inputs)};
}

}  // namespace cabin
