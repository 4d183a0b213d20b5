#include "server/build/install/public_headers.h"

#include <algorithm>
#include <optional>
#include <set>

#include "common/strings.h"
#include "server/build/plan/step_node.h"
#include "server/project/sources/header_names.h"

namespace cabin {
namespace {

// A ".def" may be a table of macros that a header includes.
bool HasHeaderExtension(const Path& file) {
  return IsHeaderName(file) || Lowercase(file.extension().native()) == ".def";
}

// Of a file with no extension, in a directory of sources and headers.
bool IsProjectFile(const Path& file) {
  constexpr std::string_view kNames =
      "AUTHORS BUILD CHANGELOG CHANGES COPYING COPYRIGHT CREDITS ChangeLog "
      "Changelog Doxyfile GNUmakefile INSTALL Jamfile Kconfig LICENCE LICENSE "
      "Makefile NEWS NOTICE OWNERS PATENTS README SConscript SConstruct THANKS "
      "TODO VERSION WORKSPACE configure makefile";
  return std::ranges::count(SplitWords(kNames), file.filename().native()) > 0;
}

class Walk {
 public:
  Walk(View& view, const BuildSetup& setup, const TargetNode& library)
      : view_(view),
        package_(library.manifest->directory),
        confined_(
            setup.project->graph.packages[library.package].is_third_party()) {
    Fence(setup.project->build_directory);
    for (const std::string& directory : library.target->private_include_dirs) {
      Fence(package_ / directory);
    }
  }

  void IncludeDirectory(const std::string& written) {
    const std::optional<Path> real = view_.RealPath(package_ / written);
    if (!real) return;
    // As <Eigen/Dense> has none. But beside a manifest, neither has LICENSE.
    extension_needed_ =
        PathBelow(package_.native(), real->native()).has_value();
    Directory(*real, "");
  }

  std::vector<PublicHeader> Take() && { return std::move(found_); }

 private:
  void Fence(const Path& directory) {
    if (const auto real = view_.RealPath(directory)) fenced_.insert(*real);
  }

  void Directory(const Path& directory, const std::string& prefix) {
    // While it is open, so that a link back to it is not followed.
    const auto [open, is_new] = fenced_.insert(directory);
    for (const std::string& name : view_.List(directory)) {
      if (!name.starts_with('.')) Entry(directory / name, prefix + name);
    }
    if (is_new) fenced_.erase(open);
  }

  void Entry(const Path& path, const std::string& name) {
    const std::optional<Path> real = view_.RealPath(path);
    if (!real || (confined_ && !PathBelow(real->native(), package_.native())))
      return;
    const FileKind kind = view_.Kind(*real);
    if (kind == FileKind::kFile &&
        (HasHeaderExtension(path) ||
         (!extension_needed_ && !path.has_extension() &&
          !IsProjectFile(path)))) {
      found_.push_back({.name = name, .path = *real});
    } else if (kind == FileKind::kDirectory && !fenced_.contains(*real) &&
               (*real == package_ ||
                view_.Kind(*real / kManifestName) == FileKind::kAbsent)) {
      Directory(*real, name + '/');
    }
  }

  View& view_;
  const Path& package_;
  const bool confined_;
  bool extension_needed_ = false;
  std::set<Path> fenced_;
  std::vector<PublicHeader> found_;
};

}  // namespace

std::vector<PublicHeader> PublicHeaders(View& view, const BuildSetup& setup,
                                        const TargetNode& library) {
  Walk walk(view, setup, library);
  for (const std::string& directory : library.target->include_dirs) {
    walk.IncludeDirectory(directory);
  }
  std::vector<PublicHeader> headers = std::move(walk).Take();
  for (const Shared<StepNode>& step : library.steps) {
    for (const std::string& output : step->recipe.outputs) {
      if (!HasHeaderExtension(output)) continue;
      headers.push_back({.name = output, .path = step->recipe.out / output});
    }
  }
  std::set<std::string> seen;
  std::erase_if(headers, [&](const PublicHeader& header) {
    return !seen.insert(header.name).second;
  });
  return headers;
}

}  // namespace cabin
