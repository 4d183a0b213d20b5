#include "server/runtime/memo/bounded_read.h"

#include "common/strings.h"

namespace cabin {

absl::StatusOr<std::string> ReadAtMost(View& view, const Path& path,
                                       size_t mebibytes) {
  File file = view.Find(path.native());
  if (view.Kind(file) != FileKind::kFile ||
      view.files().LastKnownSize(file) <= mebibytes << 20) {
    return view.Read(path);
  }
  // A caller that carries on without the file must notice when it shrinks.
  view.ModificationTime(file);
  return InvalidInput(
      {.code = "cabin::io::too_large",
       .message = Cat('`', path, "` is larger than ", mebibytes, " MiB"),
       .help = "check that this is the right file, and make it smaller"});
}

}  // namespace cabin
