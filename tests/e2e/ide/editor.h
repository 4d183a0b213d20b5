// An editor's side of the API, played by the example client.
#pragma once

#include <functional>

#include "tests/support/scratch_project.h"

namespace cabin::test {

using Json = nlohmann::json;

// gRPC's status codes.
enum CallError {
  kCancelled = 1,
  kInvalidArgument = 3,
  kNotFound = 5,
  kUnavailable = 14,
};

// Runs a script, named from the source tree's root, that uses the example
// client. Throws unless the client's packages have been installed.
std::unique_ptr<ChildProcess> StartScript(const ScratchProject& project,
                                          const Path& script,
                                          Words arguments = {});

// Prints the `result`, the `events` and any `error`, in Protobuf's JSON names.
std::unique_ptr<ChildProcess> StartCall(const ScratchProject& project,
                                        const std::string& method,
                                        const Json& request = Json::object());
Json AnswerOf(ChildProcess& call);

// The result of a call. Throws if the call fails.
Json Ask(const ScratchProject& project, const std::string& method,
         const Json& request = Json::object());

// "src/a.c:3 error", from the project's root.
std::string Brief(const ScratchProject& project, const Json& diagnostic);

// Becomes the project's C compiler, and can hold each check once it is done.
class ObservedCompiler {
 public:
  explicit ObservedCompiler(ScratchProject& project);
  ~ObservedCompiler() { Release(); }

  void Hold() const { outside_.Write("checks/held", ""); }
  void Release() const {
    std::filesystem::remove(outside_.root() / "checks/held");
  }

  // The names of the sources that it has checked, in order.
  Words checked() const;
  // Until it has checked `count`. Returns the pid of the last.
  pid_t WaitForChecks(size_t count) const;

 private:
  const ScratchDirectory& outside_;
};

class Subscriber {
 public:
  explicit Subscriber(const ScratchProject& project,
                      const Json& request = Json::object());

  // Until it has settled on a state that is `wanted`. That has the `model`, the
  // diagnostics of `files`, and how many `models` and `sendings` have come.
  Json WaitFor(const std::function<bool(const Json&)>& wanted) const;
  // The same for exactly these diagnostics, as Brief gives them.
  Json WaitForDiagnostics(const Words& briefs) const;

  ChildProcess& process() const { return *process_; }

 private:
  const ScratchProject& project_;
  ScratchDirectory directory_;
  std::unique_ptr<ChildProcess> process_;
};

}  // namespace cabin::test
