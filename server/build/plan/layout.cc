#include "server/build/plan/layout.h"

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "server/build/plan/build_error.h"
#include "server/project/manifest/reserved_names.h"

namespace cabin {
namespace {

SourceForm FormOf(std::string_view source) {
  if (!IsAssemblySource(source)) return SourceForm::kCode;
  return source.ends_with('S') ? SourceForm::kPreprocessedAssembly
                               : SourceForm::kAssembly;
}

absl::Status SourceError(const Target& target,
                         const Located<std::string>& source,
                         std::string_view problem, std::string help) {
  return BuildError(Cat("source `", source.value, "` of target `", target.name,
                        "`: ", problem),
                    source.where, std::move(help));
}

// The source's path within its package, without "." or empty components.
absl::StatusOr<std::string> NormalizeSource(
    const Target& target, const Located<std::string>& source) {
  const std::string& path = source.value;
  if (path.starts_with('/')) {
    return SourceError(target, source,
                       "absolute source paths are not supported",
                       "write it relative to the manifest");
  }
  if (!Contains(path, "./") && !Contains(path, "//")) return path;

  std::vector<std::string_view> components = SplitWords(path, "/");
  std::erase(components, ".");
  if (std::ranges::count(components, "..") > 0) {
    return SourceError(target, source,
                       "parent directory components are not supported",
                       "move the file into the package, or link to it there");
  }
  return Join(components, "/");
}

// A program's file has the target's own name, which something else may need.
absl::Status CheckProgramName(const PackageManifest& package,
                              const Target& program) {
  const std::string& name = program.name;
  std::string rival;
  if (name == kObjectDirectory) {
    rival = "the directory of object files";
  } else if (Contains(name, ".")) {
    for (const Target& other : package.targets) {
      if (other.kind != TargetKind::kLibrary ||
          other.linkage == Linkage::kShared || LibraryFileName(other) != name)
        continue;
      rival = Cat("the archive of target `", other.name, '`');
    }
  }
  if (rival.empty()) return absl::OkStatus();
  return BuildError(Cat("the output of target `", program.name,
                        "` would have the same path as ", rival),
                    program.where, "rename the target");
}

}  // namespace

std::string LibraryFileName(const Target& library) {
  return Cat("lib", library.name,
             library.linkage == Linkage::kShared ? ".so" : ".a");
}

Path PackageOutputDirectory(const Path& work_directory,
                            const std::string& package) {
  return PackagesDirectory(work_directory) / package;
}

absl::StatusOr<TargetLayout> LayOutTarget(
    const Path& work_directory, const Package& package, const Target& target,
    const std::vector<std::string>& generated) {
  TargetLayout layout;
  if (target.kind == TargetKind::kHeaderOnly) return layout;
  if (target.sources.empty() && generated.empty()) {
    return BuildError(Cat("target `", package.name(), ':', target.name,
                          "` has no source files"),
                      target.where,
                      "list them in `sources`, or make it `header-only`");
  }

  const std::string outputs =
      PackageOutputDirectory(work_directory, package.OutputName());
  if (target.kind == TargetKind::kLibrary &&
      target.linkage == Linkage::kShared) {
    // Alone, or a run path would also reach its neighbours, old ones included.
    layout.output =
        Cat(outputs, "/shared@", target.name, '/', LibraryFileName(target));
  } else if (target.kind == TargetKind::kLibrary) {
    layout.output = Cat(outputs, '/', LibraryFileName(target));
  } else {
    CABIN_RETURN_IF_ERROR(CheckProgramName(*package.manifest, target));
    layout.output = Cat(outputs, '/', target.name);
  }

  const std::string sources = package.manifest->directory / "";
  const std::string objects =
      Cat(outputs, '/', kObjectDirectory, '/', target.name, '/');
  absl::flat_hash_set<std::string> seen;
  seen.reserve(target.sources.size());
  layout.sources.reserve(target.sources.size());
  for (const Located<std::string>& source : target.sources) {
    CABIN_ASSIGN_OR_RETURN(std::string path, NormalizeSource(target, source));
    const std::optional<Language> language =
        IsAssemblySource(path) ? Language::kC : SourceLanguage(path);
    if (!language || Contains(path, {"\0", 1})) {
      return SourceError(
          target, source, "unrecognized extension",
          !Path(path).has_extension()
              ? Cat("for the sources below a directory, write `",
                    Path(path) / "**", '`')
              : "list only .c, .cc, .cpp, .cxx, .c++, .C, .S and .s files; "
                "headers are found through `include-dirs`");
    }
    layout.sources.push_back({.language = *language,
                              .form = FormOf(path),
                              .source = sources + path,
                              .object = objects + path + ".o"});
    if (!seen.insert(std::move(path)).second) {
      return SourceError(target, source, "it is listed twice",
                         "remove one of the two");
    }
  }
  for (const std::string& source : generated) {
    const std::string path(ShortenedPath(source, outputs));
    if (seen.contains(path)) {
      return SourceError(target, {path, target.where},
                         "a generated source has the same name",
                         "rename the directory");
    }
    layout.sources.push_back(
        {.language = SourceLanguage(path).value_or(Language::kC),
         .form = FormOf(path),
         .source = source,
         .object = objects + path + ".o"});
  }
  if (const auto& header = target.precompiled_header) {
    CABIN_ASSIGN_OR_RETURN(const std::string path,
                           NormalizeSource(target, *header));
    layout.precompiled_header = {
        .language = target.has_sources.cxx ? Language::kCxx : Language::kC,
        .source = sources + path,
        .object = objects + path};
  }
  return layout;
}

}  // namespace cabin
