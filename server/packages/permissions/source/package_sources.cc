#include "server/packages/permissions/source/package_sources.h"

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "server/packages/permissions/source/stored_facts.h"
#include "server/project/sources/header_names.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

// An include directory is often a project's whole tree. What is in these counts
// only if other code includes it.
bool HoldsExtras(std::string_view directory) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"bench", "benchmark", "benchmarks", "cli", "contrib", "demo", "demos",
       "deprecated", "doc", "docs", "example", "examples", "fuzz", "fuzzing",
       "sample", "samples", "test", "tests", "tools"});
  return std::ranges::find(kNames, directory) != kNames.end();
}

class SourceReader {
 public:
  SourceReader(View& view, const SourceRoots& roots)
      : view_(view), roots_(roots) {}

  absl::StatusOr<PackageSources> Run() && {
    for (const std::string& source : roots_.sources) {
      Want(roots_.directory / source);
    }
    for (const std::string& directory : roots_.public_include_dirs) {
      CABIN_RETURN_IF_ERROR(WantHeaders(roots_.directory / directory));
    }
    while (!pending_.empty()) {
      for (const Path& file : std::exchange(pending_, {})) {
        CABIN_ASSIGN_OR_RETURN(Shared<FileFacts> facts, Read(file));
        if (facts == nullptr) {
          result_.too_large.insert(file);
          continue;
        }
        for (const std::string& name : facts->includes)
          WantIncluded(file, name);
        result_.files.emplace(file, std::move(facts));
      }
      if (pending_.empty()) WantComputedIncludes();
    }
    return std::move(result_);
  }

 private:
  // With links resolved, if it is of that kind and in the package. A link to
  // elsewhere, such as the rest of a repository, stands for what is there.
  std::optional<Path> Inside(const Path& path, FileKind kind) {
    const auto is_inside = [&](const Path& whole) {
      const Path relative =
          whole.lexically_normal().lexically_relative(roots_.directory);
      return !relative.empty() && *relative.begin() != "..";
    };
    if (Contains(path.native(), std::string_view("\0", 1)) ||
        !is_inside(path) || view_.Kind(path) != kind) {
      return std::nullopt;
    }
    std::optional<Path> real = view_.RealPath(path);
    if (real && !is_inside(*real)) return path;
    return real;
  }

  Path Real(const Path& path) { return view_.RealPath(path).value_or(path); }

  void Want(const Path& path) {
    if (!tried_.insert(path).second) return;
    const std::optional<Path> file = Inside(path, FileKind::kFile);
    if (file && wanted_.insert(Real(*file)).second) pending_.push_back(*file);
  }

  void WantIncluded(const Path& includer, const std::string& name) {
    Want(includer.parent_path() / name);
    for (const auto* directories :
         {&roots_.public_include_dirs, &roots_.private_include_dirs}) {
      for (const std::string& directory : *directories) {
        Want(roots_.directory / directory / name);
      }
    }
  }

  void WantComputedIncludes() {
    for (const auto& [file, facts] : result_.files) {
      for (const std::string& macro : facts->included_macros) {
        for (const auto& [definer, defined] : result_.files) {
          const auto values = defined->macro_strings.find(macro);
          if (values == defined->macro_strings.end()) continue;
          for (const std::string& name : values->second)
            WantIncluded(file, name);
        }
      }
    }
  }

  absl::Status WantHeaders(const Path& include_dir) {
    const std::optional<Path> top = Inside(include_dir, FileKind::kDirectory);
    if (!top) return absl::OkStatus();
    std::set<Path> seen = {Real(*top)};
    for (std::vector<Path> directories = {*top}; !directories.empty();) {
      const Path directory = std::move(directories.back());
      directories.pop_back();
      const bool may_have_extras =
          directory == *top && top->filename() != "include";
      for (const std::string& name : view_.List(directory)) {
        if (name.starts_with('.') || (may_have_extras && HoldsExtras(name) &&
                                      name != roots_.package_name)) {
          continue;
        }
        const std::optional<Path> below =
            Inside(directory / name, FileKind::kDirectory);
        if (!below) {
          CABIN_RETURN_IF_ERROR(WantIfHeader(directory / name));
        } else if (seen.insert(Real(*below)).second) {
          directories.push_back(*below);
        }
      }
    }
    return absl::OkStatus();
  }

  absl::Status WantIfHeader(const Path& path) {
    if (IsHeaderName(path)) {
      Want(path);
    } else if (!path.has_extension() && Inside(path, FileKind::kFile)) {
      CABIN_ASSIGN_OR_RETURN(const Shared<FileFacts> facts, Read(path));
      if (facts == nullptr || facts->starts_with_directive) Want(path);
    }
    return absl::OkStatus();
  }

  // Null if it is too large.
  absl::StatusOr<Shared<FileFacts>> Read(const Path& file) {
    CABIN_RETURN_IF_ERROR(view_.request().cancellation->Check());
    CABIN_ASSIGN_OR_RETURN(std::optional<FileFacts> facts,
                           FactsOf(view_, file));
    return facts ? std::make_shared<const FileFacts>(*std::move(facts))
                 : nullptr;
  }

  View& view_;
  const SourceRoots& roots_;
  std::set<Path> tried_;
  std::set<Path> wanted_;
  std::vector<Path> pending_;
  PackageSources result_;
};

}  // namespace

std::string SourceRoots::MemoKey() const {
  std::string key = Cat(package_name, ' ', directory);
  for (const auto* list :
       {&sources, &public_include_dirs, &private_include_dirs}) {
    key += '|';
    for (const std::string& item : *list) Append(key, item.size(), ':', item);
  }
  return key;
}

SourceRoots SourceRootsOf(View& view, const PackageManifest& package) {
  SourceRoots roots = {.directory = package.directory,
                       .package_name = package.name};
  const auto add = [](std::set<std::string>& to, const auto& more) {
    to.insert(more.begin(), more.end());
  };
  for (const Target& target : package.targets) {
    if (!IsLibrary(target.kind)) continue;
    const Target expanded = WithAllSources(view, package, target);
    for (const Located<std::string>& source : expanded.sources) {
      roots.sources.insert(source.value);
    }
    if (target.precompiled_header) {
      roots.sources.insert(target.precompiled_header->value);
    }
    add(roots.public_include_dirs, expanded.include_dirs);
    add(roots.private_include_dirs, expanded.private_include_dirs);
  }
  add(roots.private_include_dirs, package.flags.include_dirs);
  for (const ConditionalFlags& table : package.conditional_flags) {
    add(roots.private_include_dirs, table.flags.include_dirs);
  }
  return roots;
}

absl::StatusOr<PackageSources> ReadPackageSources(View& view,
                                                  const SourceRoots& roots) {
  return SourceReader(view, roots).Run();
}

}  // namespace cabin
