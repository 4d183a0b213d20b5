#include "server/build/remote_cache/artifact.h"

#include <algorithm>

#include "common/strings.h"

namespace cabin {
namespace {

// Part of every name too, so releases with different formats can share a
// server.
constexpr std::string_view kFormat = "cabin-artifact-1";
constexpr size_t kMostFields = 64;

Digest SealOf(const Digest& name, const ArtifactFields& fields) {
  return Hasher().Add(kFormat).Add(name).AddAll(fields).Finish();
}

void AppendField(std::string& bytes, std::string_view field) {
  Append(bytes, field.size(), ':', field, ',');
}

std::optional<std::string_view> TakeField(std::string_view& bytes) {
  const size_t colon = bytes.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::optional<size_t> size =
      ParseInteger<size_t>(bytes.substr(0, colon));
  const std::string_view rest = bytes.substr(colon + 1);
  if (!size || *size >= rest.size() || rest[*size] != ',') return std::nullopt;
  bytes = rest.substr(*size + 1);
  return rest.substr(0, *size);
}

}  // namespace

Digest NameOfLists(const Digest& declared) {
  return Hasher().Add(kFormat).Add("lists").Add(declared).Finish();
}

Digest NameOfResult(const Digest& key) {
  return Hasher().Add(kFormat).Add("result").Add(key).Finish();
}

std::string EncodeArtifact(const Digest& name, const ArtifactFields& fields,
                           const std::optional<SigningKey>& key) {
  const Digest seal = SealOf(name, fields);
  std::string bytes;
  AppendField(bytes, kFormat);
  AppendField(bytes, seal.raw());
  AppendField(bytes, key ? key->Sign(seal) : "");
  for (const std::string& field : fields) AppendField(bytes, field);
  return bytes;
}

absl::StatusOr<ArtifactFields> DecodeArtifact(
    const Digest& name, std::string_view bytes,
    const std::vector<PublicKey>& trusted) {
  const auto format = TakeField(bytes);
  const auto claimed_seal = TakeField(bytes);
  const auto signature = TakeField(bytes);
  ArtifactFields fields;
  while (fields.size() < kMostFields) {
    const auto field = TakeField(bytes);
    if (!field) break;
    fields.emplace_back(*field);
  }
  const Digest seal = SealOf(name, fields);
  if (format != kFormat || claimed_seal != seal.raw() || !signature ||
      !bytes.empty()) {
    return absl::DataLossError(Cat("the artifact ", name.Hex(), " is damaged"));
  }
  const auto has_signed = [&](const PublicKey& key) {
    return key.Signed(seal, *signature);
  };
  if (!trusted.empty() && std::ranges::none_of(trusted, has_signed)) {
    return absl::PermissionDeniedError("no trusted key has signed it");
  }
  return fields;
}

}  // namespace cabin
