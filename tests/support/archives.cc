#include "tests/support/archives.h"

#include "tests/support/scratch_project.h"

namespace cabin::test {

std::string ArchiveMadeBy(const std::string& script,
                          const ArchiveFiles& files) {
  const ScratchDirectory directory;
  for (const auto& [path, contents] : files) {
    directory.Write(Path("in") / path, contents);
  }
  Successful(ChildProcess({"sh", "-ec", script},
                          {{"PATH", "/usr/bin:/bin"}, {"LC_ALL", "C.UTF-8"}},
                          directory.root())
                 .Finish());
  return directory.Read("out");
}

std::string TarGz(const ArchiveFiles& files) {
  return ArchiveMadeBy("tar czf out -C in .", files);
}

std::string Zip(const ArchiveFiles& files) {
  return ArchiveMadeBy("cd in; python3 -m zipfile -c ../out *", files);
}

}  // namespace cabin::test
