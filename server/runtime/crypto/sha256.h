#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace cabin {

// A SHA-256 value. The default, all zeros, stands for "no contents".
struct Digest {
  static constexpr size_t kSize = 32;
  std::array<char, kSize> bytes{};

  static Digest Of(std::string_view data);
  static std::optional<Digest> FromBytes(std::string_view raw);

  std::string_view raw() const { return {bytes.data(), bytes.size()}; }
  std::string Hex() const;

  bool operator==(const Digest&) const = default;
  template <typename H>
  friend H AbslHashValue(H state, const Digest& digest) {
    return H::combine_contiguous(std::move(state), digest.bytes.data(), kSize);
  }
};

// Hashes a sequence of fields. Each is framed, so ("ab", "c") and ("a", "bc")
// differ.
class Hasher {
 public:
  Hasher();

  Hasher& Add(std::string_view field);
  Hasher& Add(const Digest& digest);
  Hasher& AddNumber(uint64_t number);
  template <typename Range>
  Hasher& AddAll(const Range& fields) {
    AddNumber(fields.size());
    for (const auto& field : fields) Add(field);
    return *this;
  }

  // Unframed, for hashing one stream piece by piece.
  void AddRaw(std::string_view bytes);

  Digest Finish();

 private:
  // Large enough for the SHA256_CTX of OpenSSL and of BoringSSL.
  alignas(8) std::array<std::byte, 128> context_;
};

// Fails if the library that does the hashing cannot be loaded. Nothing above
// may be used in that case.
absl::Status CheckCryptoLibrary();

}  // namespace cabin
