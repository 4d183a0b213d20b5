#pragma once

#include <string>
#include <vector>

#include "server/runtime/crypto/sha256.h"

namespace cabin {

// The files that a tool read beyond its declared inputs, as portable paths.
class InputList {
 public:
  InputList() : InputList(std::string()) {}
  // `encoded` is what encoded() gave.
  explicit InputList(std::string encoded)
      : encoded_(std::move(encoded)), id_(Digest::Of(encoded_)) {}

  static InputList Of(std::vector<std::string> portable_paths);

  const std::string& encoded() const { return encoded_; }
  // Equal for equal lists, which many actions have.
  const Digest& id() const { return id_; }
  std::vector<std::string_view> paths() const;

 private:
  std::string encoded_;
  Digest id_;
};

}  // namespace cabin
