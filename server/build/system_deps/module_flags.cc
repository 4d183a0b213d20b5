#include "server/build/system_deps/module_flags.h"

#include <algorithm>
#include <utility>

#include "common/strings.h"

namespace cabin {
namespace {

using Words = std::vector<std::string>;

// A directory with the C library's headers is one under any name, and in a
// sysroot too.
bool IsCompilersOwn(View& view, const Path& directory) {
  if (!directory.is_absolute()) return false;
  const Path real = view.RealPath(directory).value_or(directory);
  return real == "/usr/include" || real == "/usr/local/include" ||
         view.Kind(real / "stdlib.h") == FileKind::kFile;
}

bool IsLibraryFile(std::string_view name) {
  return name.ends_with(".a") || name.ends_with(".so") ||
         Contains(name, ".so.");
}

bool NeedsRunPath(View& view, const PkgConfig& tool, const Path& real) {
  // Stubs, as CUDA has, are only to link against; a sysroot is another
  // machine's, and holds a C library of its own.
  return !tool.default_library_dirs.contains(real) &&
         real.filename() != "stubs" &&
         view.Kind(real / "libc.so") == FileKind::kAbsent;
}

void AddDirectory(View& view, const PkgConfig& tool, const Path& path,
                  std::vector<LibraryDirectory>& directories) {
  if (!path.is_absolute()) return;
  const std::optional<Path> real = view.RealPath(path);
  if (!real ||
      std::ranges::count(directories, path, &LibraryDirectory::path) > 0) {
    return;
  }
  LibraryDirectory& directory = directories.emplace_back(LibraryDirectory{
      .path = path,
      .needs_run_path =
          !Contains(path.native(), ":") && NeedsRunPath(view, tool, *real)});
  for (std::string& name : view.List(path)) {
    if (IsLibraryFile(name)) directory.files.insert(std::move(name));
  }
}

bool IsLibraryFlag(const std::string& flag) { return flag.starts_with("-l"); }

// As FindLibrary, and then where the linker looks unasked.
std::optional<Path> FindAnywhere(View& view, const PkgConfig& tool,
                                 const LinkLine& line,
                                 const std::string& flag) {
  if (auto file = FindLibrary(line.directories, flag, false)) return file;
  for (const char* extension : {".so", ".a"}) {
    for (const Path& directory : tool.default_library_dirs) {
      Path file = directory / Cat("lib", flag.substr(2), extension);
      if (view.Kind(file) == FileKind::kFile) return file;
    }
  }
  return std::nullopt;
}

// A compiler keeps these in a directory of its own.
bool ComesWithCompiler(std::string_view flag) {
  constexpr std::string_view kFlags[] = {"-lstdc++",  "-lc++", "-latomic",
                                         "-lgomp",    "-lomp", "-lgfortran",
                                         "-lquadmath"};
  return std::ranges::count(kFlags, flag) > 0;
}

}  // namespace

SystemFlags ReadCompileFlags(View& view, const Words& words) {
  SystemFlags flags;
  for (size_t i = 0; i < words.size(); ++i) {
    if (!words[i].starts_with("-I")) {
      flags.others.push_back(words[i]);
      continue;
    }
    std::string directory = words[i].substr(2);
    if (directory.empty()) directory = words.at(++i);
    (IsCompilersOwn(view, directory) ? flags.include_dirs
                                     : flags.system_include_dirs)
        .push_back(std::move(directory));
  }
  return flags;
}

LinkLine ReadLinkLine(View& view, const PkgConfig& tool, Words words) {
  LinkLine line = {.flags = std::move(words)};
  std::string_view previous;
  for (const std::string& word : line.flags) {
    if (previous == "-L") {
      AddDirectory(view, tool, word, line.directories);
    } else if (word.starts_with("-L")) {
      AddDirectory(view, tool, word.substr(2), line.directories);
    } else if (IsLibraryFile(word)) {
      AddDirectory(view, tool, Path(word).parent_path(), line.directories);
    }
    previous = word;
  }
  return line;
}

bool IsArchiveOnly(View& view, const PkgConfig& tool, const LinkLine& line) {
  for (const std::string& flag : line.flags) {
    if (IsLibraryFlag(flag)) {
      return FindAnywhere(view, tool, line, flag).value_or("").extension() ==
             ".a";
    }
    if (flag.starts_with('/') && IsLibraryFile(flag))
      return flag.ends_with(".a");
  }
  return false;
}

LinkLine WithPrivateLibraries(View& view, const PkgConfig& tool,
                              const SystemLibrary& library) {
  LinkLine line = library.static_link;
  std::erase_if(line.flags, [&](const std::string& flag) {
    return IsLibraryFlag(flag) &&
           std::ranges::count(library.link.flags, flag) == 0 &&
           !ComesWithCompiler(flag) && !FindAnywhere(view, tool, line, flag);
  });
  return line;
}

}  // namespace cabin
