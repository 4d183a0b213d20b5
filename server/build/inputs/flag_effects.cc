#include "server/build/inputs/flag_effects.h"

#include <algorithm>

#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

constexpr int kDeepestResponseFile = 8;

enum class Operand {
  kInput,          // If it names a file at all.
  kOutput,         // The tool writes it.
  kRequiredInput,  // Unless it is a regular file, the tool chooses what to
                   // read.
};

struct FlagRule {
  std::string_view prefix;
  Reuse reuse = Reuse::kAnywhere;
  std::string_view side_extension = {};
  Operand operand = Operand::kInput;
};

using enum Reuse;
constexpr FlagRule kRules[] = {
    {"--coverage", kInPlace, ".gcno"},
    {"-coverage", kInPlace, ".gcno"},
    {"-ftest-coverage", kInPlace, ".gcno"},
    {"-gsplit-dwarf", kInPlace, ".dwo"},
    {"-fstack-usage", kInPlace, ".su"},
    {"-fcallgraph-info", kInPlace, ".ci"},
    {"-ftime-trace", kInPlace, ".json", Operand::kOutput},
    {"-save-temps", kInPlace},
    {"--save-temps", kInPlace},
    {"-fsave-optimization-record", kInPlace},
    {"-fdiagnostics-format=json-file", kInPlace},
    {"-fdiagnostics-format=sarif-file", kInPlace},
    {"-fdump-", kInPlace, "", Operand::kOutput},
    {"-fopt-info", kInPlace, "", Operand::kOutput},
    {"-foptimization-record-file", kInPlace, "", Operand::kOutput},
    {"-aux-info", kInPlace, "", Operand::kOutput},
    {"--serialize-diagnostics", kInPlace, "", Operand::kOutput},
    {"-MJ", kInPlace, "", Operand::kOutput},
    {"-Map", kInPlace, "", Operand::kOutput},
    {"--Map", kInPlace, "", Operand::kOutput},
    {"--out-implib", kInPlace, "", Operand::kOutput},
    {"-al", kInPlace, "", Operand::kOutput},
    {"-ad", kInPlace, "", Operand::kOutput},
    {"-ah", kInPlace, "", Operand::kOutput},

    // These put paths into the output, compressed or hashed.
    {"-flto", kThisCheckout},
    {"-fprofile-arcs", kThisCheckout},
    {"-fprofile-generate", kThisCheckout},
    {"-fcoverage-mapping", kThisCheckout},
    {"-frecord-", kThisCheckout},
    {"-grecord-command-line", kThisCheckout},
    // Most do, and GCC's traces would not join a name to its directory.
    {"-fsanitize=", kThisCheckout},

    {"-fprofile-use", kThisCheckout, "", Operand::kRequiredInput},
    {"-fprofile-instr-use", kAnywhere, "", Operand::kRequiredInput},
    {"-fprofile-sample-use", kAnywhere, "", Operand::kRequiredInput},
    {"-fauto-profile", kAnywhere, "", Operand::kRequiredInput},
    {"-fplugin=", kAnywhere, "", Operand::kRequiredInput},
    {"-fbranch-probabilities", kNever},
    {"-fmodule", kNever},
    {"-fprebuilt-module-path", kNever},
    // Takes the depfile from us.
    {"-MF", kNever, "", Operand::kOutput},
    {"--dependency-file", kNever, "", Operand::kOutput},
};

// Options of the above whose operand is a word of its own.
constexpr std::string_view kSeparateOutputs[] = {
    "-aux-info", "--serialize-diagnostics", "-MJ",         "-MF", "-Map",
    "--Map",     "--dependency-file",       "--out-implib"};

class Analysis {
 public:
  Analysis(View& view, const Checkout& checkout)
      : view_(view),
        checkout_(checkout),
        work_directory_(view.Find(checkout.work_directory())) {}

  FlagEffects Run(const Words& flags) && {
    effects_.words = Expand(flags, 0);
    const Words options = Expand(Unwrap(effects_.words), 0);
    for (size_t i = 0; i < options.size(); ++i) {
      Examine(options[i], i > 0 ? options[i - 1] : "");
    }
    effects_.named_files = named_files_.Finish();
    return std::move(effects_);
  }

 private:
  File Locate(std::string_view name) {
    return view_.files().Find(work_directory_, name);
  }

  bool AddIfFile(std::string_view name) {
    File file = Locate(name);
    if (view_.Kind(file) != FileKind::kFile) return false;
    named_files_.Add(checkout_.PortablePath(PathOf(file)))
        .Add(view_.Content(file));
    return true;
  }

  void Limit(Reuse reuse) { effects_.reuse = std::max(effects_.reuse, reuse); }

  Words Expand(const Words& words, int depth) {
    Words expanded;
    for (const std::string& word : words) {
      if (!word.starts_with('@') || !AddIfFile(word.substr(1))) {
        expanded.push_back(word);
        continue;
      }
      const std::optional<Words> inner = SplitShellWords(
          view_.Read(PathOf(Locate(word.substr(1)))).value_or(""));
      if (!inner || depth == kDeepestResponseFile) {
        Limit(kNever);
        continue;
      }
      std::ranges::move(Expand(*inner, depth + 1),
                        std::back_inserter(expanded));
    }
    return expanded;
  }

  // Replaces -Wl,a,b and its kin by what the inner tool gets.
  Words Unwrap(const Words& words) {
    Words options;
    for (const std::string& word : words) {
      if (word.starts_with("-Wl,") || word.starts_with("-Wa,") ||
          word.starts_with("-Wp,")) {
        if (word.starts_with("-Wp,-M")) Limit(kNever);
        for (const std::string_view piece :
             SplitWords(std::string_view(word).substr(4), ",")) {
          options.emplace_back(piece);
        }
      } else if (!word.starts_with("-X")) {
        options.push_back(word);
      }
    }
    return options;
  }

  void Examine(std::string_view word, std::string_view previous) {
    if (std::ranges::count(kSeparateOutputs, previous) > 0) {
      effects_.side_files.push_back(Locate(word));
    } else if (previous == "-include" || previous == "-imacros") {
      effects_.forced_headers.emplace_back(word);
    } else if (previous == "--embed-dir" || previous == "--embed-directory") {
      effects_.embed_directories.emplace_back(word);
    } else if (previous == "-L" || previous == "-rpath-link") {
      effects_.library_directories.emplace_back(word);
    } else if (!word.starts_with('-')) {
      AddIfFile(word);
    } else if (!word.starts_with("-D") && !word.starts_with("-W")) {
      ExamineOption(word);
    }
  }

  // As text, which is how a prefix map matches.
  bool OverlapsCheckout(std::string_view prefix) const {
    const auto overlaps = [&](std::string_view directory) {
      return !directory.empty() &&
             (directory.starts_with(prefix) || prefix.starts_with(directory));
    };
    return overlaps(checkout_.root()) || overlaps(checkout_.work_directory()) ||
           overlaps(checkout_.source_cache());
  }

  void ExamineOption(std::string_view option) {
    const size_t equals = option.find('=');
    std::string_view operand =
        equals == std::string_view::npos ? "" : option.substr(equals + 1);
    if (option.starts_with("-T")) operand = option.substr(2);
    if (option.starts_with("-flto")) effects_.link_time_optimization = true;
    if (option.substr(0, equals).ends_with("-prefix-map") &&
        OverlapsCheckout(operand.substr(0, operand.find('=')))) {
      // What it leaves of a path differs between checkouts, and is not noticed
      // in the output.
      Limit(kThisCheckout);
    }
    if (option.starts_with("-L") && option.size() > 2) {
      effects_.library_directories.emplace_back(option.substr(2));
    } else if (option.starts_with("--library-path=")) {
      effects_.library_directories.emplace_back(operand);
    } else if (option.starts_with("--embed-dir") && !operand.empty()) {
      effects_.embed_directories.emplace_back(operand);
    } else if (option.starts_with("--include=")) {
      effects_.forced_headers.emplace_back(operand);
    } else if (option.starts_with("-include") && option.size() > 8) {
      effects_.forced_headers.emplace_back(option.substr(8));
    } else if (option.starts_with("--ld-path=")) {
      effects_.linker = operand;
    } else if (option.starts_with("-fuse-ld=")) {
      effects_.linker = Cat(operand.starts_with('/') ? "" : "ld.", operand);
    }

    const auto* const found = std::ranges::find_if(
        kRules,
        [&](const FlagRule& r) { return option.starts_with(r.prefix); });
    const FlagRule rule = found == std::end(kRules) ? FlagRule() : *found;
    Limit(rule.reuse);
    if (!rule.side_extension.empty()) {
      effects_.side_extensions.emplace_back(rule.side_extension);
    }
    if (rule.operand == Operand::kOutput) {
      if (!operand.empty()) effects_.side_files.push_back(Locate(operand));
      return;
    }
    bool names_file = !operand.empty() && AddIfFile(operand);
    if (operand.find_first_of(",=") != std::string_view::npos) {
      for (const std::string_view piece : SplitWords(operand, ",=")) {
        names_file |= AddIfFile(piece);
      }
    }
    if (rule.operand == Operand::kRequiredInput && !names_file) Limit(kNever);
  }

  View& view_;
  const Checkout& checkout_;
  File work_directory_;
  Hasher named_files_;
  FlagEffects effects_;
};

}  // namespace

FlagEffects AnalyzeFlags(View& view, const Checkout& checkout,
                         const Words& flags) {
  return Analysis(view, checkout).Run(flags);
}

}  // namespace cabin
