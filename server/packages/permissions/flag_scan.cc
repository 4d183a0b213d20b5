#include "server/packages/permissions/flag_scan.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "common/strings.h"

namespace cabin {
namespace {

// Each list is of words, in which a final `*` matches any ending.

// These look like members of the harmless families.
constexpr std::string_view kLookAlikes =
    "-fplugin* -fpass-plugin* -fmodule* -fprebuilt* -fcompare-debug* "
    "-foffload* -fopenmp-target* -fcuda* -fhip* -fsycl* -fdump* -gcc* -gen* "
    "-load* -mllvm* -mmlir* -module*";

constexpr std::string_view kHarmlessToDriver =
    "-D* -U* -I* -L* -l* -O* -W* -f* -g* -m* -x* -std=* --std=* -stdlib=* "
    "-include* -imacros* -isystem* -iquote* -idirafter* -pedantic* -ansi -w "
    "-trigraphs -pipe -pthread* -static* -shared* -pie -no-pie -rdynamic -s "
    "-u -z -nostd* -nodefaultlibs -nostartfiles --param* --coverage -pg -arch "
    "-Qunused-arguments -Qn --pedantic* -undef "
    // As MSVC takes them, in tables for Windows.
    "-EH* -Zc:* -bigobj -permissive- -utf-8 -wd*";

constexpr std::string_view kHarmlessToLinker =
    "-L* -l* -O* -z* -E -s -S -u -x -( -) -Bstatic -Bdynamic -Bsymbolic "
    "-Bsymbolic-functions -rpath* --rpath* -soname* --soname* --no-* --warn-* "
    "--allow-* --as-needed --gc-sections --whole-archive --start-group "
    "--end-group --push-state --pop-state --export-dynamic* -export-dynamic "
    "--exclude-libs* --version-script* --dynamic-list* --build-id* "
    "--hash-style* --sort-* --strip-* --icf* --undefined* --enable-new-dtags "
    "--disable-new-dtags --fatal-warnings -dead_strip -framework -undefined "
    "-as-needed -gc-sections -no-undefined -version-script* --relax "
    "--compress-debug-sections* --copy-dt-needed-entries --default-symver "
    "--discard-* --eh-frame-hdr --gdb-index --print-gc-sections "
    "--unresolved-symbols* --export-all-symbols --stack --subsystem "
    "-headerpad*";

// The tools behind the driver, and the flags that pass words on to them.
struct InnerTool {
  std::string_view list_prefix;  // Empty if there is none.
  std::string_view word_flag;
  std::string_view harmless;
};
constexpr InnerTool kInnerTools[] = {
    {"-Wl,", "-Xlinker", kHarmlessToLinker},
    {"-Wa,", "-Xassembler",
     "-I* -m* --32 --64 --noexecstack --gdwarf* --no-warn --fatal-warnings "
     "--compress-debug-sections*"},
    {"-Wp,", "-Xpreprocessor", "-D* -U* -I* -fopenmp"},
    {"", "-Xclang", "-fno-* -fopenmp"},
};

bool IsAmong(std::string_view word, std::string_view patterns) {
  return std::ranges::any_of(SplitWords(patterns), [&](std::string_view one) {
    if (!one.ends_with('*')) return word == one;
    return word.starts_with(one.substr(0, one.size() - 1));
  });
}

// A tool reads "@file" as more flags, and a driver may make a word of its own
// from the end of a flag. Only a macro's value is safe from that.
bool NamesResponseFile(std::string_view word) {
  if (word.starts_with("-D")) word = word.substr(0, word.find('='));
  return Contains(word, "@");
}

// Such as -fuse-ld=/a/program and -fopt-info=../a/file.
bool FeatureNamesPath(std::string_view word) {
  return word.starts_with("-f") && Contains(word, "/") &&
         !Contains(word.substr(0, word.find('=')), "-prefix-map");
}

// A word without a dash is an input or an operand, and its flag is judged.
bool IsHarmless(std::string_view word, std::string_view harmless) {
  if (NamesResponseFile(word)) return false;
  return !word.starts_with('-') ||
         (IsAmong(word, harmless) && !IsAmong(word, kLookAlikes) &&
          !FeatureNamesPath(word));
}

class FlagScanner {
 public:
  FlagFindings Run(const std::vector<std::string>& flags) && {
    for (size_t i = 0; i < flags.size(); ++i) {
      const std::string_view flag = flags[i];
      const auto* const inner =
          std::ranges::find_if(kInnerTools, [&](const InnerTool& tool) {
            return tool.word_flag == flag
                       ? i + 1 < flags.size()
                       : !tool.list_prefix.empty() &&
                             flag.starts_with(tool.list_prefix);
          });
      if (inner == std::end(kInnerTools)) {
        Judge(flag, {flag}, kHarmlessToDriver);
      } else if (inner->word_flag == flag) {
        const std::string_view passed = flags[++i];
        Judge(Cat(flag, ' ', passed), {passed}, inner->harmless);
      } else {
        Judge(flag, Split(flag.substr(inner->list_prefix.size()), ','),
              inner->harmless);
      }
    }
    return std::move(findings_);
  }

 private:
  // `words` are what some tool gets for `flag`.
  void Judge(std::string_view flag, const std::vector<std::string_view>& words,
             std::string_view harmless) {
    if (std::ranges::all_of(words, [&](std::string_view word) {
          return IsHarmless(word, harmless);
        })) {
      for (const std::string_view word : words) NoteLibrary(word);
    } else {
      findings_.unsafe.emplace_back(flag);
    }
  }

  void NoteLibrary(std::string_view word) {
    const bool is_file = !word.starts_with('-') &&
                         (word.ends_with(".a") || word.ends_with(".o") ||
                          word.ends_with(".so") || Contains(word, ".so."));
    if (std::exchange(name_follows_, word == "-l") || is_file) {
      findings_.libraries.emplace_back(word);
    } else if (word.starts_with("-l") && !name_follows_) {
      findings_.libraries.emplace_back(word.substr(2));
    }
  }

  FlagFindings findings_;
  bool name_follows_ = false;
};

}  // namespace

FlagFindings ScanFlags(const std::vector<std::string>& flags) {
  return FlagScanner().Run(flags);
}

}  // namespace cabin
