#include "server/build/system_deps/system_library.h"

#include <algorithm>

#include "common/add_once.h"
#include "common/strings.h"
#include "server/build/graph/words.h"

namespace cabin {
namespace {

bool IsLoadedFrom(const LibraryDirectory& directory, const LinkLine& line) {
  return std::ranges::any_of(line.flags, [&](const std::string& flag) {
    const Path file =
        FindLibrary(line.directories, flag, false).value_or(Path(flag));
    return file.extension() != ".a" &&
           file == directory.path / file.filename() &&
           directory.files.contains(file.filename());
  });
}

}  // namespace

void AddLibrary(SystemLibraries& libraries,
                const std::shared_ptr<const SystemLibrary>& library) {
  if (std::ranges::count(libraries, library->name, &SystemLibrary::name) == 0) {
    libraries.push_back(library);
  }
}

std::optional<Path> FindLibrary(
    const std::vector<LibraryDirectory>& directories, std::string_view flag,
    bool archives_only) {
  if (!flag.starts_with("-l")) return std::nullopt;
  const std::string_view name = flag.substr(2);
  std::vector<std::string> files;
  if (name.starts_with(':')) {
    files.emplace_back(name.substr(1));
  } else {
    if (!archives_only) files.push_back(Cat("lib", name, ".so"));
    files.push_back(Cat("lib", name, ".a"));
  }
  for (const LibraryDirectory& directory : directories) {
    for (const std::string& file : files) {
      if (directory.files.contains(file)) return directory.path / file;
    }
  }
  return std::nullopt;
}

SystemFlags SystemCompileFlags(const SystemLibraries& libraries) {
  SystemFlags all;
  for (const auto& library : libraries) {
    for (const auto list :
         {&SystemFlags::include_dirs, &SystemFlags::system_include_dirs}) {
      for (const std::string& directory : library->compile.*list) {
        AddOnce(all.*list, directory);
      }
    }
    Extend(all.others, library->compile.others);
  }
  return all;
}

std::vector<std::string> SystemLinkFlags(const SystemLibraries& libraries,
                                         bool is_static) {
  std::vector<std::string> words;
  std::vector<LibraryDirectory> earlier;
  for (const auto& library : libraries) {
    const LinkLine& line = is_static ? library->static_link : library->link;
    bool archives_only = is_static;
    for (const std::string& flag : line.flags) {
      if (flag.ends_with("-Bstatic")) archives_only = true;
      if (flag.ends_with("-Bdynamic")) archives_only = false;
      const auto own = FindLibrary(line.directories, flag, archives_only);
      const auto rival = FindLibrary(earlier, flag, archives_only);
      words.push_back(own && rival && *own != *rival ? own->native() : flag);
    }
    earlier.insert(earlier.end(), line.directories.begin(),
                   line.directories.end());
  }
  return words;
}

std::vector<std::string> RunPathFlags(const SystemLibraries& libraries) {
  std::vector<std::string> directories;
  for (const auto& library : libraries) {
    for (const LibraryDirectory& directory : library->link.directories) {
      if (directory.needs_run_path && IsLoadedFrom(directory, library->link)) {
        AddOnce(directories, directory.path);
      }
    }
  }
  if (directories.empty()) return {};
  const std::string list = Join(directories, ":");
  if (Contains(list, ",")) return {"-Xlinker", "-rpath", "-Xlinker", list};
  return {Cat("-Wl,-rpath,", list)};
}

}  // namespace cabin
