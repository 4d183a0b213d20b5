#include "server/packages/git/earlier_cache.h"

#include <zlib.h>

#include <string>

#include "common/strings.h"
#include "server/packages/archive/archive_reader.h"
#include "server/packages/sources/cached_tree.h"
#include "server/packages/sources/checksum.h"

namespace cabin {
namespace {

Path EarlierTreeOf(const Path& trees, const WantedCommit& wanted) {
  return trees / ParseChecksum(wanted.checksum).value_or(Digest()).Hex();
}

// `git archive` starts with a header that libarchive passes over.
bool IsArchiveOf(const Path& archive, const std::string& commit) {
  gzFile file = gzopen(archive.c_str(), "rbe");
  if (file == nullptr) return false;
  std::string head(1024, '\0');
  gzread(file, head.data(), static_cast<unsigned>(head.size()));
  gzclose(file);
  return Contains(head, Cat(" comment=", commit, '\n'));
}

bool HasOnlyFiles(const Path& archive) {
  absl::StatusOr<ArchiveReader> reader = ArchiveReader::Open(archive, {});
  if (!reader.ok()) return false;
  while (true) {
    const auto next = reader->Next();
    if (!next.ok()) return false;
    const std::optional<ArchiveReader::Entry>& entry = *next;
    if (!entry) return true;
    if (entry->kind == ArchiveReader::Entry::Kind::kSymlink ||
        entry->path == ".gitmodules") {
      return false;
    }
  }
}

}  // namespace

std::optional<Path> FindEarlierArchive(View& view, const Path& trees,
                                       const WantedCommit& wanted) {
  Path archive = Cat(EarlierTreeOf(trees, wanted), ".tar.gz");
  if (view.Kind(archive) != FileKind::kFile ||
      !(IsArchiveOf(archive, wanted.commit) || HasOnlyFiles(archive))) {
    return std::nullopt;
  }
  return archive;
}

std::optional<Path> UseEarlierTree(View& view, const Path& trees,
                                   const WantedCommit& wanted) {
  const Path tree = EarlierTreeOf(trees, wanted);
  if (!IsIntact(view, tree)) return std::nullopt;
  if (!HasOnlyFiles(Cat(tree, ".tar.gz"))) {
    view.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::git::left_out",
         .message = Cat(WithoutToken(wanted.source.url),
                        " is used without its links and submodules, as Cabin "
                        "0.1 cached it"),
         .help = Cat("run `cabin fetch` once as a user who may write to `",
                     trees, '`')});
  }
  return view.RealPath(tree);
}

}  // namespace cabin
