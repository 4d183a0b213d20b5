#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace cabin {

using Seconds = std::chrono::duration<double>;

// What a test printed on one stream. It may never stop, so of a long output
// only the two ends are kept.
class KeptOutput {
 public:
  void Add(std::string_view bytes);
  // With a line that says how much is missing, if anything is.
  std::string Text() const;

 private:
  std::string head_;
  std::string tail_;
  size_t total_ = 0;
};

struct TestOutcome {
  std::string package;
  std::string target;
  // Why it failed, such as "exit 3". Nothing if it passed.
  std::optional<std::string> failure;
  int killed_by = 0;  // A signal that we did not send.
  Seconds duration{};
  std::string out;
  std::string err;

  std::string Label() const { return package + ':' + target; }
};

}  // namespace cabin
