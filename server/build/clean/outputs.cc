#include "server/build/clean/outputs.h"

#include <algorithm>
#include <variant>

#include "common/file_head.h"
#include "common/strings.h"
#include "server/build/export/compile_commands.h"
#include "server/build/export/database_link.h"
#include "server/build/export/ninja_file.h"
#include "server/build/graph/command_line.h"
#include "server/build/plan/layout.h"
#include "server/project/config/work_directory.h"
#include "server/project/envs/cell.h"
#include "server/project/manifest/reserved_names.h"
#include "server/project/standards/standard.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

namespace fs = std::filesystem;
using enum OutputLevel;

// Enough for the rules of a Ninja file, or the first entry of a database.
constexpr size_t kTellingBytes = size_t{1} << 20;

fs::file_type TypeOf(const Path& path) {
  std::error_code absent;
  return fs::symlink_status(path, absent).type();
}

bool HasType(const Path& path, fs::file_type type) {
  return TypeOf(path) == type;
}

// Whether a regular file is one that some release of Cabin exported.
bool IsOwnExport(const Path& path) {
  const std::string name = path.filename();
  if (name != kNinjaFileName && name != kCompileCommandsName &&
      name != "timings.html") {
    return false;
  }
  const std::string head = ReadHead(path, kTellingBytes);
  if (name == kNinjaFileName) {
    // Cabin 0.17 did not sign it.
    const bool has_our_rules = Contains(head, "rule c_compile\n") ||
                               Contains(head, "rule cxx_compile\n");
    return head.starts_with("# Written by Cabin") ||
           (has_our_rules && (Contains(head, "packages/") ||
                              Contains(head, "rule cxx_check\n")));
  }
  if (name == kCompileCommandsName) {
    return Join(SplitWords(head), "") == "[]" ||
           (Contains(head, "packages/") &&
            Contains(head, Cat('/', kObjectDirectory, '/')));
  }
  return Contains(head, "<title>Build timings</title>");
}

bool IsWorkDirectory(const Path& directory) {
  const auto has_objects = [](const Path& package) {
    return HasType(package / kObjectDirectory, fs::file_type::directory);
  };
  return HasType(directory / kWorkDirectoryLock, fs::file_type::regular) ||
         IsOwnExport(directory / kNinjaFileName) ||
         IsOwnExport(directory / kCompileCommandsName) ||
         std::ranges::any_of(EntriesOf(PackagesDirectory(directory)),
                             has_objects);
}

// Response files and the like, which are named after an output. No target's
// name has an `@`.
bool IsSideFile(std::string_view name) {
  constexpr std::string_view kSuffixes[] = {"@link.d", "@inputs", "@outputs",
                                            "@.rsp", "@.sh"};
  return std::ranges::any_of(kSuffixes, [&](std::string_view suffix) {
    return name.ends_with(suffix);
  });
}

// Such as the `.005t.` of main.c.c.005t.original.
bool IsGccDump(std::string_view name) {
  return std::ranges::any_of(Split(name, '.'), [](std::string_view part) {
    return part.size() == 4 && ParseInteger<unsigned>(part.substr(0, 3)) &&
           Contains("ilrt", part.substr(3));
  });
}

// A compiler names all that it writes after the source or the header: main.c.o,
// but also main.c.gcno, main.c.dwo and so on.
bool IsCompilerOutput(const Path& path) {
  constexpr std::string_view kExtensions[] = {
      ".o",  ".d", ".check", ".gcno", ".gcda", ".dwo",  ".su", ".ci",
      ".bc", ".i", ".ii",    ".s",    ".json", ".yaml", ".gz", ".tmp"};
  const std::string name = path.filename();
  const std::string extension = path.extension();
  // The last is Clang's draft, main.c-1f2e3d4c.o.tmp.
  if (extension == ".gch" || extension == ".pch" || name.ends_with(".o.tmp"))
    return true;
  if (std::ranges::count(kExtensions, extension) == 0 && !IsGccDump(name))
    return false;
  for (size_t dot = name.find('.'); dot != kNone;
       dot = name.find('.', dot + 1)) {
    const std::string_view stem = std::string_view(name).substr(0, dot);
    if (SourceLanguage(stem) || IsAssemblySource(stem) ||
        stem.ends_with(".gch") || stem.ends_with(".pch")) {
      return true;
    }
  }
  return false;
}

// Whether a file in a package's directory was made from the objects beside it.
// Those outlast a target's being renamed or removed.
bool IsLinkerOutput(const Path& file) {
  const auto has_objects = [&](std::string_view target) {
    return !target.empty() &&
           HasType(file.parent_path() / kObjectDirectory / target,
                   fs::file_type::directory);
  };
  const std::string name = file.filename();
  if (name.starts_with("lib") && name.ends_with(".a") &&
      has_objects(file.stem().native().substr(3))) {
    return true;
  }
  // What GCC writes when it optimises at link time.
  for (const char* stage : {".ltrans", ".wpa."}) {
    if (Contains(name, stage) && has_objects(name.substr(0, name.find(stage))))
      return true;
  }
  return has_objects(name) && ReadHead(file, 2) != "#!";
}

class Sorter {
 public:
  Sorter(const Cancellation& cancellation, SortedOutputs& sorted)
      : cancellation_(cancellation), sorted_(sorted) {}

  absl::Status SortDirectory(const Path& directory, OutputLevel level) {
    CABIN_RETURN_IF_ERROR(cancellation_.Check());
    const size_t made = sorted_.made.size();
    const size_t kept = sorted_.kept.size();
    std::vector<Path> entries = EntriesOf(directory);
    std::ranges::sort(entries);
    for (Path& entry : entries) {
      const Verdict verdict = Judge(entry, level);
      if (const auto* inner = std::get_if<OutputLevel>(&verdict)) {
        CABIN_RETURN_IF_ERROR(SortDirectory(entry, *inner));
      } else {
        (std::get<Maker>(verdict) == Maker::kCabin ? sorted_.made
                                                   : sorted_.kept)
            .push_back(std::move(entry));
      }
    }
    if (sorted_.kept.size() == kept) {
      sorted_.made.resize(made);
      sorted_.made.push_back(directory);
    }
    return absl::OkStatus();
  }

 private:
  enum class Maker { kCabin, kUser };
  // Who made all of an entry, or else how to judge what is in it.
  using Verdict = std::variant<Maker, OutputLevel>;

  static Verdict Judge(const Path& entry, OutputLevel level) {
    if (entry.filename().native().starts_with(".cabin-")) return Maker::kCabin;
    const fs::file_type type = TypeOf(entry);
    if (type == fs::file_type::directory) return JudgeDirectory(entry, level);
    const bool is_own = type == fs::file_type::regular
                            ? IsOwnFile(entry, level)
                            : level == kBuild && IsOwnLink(entry);
    return is_own ? Maker::kCabin : Maker::kUser;
  }

  static Verdict JudgeDirectory(const Path& directory, OutputLevel level) {
    const std::string name = directory.filename();
    switch (level) {
      case kBuild:
        if (IsWorkDirectory(directory)) {
          // An editor's checks, and the two builds of `--check-repro`.
          if (name.starts_with(".ide-") || name == ".repro")
            return Maker::kCabin;
          return kProfile;
        }
        if (name == kEnvsDirectory) return kEnvs;
        break;
      case kEnvs:
        return kBuild;
      case kProfile:
        if (name == "packages") return kPackages;
        break;
      case kPackages:
        return kPackage;
      case kPackage:
        if (name == kObjectDirectory) return kObjects;
        if (name.starts_with("step@") || name.starts_with("shared@"))
          return Maker::kCabin;
        break;
      case kObjects:
        return kObjects;
    }
    return Maker::kUser;
  }

  static bool IsOwnFile(const Path& file, OutputLevel level) {
    const std::string name = file.filename();
    switch (level) {
      case kBuild:
        return name == kCompileCommandsName && IsOwnExport(file);
      case kProfile:
        return name.starts_with(".ninja_")
                   ? !HasType(file.parent_path() / kNinjaFileName,
                              fs::file_type::regular) ||
                         IsOwnExport(file.parent_path() / kNinjaFileName)
                   : IsOwnExport(file);
      case kPackage:
        return IsSideFile(name) || IsLinkerOutput(file);
      case kObjects:
        return IsSideFile(name) || IsCompilerOutput(file);
      default:
        return false;
    }
  }

  static bool IsOwnLink(const Path& link) {
    return link.filename() == kSourceCacheLink
               ? HasType(link, fs::file_type::symlink)
               : link.filename() == kCompileCommandsName &&
                     IsOwnDatabaseLink(link);
  }

  const Cancellation& cancellation_;
  SortedOutputs& sorted_;
};

}  // namespace

absl::Status SortOutputs(const Path& path, OutputLevel level,
                         const Cancellation& cancellation,
                         SortedOutputs& sorted) {
  if (HasType(path, fs::file_type::directory) &&
      (level != kProfile || IsWorkDirectory(path))) {
    return Sorter(cancellation, sorted).SortDirectory(path, level);
  }
  sorted.kept.push_back(path);
  return absl::OkStatus();
}

std::vector<Path> ForeignExportsIn(const Path& work_directory) {
  std::vector<Path> foreign;
  for (const std::string_view name : {kNinjaFileName, kCompileCommandsName}) {
    const Path path = work_directory / name;
    if (HasType(path, fs::file_type::regular) && !IsOwnExport(path))
      foreign.push_back(path);
  }
  return foreign;
}

}  // namespace cabin
