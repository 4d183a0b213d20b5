#include "client/programs/test_runner.h"

#include <fcntl.h>
#include <poll.h>

#include <array>
#include <chrono>

#include "absl/strings/str_format.h"
#include "client/programs/program.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

// Passes one of a test's streams on to ours, under a heading and ending in a
// line break, if it holds anything.
class Relay {
 public:
  Relay(std::string heading, std::function<void(std::string_view)> print)
      : heading_(std::move(heading)), print_(std::move(print)) {}

  // Returns the end for the test to write to.
  absl::StatusOr<UniqueFd> Open() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
      return FileError("open", "a pipe", errno);
    }
    source_.Reset(ends[0]);
    return UniqueFd(ends[1]);
  }

  // Negative once the stream has ended.
  int fd() const { return source_.get(); }

  void PassOnSome() {
    std::array<char, 65536> buffer;
    const ssize_t size = read(source_.get(), buffer.data(), buffer.size());
    if (size > 0) {
      print_(std::exchange(heading_, ""));
      print_({buffer.data(), static_cast<size_t>(size)});
      in_mid_line_ = buffer[size - 1] != '\n';
    } else if (size == 0 || errno != EINTR) {
      if (in_mid_line_) print_("\n");
      source_.Reset();
    }
  }

 private:
  std::string heading_;
  std::function<void(std::string_view)> print_;
  UniqueFd source_;
  bool in_mid_line_ = false;
};

// The test's exit code; nothing if a signal killed it.
absl::StatusOr<std::optional<int>> RunTest(SpawnSpec spec,
                                           std::string_view label,
                                           Terminal& terminal) {
  Relay out(Cat("---- stdout: ", label, " ----\n"),
            [&](std::string_view text) { terminal.Out(text); });
  Relay err(Cat("---- stderr: ", label, " ----\n"),
            [&](std::string_view text) { terminal.Err(text); });
  Program program;
  {
    CABIN_ASSIGN_OR_RETURN(const UniqueFd out_end, out.Open());
    CABIN_ASSIGN_OR_RETURN(const UniqueFd err_end, err.Open());
    spec.descriptors = {STDIN_FILENO, out_end.get(), err_end.get()};
    CABIN_RETURN_IF_ERROR(program.Start(spec, Program::OnSignal::kEndToo));
  }
  while (out.fd() >= 0 || err.fd() >= 0) {
    std::array<pollfd, 2> ready = {{{.fd = out.fd(), .events = POLLIN},
                                    {.fd = err.fd(), .events = POLLIN}}};
    poll(ready.data(), ready.size(), -1);
    if (ready[0].revents != 0) out.PassOnSome();
    if (ready[1].revents != 0) err.PassOnSome();
  }
  return program.Wait();
}

std::string Verdict(std::optional<int> code) {
  if (!code) return "FAILED (terminated by signal)";
  return *code == 0 ? "ok" : Cat("FAILED (exit ", *code, ')');
}

}  // namespace

absl::Status RunTests(const v1::BuildResult& build,
                      const Environment& environment, Terminal& terminal) {
  const size_t total = build.launches().size();
  const uint32_t filtered_out = build.tests_filtered_out();
  if (total == 0) {
    terminal.Out(filtered_out == 0
                     ? "cabin test: no test targets found\n"
                     : Cat("cabin test: no runnable test targets (",
                           filtered_out,
                           " filtered out by required-features)\n"));
    return absl::OkStatus();
  }

  const auto start = std::chrono::steady_clock::now();
  terminal.Out(Cat("\nrunning ", Counted(total, "test"), '\n'));
  std::vector<std::string> failed;
  for (const v1::Launch& launch : build.launches()) {
    const std::string label = Cat(launch.package(), ':', launch.target());
    CABIN_ASSIGN_OR_RETURN(
        const std::optional<int> code,
        RunTest(SpecFor(launch, environment), label, terminal));
    terminal.Out(Cat("test ", label, " ... ", Verdict(code), '\n'));
    if (code != 0) failed.push_back(label);
  }
  const std::chrono::duration<double> elapsed =
      std::chrono::steady_clock::now() - start;

  if (!failed.empty()) {
    terminal.Out(Cat("\nfailures:\n    ", Join(failed, "\n    "), '\n'));
  }
  terminal.Out(absl::StrFormat(
      "\ntest result: %s. %d passed; %d failed; 0 ignored; 0 measured; %d "
      "filtered out; finished in %.2fs\n",
      failed.empty() ? "ok" : "FAILED", total - failed.size(), failed.size(),
      filtered_out, elapsed.count()));
  if (failed.empty()) return absl::OkStatus();
  return FailedPrecondition(
      {.code = "cabin::test::error",
       .message = Cat("test failures: ", failed.size(), " of ", total,
                      " test executables failed"),
       .help = "run one again with `cabin test --test NAME`"});
}

}  // namespace cabin
