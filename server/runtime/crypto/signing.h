// Ed25519 signatures, and the comparison of secrets.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {

class PublicKey {
 public:
  // Reads what Text gives.
  static std::optional<PublicKey> Parse(std::string_view text);

  // "ed25519:" and 64 hexadecimal digits.
  std::string Text() const;

  bool Signed(const Digest& message, std::string_view signature) const;

 private:
  friend class SigningKey;
  explicit PublicKey(std::string raw) : raw_(std::move(raw)) {}

  std::string raw_;
};

class SigningKey {
 public:
  static absl::StatusOr<SigningKey> Generate();
  // Reads what SecretText gives.
  static std::optional<SigningKey> Parse(std::string_view text);

  // "ed25519-secret:" and 64 hexadecimal digits.
  std::string SecretText() const;

  PublicKey Public() const;
  std::string Sign(const Digest& message) const;

 private:
  explicit SigningKey(std::string seed) : seed_(std::move(seed)) {}

  std::string seed_;
};

// Takes a time that depends on neither where nor whether they differ.
bool IsSameSecret(std::string_view offered, std::string_view secret);

}  // namespace cabin
