#include "server/runtime/process/tool_death.h"

#include <csignal>
#include <cstring>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kLessMemory =
    "free some memory, or run fewer tools at once with `--jobs 1`";
constexpr std::string_view kCrashed =
    "the tool crashed; unless it is your own, try another version of it";

// Drivers report the signal that ended a helper in its own words, and shells
// add 128 to its number.
bool DiedOf(int signal, const ProcessResult& process, std::string_view output) {
  if (process.signal == signal || process.exit_code == 128 + signal)
    return true;
  const std::string_view words = sigdescr_np(signal);
  return Contains(output, Cat(words, " signal terminated program")) ||
         Contains(output, Cat("unable to execute command: ", words)) ||
         Contains(output, Cat("terminated with signal ", signal, " ["));
}

}  // namespace

std::optional<std::string> HelpForDeath(const ProcessResult& process,
                                        std::string_view output) {
  const auto died_of = [&](int signal) {
    return DiedOf(signal, process, output);
  };
  const auto said = [&](std::string_view words) {
    return Contains(output, words);
  };
  if (died_of(SIGKILL)) {
    return Cat("the kernel kills a process when memory runs out: ",
               kLessMemory);
  }
  if (said("virtual memory exhausted") || said(": out of memory allocating") ||
      said("LLVM ERROR: out of memory") || said(": memory exhausted")) {
    return Cat("it ran out of memory: ", kLessMemory, "; see also `ulimit -v`");
  }
  if (died_of(SIGXFSZ)) return "raise the limit on file size, `ulimit -f`";
  if (died_of(SIGXCPU)) return "raise the limit on processor time, `ulimit -t`";
  for (const int signal : {SIGTERM, SIGINT, SIGHUP, SIGQUIT}) {
    if (died_of(signal)) return "another program ended it; try again";
  }
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGABRT, SIGFPE}) {
    if (died_of(signal)) return std::string(kCrashed);
  }
  if (said("internal compiler error: ") || said("failed due to signal") ||
      said("PLEASE submit a bug report")) {
    return std::string(kCrashed);
  }
  if (said("error while loading shared libraries") ||
      said("fatal error: cannot execute ")) {
    return "a part of the tool is missing: install the library or program "
           "that it names above";
  }
  return std::nullopt;
}

}  // namespace cabin
