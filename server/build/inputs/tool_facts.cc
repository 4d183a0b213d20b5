#include "server/build/inputs/tool_facts.h"

#include <algorithm>

#include "common/shell_words.h"
#include "common/strings.h"
#include "server/build/inputs/debug_paths.h"
#include "server/runtime/process/tool_death.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

constexpr std::chrono::seconds kProbeTimeLimit(60);

// `out` has what the program prints on both streams, in English.
absl::StatusOr<ProcessResult> Probe(View& view, Words argv,
                                    const Path& directory,
                                    const Environment& extra = {}) {
  ProcessSpec spec{.argv = std::move(argv),
                   .working_directory = directory,
                   .environment = extra,
                   .umask = view.request().umask,
                   .merge_output = true,
                   .time_limit = kProbeTimeLimit};
  spec.environment.insert({{"LC_ALL", "C"}, {"PWD", directory}});
  spec.environment.merge(view.ToolEnvironment());
  return RunProcess(spec, *view.request().cancellation);
}

std::optional<std::string_view> After(std::string_view line,
                                      std::string_view prefix) {
  if (!line.starts_with(prefix)) return std::nullopt;
  return line.substr(prefix.size());
}

// Leaves out flags that change neither the tools nor their search, so that more
// recipes share one probe.
Words FlagsWorthProbing(const Words& flags) {
  Words kept;
  for (size_t i = 0; i < flags.size(); ++i) {
    const std::string& flag = flags[i];
    const bool is_operand = i > 0 && flags[i - 1].starts_with("-X");
    const bool idle = flag.size() > 2 &&
                      (flag.starts_with("-D") || flag.starts_with("-U") ||
                       flag.starts_with("-l") ||
                       (flag.starts_with("-W") && !flag.starts_with("-Wp,")));
    if (is_operand || !idle) kept.push_back(flag);
  }
  return kept;
}

class Inquiry {
 public:
  Inquiry(View& view, const Checkout& checkout, const Path& tool,
          const Words& flags)
      : view_(view), checkout_(checkout), tool_(tool), flags_(flags) {}

  // The tool may be a launcher, and any of its arguments the real one.
  absl::Status AddLaunched(const Words& arguments) {
    for (const std::string& argument : arguments) {
      if (argument.starts_with('-')) continue;
      CABIN_RETURN_IF_ERROR(AddHelper(argument));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<ToolFacts> AboutArchiving() && {
    CABIN_RETURN_IF_ERROR(AddProgram(tool_));
    return Finish();
  }

  absl::StatusOr<ToolFacts> AboutCompiling(Language language) && {
    CABIN_RETURN_IF_ERROR(AskAboutDriver());
    CABIN_ASSIGN_OR_RETURN(
        const std::string report,
        Ask({"-E", "-v", "-x", language == Language::kC ? "c" : "c++",
             "/dev/null"}));
    facts_.reuse = Reuse::kInPlace;
    bool in_search_list = false;
    for (const std::string_view line : Split(report, '\n')) {
      if (line.ends_with("search starts here:")) {
        in_search_list = true;
      } else if (line == "End of search list.") {
        facts_.reuse = Reuse::kAnywhere;
        break;
      } else if (in_search_list) {
        facts_.search_directories.emplace_back(Trim(line));
      } else {
        CABIN_RETURN_IF_ERROR(ReadReportLine(line));
      }
    }
    CABIN_RETURN_IF_ERROR(AddHelper("as"));
    return Finish();
  }

  absl::StatusOr<ToolFacts> AboutLinking(const FlagEffects& effects) && {
    CABIN_RETURN_IF_ERROR(AskAboutDriver());
    Words& directories = facts_.search_directories;
    // GNU ld looks in the second for what a shared library needs.
    for (const char* variable : {"LIBRARY_PATH", "LD_LIBRARY_PATH"}) {
      const std::string list = view_.Variable(variable).value_or("");
      for (const std::string_view entry : SplitWords(list, ":")) {
        directories.emplace_back(entry);
      }
    }
    // The linker adds those under /usr/local itself.
    directories.insert(directories.end(),
                       {"/usr/local/lib/", "/usr/local/lib64/"});
    for (const std::string& directory : library_directories_) {
      directories.push_back(directory);
      if (const auto rest = After(directory, "/usr/lib/");
          rest && !Contains(*rest, "..")) {
        directories.push_back(Cat("/usr/local/lib/", *rest));
      }
    }
    Words helpers = {"collect2", effects.linker};
    if (effects.link_time_optimization) {
      helpers.insert(helpers.end(), {"lto-wrapper", "lto1", "as"});
    }
    for (const std::string& helper : helpers) {
      CABIN_RETURN_IF_ERROR(AddHelper(helper));
    }
    return Finish();
  }

 private:
  absl::StatusOr<std::string> Ask(const Words& question) {
    Words argv = {tool_};
    argv.insert(argv.end(), flags_.begin(), flags_.end());
    argv.insert(argv.end(), question.begin(), question.end());
    CABIN_ASSIGN_OR_RETURN(
        ProcessResult result,
        Probe(view_, std::move(argv), checkout_.work_directory()));
    // Half an answer would be kept as the whole. A flag that it refuses is left
    // for the real command to report.
    if (auto help = result.succeeded() ? std::nullopt
                                       : HelpForDeath(result, result.out)) {
      const std::vector<std::string_view> lines = SplitWords(result.out, "\n");
      const auto error = std::ranges::find_if(
          lines, [](std::string_view line) { return Contains(line, "error"); });
      return FailedPrecondition(
          {.code = "cabin::toolchain::error",
           .message = Cat('`', tool_, "` ", result.DescribeExit(),
                          " when asked where it searches",
                          error == lines.end() ? "" : Cat(": ", *error)),
           .help = *std::move(help)});
    }
    return std::move(result.out);
  }

  // Where it searches, and the files that it takes its own settings from.
  absl::Status AskAboutDriver() {
    CABIN_RETURN_IF_ERROR(AddProgram(tool_));
    CABIN_ASSIGN_OR_RETURN(const std::string report,
                           Ask({"-print-search-dirs", "-v"}));
    for (const std::string_view line : Split(report, '\n')) {
      for (const char* label :
           {"Reading specs from ", "Configuration file: "}) {
        if (const auto settings = After(line, label)) {
          identity_.Add(view_.Content(Local(*settings)));
        }
      }
      for (const auto& [label, list] :
           {std::pair("programs: =", &program_directories_),
            std::pair("libraries: =", &library_directories_)}) {
        for (const std::string_view entry :
             SplitWords(After(line, label).value_or(""), ":")) {
          list->emplace_back(entry);
        }
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadReportLine(std::string_view line) {
    if (const auto quoted = After(line, "ignoring nonexistent directory \"")) {
      facts_.search_directories.emplace_back(
          quoted->substr(0, quoted->rfind('"')));
    } else if (const auto driver = After(line, "COLLECT_GCC=")) {
      // The real driver, if the tool is a script or a cache.
      facts_.honors_source_date = true;
      return AddHelper(*driver);
    } else if (const auto chosen = After(line, "Selected GCC installation: ")) {
      view_.List(Local(*chosen).parent_path());
    } else if (line.starts_with(' ') && Contains(line, "/dev/null")) {
      // Clang quotes only the words that need it.
      const Words words =
          SplitShellWords(line).value_or(Words{std::string(line)});
      for (const std::string& word : words)
        identity_.Add(checkout_.PortableText(word));
      facts_.is_clang |= Contains(line, " -cc1 ");
      facts_.honors_source_date |= Contains(line, "-source-date-epoch");
      return AddHelper(words.at(0));
    }
    return absl::OkStatus();
  }

  Path Local(std::string_view path) const {
    return Path(checkout_.work_directory()) / path;
  }

  // Drivers differ in where they look first, so every candidate counts.
  absl::Status AddHelper(std::string_view name) {
    if (Contains(name, "/")) return AddProgram(Local(name));
    for (const std::string& directory : program_directories_) {
      CABIN_RETURN_IF_ERROR(AddProgram(Local(directory) / name));
    }
    const std::optional<Path> on_path = view_.FindProgram(name);
    return on_path ? AddProgram(*on_path) : absl::OkStatus();
  }

  absl::Status AddProgram(const Path& program) {
    if (!view_.IsExecutable(program)) return absl::OkStatus();
    CABIN_ASSIGN_OR_RETURN(const Digest identity,
                           ProgramIdentity(view_, checkout_, program));
    if (std::ranges::count(programs_, identity) == 0) {
      programs_.push_back(identity);
    }
    return absl::OkStatus();
  }

  ToolFacts Finish() {
    // Their order follows from the flags, and here varies with which exist.
    Words& directories = facts_.search_directories;
    std::ranges::sort(directories);
    directories.erase(std::unique(directories.begin(), directories.end()),
                      directories.end());
    facts_.identity = identity_.AddAll(programs_).Finish();
    return std::move(facts_);
  }

  View& view_;
  const Checkout& checkout_;
  const Path& tool_;
  const Words& flags_;
  Words program_directories_;
  Words library_directories_;
  std::vector<Digest> programs_;
  Hasher identity_;
  ToolFacts facts_;
};

// The shared libraries that the loader would give `program`.
absl::StatusOr<Words> LibrariesOf(View& view, const Path& program) {
  view.Content(program);
  view.Content(Path("/etc/ld.so.cache"));
  const std::string search = view.Variable("LD_LIBRARY_PATH").value_or("");
  for (const std::string_view directory : SplitWords(search, ":")) {
    if (directory.starts_with('/')) view.List(directory);
  }
  // The loader lists them and stops. A static program prints its version.
  CABIN_ASSIGN_OR_RETURN(const ProcessResult listing,
                         Probe(view, {program, "--version"}, "/",
                               {{"LD_TRACE_LOADED_OBJECTS", "1"}}));
  Words libraries;
  for (const std::string_view line : Split(listing.out, '\n')) {
    const size_t begin = line.find("=> /");
    const size_t end = line.rfind(" (0x");
    if (begin == std::string_view::npos || end < begin) continue;
    view.Content(
        Path(libraries.emplace_back(line.substr(0, end).substr(begin + 3))));
  }
  return libraries;
}

}  // namespace

absl::StatusOr<Digest> ProgramIdentity(View& view, const Checkout& checkout,
                                       const Path& program) {
  const Path real = view.RealPath(program).value_or(program);
  CABIN_ASSIGN_OR_RETURN(
      const Shared<Words> libraries,
      view.Memoize<Words>(Cat("libraries of ", real), [&](View& inner) {
        return LibrariesOf(inner, real);
      }));
  // One file may be several tools, told apart by the name it is run under.
  Hasher hasher;
  hasher.Add(program.filename().native())
      .Add(PortableContent(view, checkout, view.Find(program.native())));
  for (const std::string& library : *libraries) {
    hasher.Add(PortableContent(view, checkout, view.Find(library)));
  }
  return hasher.Finish();
}

absl::StatusOr<Shared<ToolFacts>> LearnTool(View& view,
                                            const Checkout& checkout,
                                            const Recipe& recipe,
                                            const FlagEffects& flags) {
  const ActionKind kind =
      ReadsSources(recipe.kind) ? ActionKind::kCompile : recipe.kind;
  // The tool's own arguments come first, and may be meant for a launcher.
  const Words probed = recipe.tool_arguments.empty()
                           ? FlagsWorthProbing(flags.words)
                           : flags.words;
  const Digest key = Hasher()
                         .AddNumber(IndexOf(kind))
                         .AddNumber(IndexOf(recipe.language))
                         .Add(recipe.tool.native())
                         .AddAll(probed)
                         .Add(flags.named_files)
                         .Add(flags.linker)
                         .AddNumber(flags.link_time_optimization ? 1 : 0)
                         .Add(checkout.identity())
                         .Finish();
  return view.Memoize<ToolFacts>(
      key.raw(), [&](View& inner) -> absl::StatusOr<ToolFacts> {
        Inquiry inquiry(inner, checkout, recipe.tool, probed);
        CABIN_RETURN_IF_ERROR(inquiry.AddLaunched(recipe.tool_arguments));
        if (kind == ActionKind::kArchive) {
          return std::move(inquiry).AboutArchiving();
        }
        return kind == ActionKind::kLink
                   ? std::move(inquiry).AboutLinking(flags)
                   : std::move(inquiry).AboutCompiling(recipe.language);
      });
}

}  // namespace cabin
