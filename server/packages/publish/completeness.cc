#include "server/packages/publish/completeness.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <set>
#include <utility>

#include "common/strings.h"
#include "server/packages/permissions/source/stored_facts.h"
#include "server/project/manifest/step.h"
#include "server/project/sources/file_list.h"
#include "server/project/sources/header_names.h"

namespace cabin {
namespace {

Severity SeverityFor(const Target& target) {
  return IsDevOnly(target.kind) ? Severity::kWarning : Severity::kError;
}

// Those that no test or example alone uses.
std::set<std::string> StepsForUsers(const PackageManifest& package) {
  std::set<std::string> names;
  for (const Target& target : package.targets) {
    if (IsDevOnly(target.kind)) continue;
    names.insert(target.steps.begin(), target.steps.end());
  }
  for (size_t known = 0; std::exchange(known, names.size()) < names.size();) {
    for (const auto& step : package.steps) {
      if (!names.contains(step->name)) continue;
      for (const auto& other :
           NamesInArguments(*step, ArgumentPiece::Kind::kOut)) {
        names.insert(other.value);
      }
    }
  }
  return names;
}

class CompletenessCheck {
 public:
  CompletenessCheck(View& view, const PackageManifest& package,
                    const std::vector<std::string>& files)
      : view_(view), package_(package), files_(files) {}

  absl::StatusOr<std::vector<Diagnostic>> Run() && {
    const std::set<std::string> for_users = StepsForUsers(package_);
    for (const auto& step : package_.steps) {
      CheckStep(*step, for_users.contains(step->name) ? Severity::kError
                                                      : Severity::kWarning);
    }
    for (const Target& target : package_.targets) {
      for (const Located<std::string>& source : target.sources) {
        Require("source", source, SeverityFor(target));
      }
      if (const auto& header = target.precompiled_header) {
        Require("precompiled header", *header, SeverityFor(target));
      }
      if (IsLibrary(target.kind)) {
        CheckIncludeDirectories(target);
        CheckReferences(target);
      }
      if (!IsDevOnly(target.kind)) CABIN_RETURN_IF_ERROR(CheckIncludes(target));
    }
    return std::move(faults_);
  }

 private:
  // From the package's directory.
  std::string NameOf(const Path& path) const {
    return (package_.directory / path)
        .lexically_normal()
        .lexically_relative(package_.directory);
  }

  std::vector<std::string> PackedBelow(const std::string& directory) const {
    const Path prefix = Path(NameOf(Path(directory) / "x")).remove_filename();
    std::vector<std::string> below;
    std::ranges::copy_if(files_, std::back_inserter(below),
                         [&](const std::string& file) {
                           return file.starts_with(prefix.native());
                         });
    return below;
  }

  bool IsPacked(const Path& path) const {
    return std::ranges::binary_search(files_, NameOf(path));
  }

  void Require(std::string_view role, const Located<std::string>& path,
               Severity severity) {
    if (IsPacked(path.value)) return;
    std::string help = "create it, or correct the manifest";
    if (NameOf(path.value).starts_with("../")) {
      help = "move it into the package, or into one that it depends on";
    } else if (view_.Kind(package_.directory / path.value) !=
               FileKind::kAbsent) {
      help =
          "git ignores it, or it is in a directory of outputs such as build/; "
          "commit it, move it, or have a step generate it";
    }
    Diagnostic fault = {.severity = severity,
                        .code = "cabin::package::source_left_out",
                        .message = Cat("the ", role, " `", path.value,
                                       "` is not in the archive"),
                        .where = path.where,
                        .help = std::move(help)};
    if (std::ranges::count(faults_, fault) == 0) {
      faults_.push_back(std::move(fault));
    }
  }

  // One that is empty here too does no harm.
  void CheckIncludeDirectories(const Target& target) {
    for (const std::string& directory : target.include_dirs) {
      if (PackedBelow(directory).empty() &&
          !view_.List(package_.directory / directory).empty()) {
        Require("include directory", {directory, target.where},
                Severity::kError);
      }
    }
  }

  void CheckReferences(const Target& target) {
    for (const TargetReference& reference : target.deps) {
      const std::string name =
          reference.name.substr(0, reference.name.find(':'));
      if (name == package_.name ||
          std::ranges::count(package_.targets, name, &Target::name) > 0 ||
          package_.FindDependency(name, DependencyKind::kNormal) != nullptr) {
        continue;
      }
      faults_.push_back(
          {.code = "cabin::package::error",
           .message = Cat("the library `", target.name, "` needs `",
                          reference.name, "`, which its users do not get"),
           .where = reference.where,
           .help = Cat("declare `", name,
                       "` under [dependencies], or take it out of `deps`")});
    }
  }

  void CheckStep(const Step& step, Severity severity) {
    for (const ListedFile& input :
         ExpandFileList(view_, {.directory = package_.directory}, step.inputs)
             .files) {
      Require("input", input.path, severity);
    }
    std::vector<Located<std::string>> tools =
        NamesInArguments(step, ArgumentPiece::Kind::kTool);
    tools.push_back(step.tool);
    for (const Located<std::string>& tool : tools) {
      if (!Contains(tool.value, "/") || tool.value.starts_with('/')) continue;
      Require("tool", tool, severity);
      if (IsPacked(tool.value) &&
          !view_.IsExecutable(package_.directory / tool.value)) {
        faults_.push_back(
            {.severity = severity,
             .code = "cabin::package::tool_not_executable",
             .message = Cat("the tool `", tool.value, "` is not executable"),
             .where = tool.where,
             .help = "make it so, or name its interpreter as the tool and the "
                     "file in `args`"});
      }
    }
  }

  std::vector<Path> SearchPathOf(const Target& target) const {
    std::vector<Path> directories;
    const auto add = [&](const std::vector<std::string>& more) {
      directories.insert(directories.end(), more.begin(), more.end());
    };
    add(target.private_include_dirs);
    add(target.include_dirs);
    add(package_.flags.include_dirs);
    for (const ConditionalFlags& table : package_.conditional_flags) {
      add(table.flags.include_dirs);
    }
    for (const Target& other : package_.targets) {
      if (IsLibrary(other.kind)) add(other.include_dirs);
    }
    return directories;
  }

  // Its sources, and the headers that it offers.
  std::vector<std::string> CodeOf(const Target& target) const {
    std::vector<std::string> code;
    code.reserve(target.sources.size());
    for (const Located<std::string>& source : target.sources) {
      code.push_back(NameOf(source.value));
    }
    if (const auto& header = target.precompiled_header) {
      code.push_back(NameOf(header->value));
    }
    for (const std::string& directory : target.include_dirs) {
      std::ranges::copy_if(PackedBelow(directory), std::back_inserter(code),
                           IsHeaderName);
    }
    return code;
  }

  // Of the files here that `name` may mean, one in the archive if there is any.
  std::optional<std::string> FindIncluded(const Path& includer,
                                          const std::string& name,
                                          std::vector<Path> directories) {
    if (name.starts_with('/') || Contains(name, {"\0", 1})) return std::nullopt;
    directories.insert(directories.begin(), includer.parent_path());
    std::optional<std::string> found;
    for (const Path& directory : directories) {
      const Path path = directory / name;
      if (IsPacked(path)) return NameOf(path);
      if (!found && view_.Kind(package_.directory / path) == FileKind::kFile) {
        found = NameOf(path);
      }
    }
    return found;
  }

  // A header that is nowhere here may be the system's or a dependency's.
  absl::Status CheckIncludes(const Target& target) {
    const std::vector<Path> directories = SearchPathOf(target);
    std::set<std::string> seen;
    for (std::vector<std::string> pending = CodeOf(target); !pending.empty();) {
      CABIN_RETURN_IF_ERROR(view_.request().cancellation->Check());
      const std::string name = std::move(pending.back());
      pending.pop_back();
      if (!IsPacked(name) || !seen.insert(name).second) continue;
      const Path file = package_.directory / name;
      CABIN_ASSIGN_OR_RETURN(const std::optional<FileFacts> facts,
                             FactsOf(view_, file));
      if (!facts) continue;
      for (const std::string& included : facts->includes) {
        std::optional<std::string> header =
            FindIncluded(name, included, directories);
        if (!header) continue;
        if (IsPacked(*header)) {
          pending.push_back(*std::move(header));
        } else {
          Require("header", {*header, {.file = file}},
                  IsOptional(file, included) ? Severity::kWarning
                                             : Severity::kError);
        }
      }
    }
    return absl::OkStatus();
  }

  // The file asks for it first, or leaves it to a configure script, as with
  // `#ifdef HAVE_CONFIG_H`.
  bool IsOptional(const Path& file, std::string_view included) {
    const std::string text = view_.Read(file).value_or("");
    const std::string manifest = view_.Read(package_.path).value_or("");
    std::string_view previous;
    for (const std::string_view line : Split(text, '\n')) {
      if (Contains(line, included) &&
          (Contains(line, "__has_include") ||
           std::ranges::any_of(
               SplitWords(previous, " \t\r()"), [&](std::string_view word) {
                 return word.starts_with("HAVE_") && !Contains(manifest, word);
               }))) {
        return true;
      }
      previous =
          line.starts_with("#if") && !line.starts_with("#ifndef") ? line : "";
    }
    return false;
  }

  View& view_;
  const PackageManifest& package_;
  const std::vector<std::string>& files_;
  std::vector<Diagnostic> faults_;
};

}  // namespace

absl::StatusOr<std::vector<Diagnostic>> FindWhatIsLeftOut(
    View& view, const PackageManifest& package,
    const std::vector<std::string>& files) {
  return CompletenessCheck(view, package, files).Run();
}

}  // namespace cabin
