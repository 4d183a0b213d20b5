#pragma once

#include <unistd.h>

#include <optional>
#include <string>
#include <string_view>

#include "common/diagnostic_text.h"
#include "common/variables.h"

namespace cabin {

enum class Verbosity { kQuiet, kNormal, kVerbose, kVeryVerbose };
enum class ColorChoice { kAuto, kAlways, kNever };

// The user's stdout and stderr. Results, status lines and compiler messages go
// to the first; diagnostics and the progress bar to the second.
class Terminal {
 public:
  explicit Terminal(const Environment& environment);
  ~Terminal() { ClearProgress(); }

  // The first choice of each stands, so make them from the strongest source
  // down: flags, variables, the config file.
  void Choose(Verbosity verbosity);
  void Choose(ColorChoice color);

  Verbosity verbosity() const {
    return verbosity_.value_or(Verbosity::kNormal);
  }
  bool verbose() const { return verbosity() >= Verbosity::kVerbose; }
  Coloring ColoringOf(int fd) const;

  // Leaves stdout to the caller's JSON: no more status lines or hints.
  void ReserveStdout() { stdout_reserved_ = true; }

  // Moves status lines, hints and tools' messages to stderr.
  void LeaveStdoutToProgram() { status_fd_ = STDERR_FILENO; }
  // Where those go.
  int status_fd() const { return status_fd_; }

  // Whatever the verbosity, with control characters made visible.
  void Out(std::string_view text);
  void Err(std::string_view text);

  // A line with `verb` right-aligned. This and Hint are hidden by --quiet.
  void Status(std::string_view verb, std::string_view text);
  void Hint(std::string_view line);

  void Report(const Diagnostic& diagnostic);

  // Only on a terminal. Any other output clears it first.
  void ShowProgress(std::string_view verb, uint32_t finished, uint32_t total,
                    std::string_view label);
  void ClearProgress();

 private:
  std::optional<Verbosity> verbosity_;
  std::optional<ColorChoice> color_;
  bool is_capable_;
  bool color_is_unwanted_;
  bool stdout_reserved_ = false;
  int status_fd_ = STDOUT_FILENO;
};

}  // namespace cabin
