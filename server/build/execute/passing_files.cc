#include "server/build/execute/passing_files.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_set.h"

namespace cabin {
namespace {

std::vector<FileUse> AllUsesIn(const Trace& whole) {
  std::vector<FileUse> uses;
  std::vector<const Trace*> pending = {&whole};
  absl::flat_hash_set<const Trace*> seen;
  while (!pending.empty()) {
    const Trace& trace = *pending.back();
    pending.pop_back();
    uses.insert(uses.end(), trace.files.begin(), trace.files.end());
    for (const Shared<Trace>& part : trace.parts) {
      if (seen.insert(part.get()).second) pending.push_back(part.get());
    }
  }
  return uses;
}

}  // namespace

bool SearchedDirectoryChanged(const View& view, const Checkout& checkout,
                              const Trace& inputs,
                              const std::vector<File>& side_files,
                              const FileTable::Moment& start) {
  View scratch = view.Fork();
  const std::vector<File> changed =
      view.files().SearchedAndChangedSince(AllUsesIn(inputs), start);
  return std::ranges::any_of(changed, [&](File directory) {
    const std::string path = PathOf(directory);
    const Path work = checkout.work_directory();
    const Path temporary = scratch.NonEmptyVariable("TMPDIR").value_or("/tmp");
    const auto is_written_here = [&](File side_file) {
      return scratch.RealPath(PathOf(ParentOf(side_file))) == Path(path);
    };
    return std::ranges::none_of(side_files, is_written_here) &&
           !PathBelow(path, scratch.RealPath(work).value_or(work).native()) &&
           scratch.RealPath(work / temporary) != Path(path);
  });
}

}  // namespace cabin
