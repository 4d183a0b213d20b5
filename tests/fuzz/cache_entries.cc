// What a remote cache sends, and the lists of inputs inside that.
#include <algorithm>

#include "common/strings.h"
#include "server/build/inputs/input_list.h"
#include "server/build/remote_cache/artifact.h"
#include "tests/fuzz/targets.h"

namespace cabin::test {
namespace {

Digest Name() { return Digest::Of("name"); }

ArtifactFields Genuine() { return {"a warning", std::string("\0,1:", 4)}; }

// Reads the input as an artifact, as a field of one, and as a list.
void TryCacheEntry(std::string_view input) {
  // Only Genuine() was ever sealed under this name.
  const absl::StatusOr<ArtifactFields> read = DecodeArtifact(Name(), input, {});
  Require(read.ok() ? *read == Genuine() : absl::IsDataLoss(read.status()));

  const Digest other = Digest::Of("other");
  const ArtifactFields fields = {std::string(input), ""};
  const std::string bytes = EncodeArtifact(other, fields, std::nullopt);
  Require(DecodeArtifact(other, bytes, {}).value_or(Genuine()) == fields);
  Require(!DecodeArtifact(Name(), bytes, {}).ok());
  Require(!DecodeArtifact(other, bytes.substr(0, input.size()), {}).ok());

  const InputList given{std::string(input)};
  const std::vector<std::string_view> paths = given.paths();
  const InputList sorted = InputList::Of({paths.begin(), paths.end()});
  const std::vector<std::string_view> kept = sorted.paths();
  for (const std::string_view path : paths) {
    Require(std::ranges::binary_search(kept, path));
  }
}

}  // namespace

FuzzTarget CacheEntryTarget() {
  return {"cache-entry",
          TryCacheEntry,
          {EncodeArtifact(Name(), Genuine(), std::nullopt),
           InputList::Of({"b.h", "a.h"}).encoded()}};
}

}  // namespace cabin::test
