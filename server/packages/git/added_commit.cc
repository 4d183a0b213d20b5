#include "server/packages/git/added_commit.h"

#include <sys/stat.h>
#include <unistd.h>

#include <ctime>
#include <string>

#include "common/strings.h"
#include "server/runtime/files/file_io.h"

namespace cabin {

AddedCommit::AddedCommit(const SourceCache& cache, const Path& workspace,
                         const GitSource& source)
    : path_(cache.directory / "git/added" /
            Hasher()
                .Add(workspace.native())
                .Add(source.ToString())
                .Finish()
                .Hex()) {}

void AddedCommit::Remember(const Request& request,
                           const CachedCommit& commit) const {
  WriteFileAndParents(path_, Cat(commit.commit, ' ', commit.checksum),
                      request.umask)
      .IgnoreError();
}

std::optional<CachedCommit> AddedCommit::Recall() const {
  constexpr time_t kMostSeconds = 600;
  struct stat file = {};
  if (stat(path_.c_str(), &file) != 0 ||
      std::time(nullptr) - file.st_mtime > kMostSeconds) {
    return std::nullopt;
  }
  const std::string text = ReadFile(path_).value_or("");
  const auto words = SplitWords(text);
  if (words.size() != 2 || !IsCommitId(words[0])) return std::nullopt;
  return CachedCommit{std::string(words[0]), std::string(words[1])};
}

void AddedCommit::Forget() const { unlink(path_.c_str()); }

}  // namespace cabin
