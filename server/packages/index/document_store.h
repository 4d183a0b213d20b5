#pragma once

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "common/path.h"
#include "server/runtime/http/http_client.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// What an HTTP index last sent for one URL.
struct StoredDocument {
  HttpValidators validators;
  std::string body;
};

// Copies of such documents in the source cache, a file for each URL. A body and
// its validators are replaced together, so any number of daemons may share it.
class DocumentStore {
 public:
  explicit DocumentStore(const Path& cache_directory)
      : directory_(cache_directory / "index") {}

  Path FileFor(const std::string& url) const;

  // Nothing if there is no copy, or it is damaged.
  std::optional<StoredDocument> Read(View& view, const std::string& url) const;

  // Views see these changes after the next FileTable::Sync.
  absl::Status Write(const Request& request, const std::string& url,
                     const StoredDocument& document) const;
  absl::Status Remove(const std::string& url) const;

 private:
  Path directory_;
};

}  // namespace cabin
