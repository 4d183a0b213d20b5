#include "server/build/lint/lint_tools.h"

#include <algorithm>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "common/strings.h"
#include "server/build/export/compile_commands.h"
#include "server/build/lint/clang_commands.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// Half of what Linux allows a process's arguments by default.
constexpr size_t kArgumentBytes = size_t{1} << 20;

// Runs `tool` on all of `files`: once, unless they are too many for that.
// `is_finding` tells a failure that is about the files from a breakdown.
absl::StatusOr<bool> RunOnFiles(
    View& view, const HelperTool& tool, const Words& options,
    const Words& files, absl::FunctionRef<bool(int exit_code)> is_finding,
    const LintListener& listener) {
  bool passed = true;
  for (auto file = files.begin(); file != files.end();) {
    CABIN_ASSIGN_OR_RETURN(const Path program, FindHelperTool(view, tool));
    Words argv = {program};
    argv.insert(argv.end(), options.begin(), options.end());
    listener.on_command(argv);
    for (size_t bytes = 0; file != files.end() && bytes < kArgumentBytes;
         ++file) {
      bytes += file->size() + 1 + sizeof(char*);
      argv.push_back(*file);
    }
    CABIN_ASSIGN_OR_RETURN(
        const ProcessResult result,
        RunHelperTool(view, std::move(argv), listener.on_output));
    if (result.succeeded()) continue;
    if (result.signal != 0 || !is_finding(result.exit_code)) {
      return HelperToolFailure(tool, result);
    }
    passed = false;
  }
  return passed;
}

std::set<std::string_view> SourcesOf(const ActionGraph& graph) {
  std::set<std::string_view> sources;
  for (const Action& action : graph.actions) {
    if (graph.recipe(action).kind == ActionKind::kCompile) {
      sources.insert(action.inputs.front());
    }
  }
  return sources;
}

// run-clang-tidy searches the database for each argument as a regular
// expression. An ordinary path is left as it is, so that another program can
// stand in for the tool.
std::string PatternFor(std::string_view file,
                       const std::set<std::string_view>& sources) {
  std::string pattern;
  for (const char c : file) {
    if (Contains(R"(\^$|?*+()[]{})", {&c, 1})) pattern += '\\';
    pattern += c;
  }
  const auto next = sources.upper_bound(file);
  if (next != sources.end() && next->starts_with(file)) pattern += '$';
  return pattern;
}

absl::Status WriteDatabase(const View& view, const Path& directory,
                           const ActionGraph& graph) {
  return WriteFileAndParents(directory / kCompileCommandsName,
                             RenderCompileCommands(graph),
                             view.request().umask);
}

// Tries the doubtful flags on an empty source in `scratch`. Clang can be told
// to pass over a warning that it does not know, but not any other flag.
absl::StatusOr<FlagSet> FlagsThatTidyRefuses(View& view,
                                             const ActionGraph& graph,
                                             FlagSet flags,
                                             const Path& scratch) {
  std::erase_if(flags,
                [](const std::string& flag) { return flag.starts_with("-W"); });
  if (flags.empty()) return flags;
  const Path source = scratch / "empty.cc";
  CABIN_RETURN_IF_ERROR(WriteFileAndParents(source, "", view.request().umask));
  CABIN_RETURN_IF_ERROR(
      WriteDatabase(view, scratch, TrialGraph(graph, source, flags)));
  CABIN_ASSIGN_OR_RETURN(const Path program, FindHelperTool(view, kLinter));
  std::string messages;
  CABIN_RETURN_IF_ERROR(
      RunHelperTool(view,
                    {program, "-p", scratch, "-quiet", "-j", "1",
                     "-extra-arg=-ferror-limit=0"},
                    [&](OutputStream /*stream*/, std::string_view text) {
                      messages += text;
                    })
          .status());
  return RefusedFlags(flags, messages);
}

// run-clang-tidy prints each command that it runs, even with -quiet.
OutputHandler WithoutCommands(const Path& database, OutputHandler handler) {
  return [sign = Cat(" -p=", database, ' '), handler = std::move(handler)](
             OutputStream stream, std::string_view text) {
    std::vector<std::string_view> lines = Split(text, '\n');
    std::erase_if(lines,
                  [&](std::string_view line) { return Contains(line, sign); });
    handler(stream, Join(lines, "\n"));
  };
}

}  // namespace

void NoteIfNoStyle(View& view, const Words& files) {
  if (files.empty()) return;
  std::set<Path> seen;
  for (const std::string& file : files) {
    for (Path above = Path(file).parent_path(); seen.insert(above).second;
         above = above.parent_path()) {
      if (view.Kind(above / ".clang-format") == FileKind::kFile ||
          view.Kind(above / "_clang-format") == FileKind::kFile)
        return;
    }
  }
  view.Report({.severity = Severity::kNote,
               .message = "there is no .clang-format, so the style is LLVM's"});
}

absl::StatusOr<bool> FormatFiles(View& view, const Words& files,
                                 FormatMode mode,
                                 const LintListener& listener) {
  const bool check = mode == FormatMode::kCheck;
  return RunOnFiles(
      view, kFormatter,
      check ? Words{"--style=file", "--dry-run", "-Werror"}
            : Words{"--style=file", "-i"},
      files, [&](int exit_code) { return check && exit_code == 1; }, listener);
}

Words CompiledFiles(const ActionGraph& graph, Words files) {
  const std::set<std::string_view> sources = SourcesOf(graph);
  std::erase_if(
      files, [&](const std::string& file) { return !sources.contains(file); });
  return files;
}

absl::StatusOr<bool> TidyFiles(View& view, const ActionGraph& graph,
                               const Words& files, const TidyOptions& options,
                               const LintListener& listener) {
  if (files.empty()) return true;
  const Path scratch = graph.work_directory / ".cabin-tidy";
  const absl::Cleanup remove_scratch = [&] {
    RemoveTree(scratch).IgnoreError();
  };
  const FlagSet doubtful = DoubtfulFlags(graph);
  CABIN_ASSIGN_OR_RETURN(const FlagSet refused,
                         FlagsThatTidyRefuses(view, graph, doubtful, scratch));
  const std::optional<ActionGraph> adapted = ForClang(view, graph, refused);
  if (adapted) CABIN_RETURN_IF_ERROR(WriteDatabase(view, scratch, *adapted));

  const Path& database = adapted ? scratch : graph.work_directory;
  Words arguments = {"-p", database};
  if (!doubtful.empty()) {
    for (const char* warning :
         {"unknown-warning-option", "ignored-optimization-argument",
          "unused-command-line-argument"}) {
      arguments.push_back(Cat("-extra-arg=-Wno-", warning));
    }
  }
  if (options.fix) arguments.emplace_back("-fix");
  LintListener shown = listener;
  if (!options.verbose) {
    arguments.emplace_back("-quiet");
    shown.on_output = WithoutCommands(database, listener.on_output);
  }
  // Fixes that are made at the same time may overwrite each other.
  if (const std::optional<uint32_t> jobs = options.fix ? 1 : options.jobs) {
    arguments.insert(arguments.end(), {"-j", Cat(*jobs)});
  }

  const std::set<std::string_view> sources = SourcesOf(graph);
  Words patterns;
  patterns.reserve(files.size());
  for (const std::string& file : files) {
    patterns.push_back(PatternFor(file, sources));
  }
  return RunOnFiles(
      view, kLinter, arguments, patterns,
      [](int /*exit_code*/) { return true; }, shown);
}

}  // namespace cabin
