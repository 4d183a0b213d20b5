#include "server/packages/index/document_store.h"

#include "common/strings.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/files/file_io.h"

// A file has three lines and then the body: the SHA-256 of all that follows the
// first line, the ETag, and the date of the last change. Without the digest, a
// server would go on calling a damaged copy current.

namespace cabin {
namespace {

std::string_view CutLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace

Path DocumentStore::FileFor(const std::string& url) const {
  return directory_ / Digest::Of(url).Hex();
}

std::optional<StoredDocument> DocumentStore::Read(
    View& view, const std::string& url) const {
  const absl::StatusOr<std::string> bytes = view.Read(FileFor(url));
  if (!bytes.ok()) return std::nullopt;
  std::string_view rest = *bytes;
  const std::string_view digest = CutLine(rest);
  if (digest != Digest::Of(rest).Hex()) return std::nullopt;
  StoredDocument document;
  document.validators.etag = CutLine(rest);
  document.validators.last_modified = CutLine(rest);
  document.body = rest;
  return document;
}

absl::Status DocumentStore::Write(const Request& request,
                                  const std::string& url,
                                  const StoredDocument& document) const {
  const std::string rest =
      Cat(document.validators.etag, '\n', document.validators.last_modified,
          '\n', document.body);
  CABIN_RETURN_IF_ERROR(CreateDirectories(directory_, 0777 & ~request.umask));
  return WriteFileAtomically(FileFor(url),
                             Cat(Digest::Of(rest).Hex(), '\n', rest),
                             0666 & ~request.umask);
}

absl::Status DocumentStore::Remove(const std::string& url) const {
  return RemoveTree(FileFor(url));
}

}  // namespace cabin
