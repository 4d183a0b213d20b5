#pragma once

#include <sys/types.h>

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "common/path.h"
#include "common/unique_fd.h"
#include "common/variables.h"

namespace cabin::test {

struct CommandResult {
  int code = 0;  // 128 + N after signal N.
  std::string out;
  std::string err;
};

std::ostream& operator<<(std::ostream& stream, const CommandResult& result);

enum class Streams {
  kPipes,
  kTerminal,  // One pseudo-terminal for all three; `out` gets everything.
};

// A process that runs beside the test, and is killed if the test ends first.
// Every wait throws if what it waits for does not come.
class ChildProcess {
 public:
  // argv[0] is a path, or a name on the environment's PATH.
  ChildProcess(const std::vector<std::string>& argv,
               const Environment& environment, const Path& directory,
               Streams streams = Streams::kPipes);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  // Until `text` appears on stdout, after whatever was last waited for.
  void WaitFor(std::string_view text);
  // Until both streams have ended and the process has exited.
  CommandResult Finish();

  void Signal(int number) const;
  // Types on its terminal.
  void Type(std::string_view keys) const;

  pid_t pid() const { return pid_; }

 private:
  bool ReadSome();

  pid_t pid_ = 0;
  UniqueFd out_;
  UniqueFd err_;
  std::vector<UniqueFd> ended_;
  CommandResult result_;
  size_t matched_ = 0;
};

// Polls for a state that nothing announces.
void WaitUntil(std::string_view what, const std::function<bool()>& condition);

// False for a zombie too.
bool IsRunning(pid_t pid);

}  // namespace cabin::test
