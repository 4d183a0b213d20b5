#include "server/build/clean/outputs.h"

#include <algorithm>
#include <variant>

#include "common/file_head.h"
#include "common/strings.h"
#include "server/build/export/compile_commands.h"
#include "server/build/export/ninja_file.h"
#include "server/build/graph/command_line.h"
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
         std::ranges::any_of(EntriesOf(directory / "packages"), has_objects);
}

// A compiler names all that it writes after the source or the header: main.c.o,
// but also main.c.gcno, main.c.dwo and so on.
bool IsCompilerOutput(const Path& path) {
  const std::string name = path.filename();
  for (size_t dot = name.find('.'); dot != kNone;
       dot = name.find('.', dot + 1)) {
    const std::string_view stem = std::string_view(name).substr(0, dot);
    if (SourceLanguage(stem) || IsAssemblySource(stem)) return true;
  }
  return Contains(name, ".gch") || Contains(name, ".pch") ||
         name.ends_with(".tmp");
}

class Sorter {
 public:
  Sorter(const std::set<std::string>& targets, const Cancellation& cancellation,
         SortedOutputs& sorted)
      : targets_(targets), cancellation_(cancellation), sorted_(sorted) {}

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

  Verdict Judge(const Path& entry, OutputLevel level) const {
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

  bool IsOwnFile(const Path& file, OutputLevel level) const {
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
        // No target's name has an `@`. The last are programs that were renamed,
        // or that belong to a dependency.
        return targets_.contains(name) || Contains(name, "@") ||
               (name.starts_with("lib") && name.ends_with(".a")) ||
               (!Contains(name, ".") && ReadHead(file, 4) == "\177ELF");
      case kObjects:
        return IsCompilerOutput(file);
      default:
        return false;
    }
  }

  static bool IsOwnLink(const Path& link) {
    std::error_code no_link;
    const Path target = fs::read_symlink(link, no_link);
    return !no_link && (link.filename() == kSourceCacheLink ||
                        (link.filename() == kCompileCommandsName &&
                         target.filename() == kCompileCommandsName &&
                         target.is_relative() && *target.begin() != ".."));
  }

  const std::set<std::string>& targets_;
  const Cancellation& cancellation_;
  SortedOutputs& sorted_;
};

}  // namespace

absl::Status SortOutputs(const Path& path, OutputLevel level,
                         const std::set<std::string>& targets,
                         const Cancellation& cancellation,
                         SortedOutputs& sorted) {
  if (HasType(path, fs::file_type::directory) &&
      (level != kProfile || IsWorkDirectory(path))) {
    return Sorter(targets, cancellation, sorted).SortDirectory(path, level);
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
