#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/programs/test_outcome.h"
#include "common/unique_fd.h"

namespace cabin {

// Passes one of a program's streams on to ours, under a heading and ending in a
// line break, if it holds anything.
class Relay {
 public:
  enum class Timing { kAtOnce, kAtTheEnd };

  Relay(std::string heading, Timing timing,
        std::function<void(std::string_view)> print);

  // Returns the end for the program to write to.
  absl::StatusOr<UniqueFd> Open();
  // Negative once the stream has ended.
  int fd() const { return source_.get(); }

  // Takes what is there, without waiting.
  void ReadSome();
  // Prints what is still due, and returns the output.
  std::string Finish();

 private:
  void Print(std::string_view text);

  std::string heading_;
  Timing timing_;
  std::function<void(std::string_view)> print_;
  UniqueFd source_;
  KeptOutput kept_;
  bool in_mid_line_ = false;
};

}  // namespace cabin
