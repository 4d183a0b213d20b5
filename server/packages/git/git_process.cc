#include "server/packages/git/git_process.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/askpass.h"
#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/url_secrets.h"

namespace cabin {
namespace {

constexpr size_t kMostLinesQuoted = 8;
constexpr size_t kMostMessageBytes = size_t{1} << 20;

// Cancels `stop()` when the request is cancelled or the silence is too long.
class Watchdog {
 public:
  Watchdog(const Cancellation& request,
           std::optional<std::chrono::seconds> longest_silence)
      : thread_([this, &request, longest_silence] {
          Watch(request, longest_silence);
        }) {}
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog() { stop_.Cancel(); }

  void Heard() { last_heard_ = Clock::now(); }
  const Cancellation& stop() const { return stop_; }

 private:
  using Clock = std::chrono::steady_clock;

  void Watch(const Cancellation& request,
             std::optional<std::chrono::seconds> limit) {
    constexpr int kPollMilliseconds = 250;
    std::array<pollfd, 2> waits = {pollfd{request.fd(), POLLIN, 0},
                                   pollfd{stop_.fd(), POLLIN, 0}};
    while (!request.cancelled() && !stop_.cancelled() &&
           (!limit || Clock::now() - last_heard_.load() < *limit)) {
      poll(waits.data(), waits.size(), kPollMilliseconds);
    }
    stop_.Cancel();
  }

  Cancellation stop_;
  std::atomic<Clock::time_point> last_heard_{Clock::now()};
  std::jthread thread_;
};

// Both git and ssh fall back on SSH_ASKPASS. On the daemon's own terminal, if
// it has one, they would be stopped for ever.
void ChooseAskpass(const Request& request, Environment& environment) {
  const bool has_own = NonEmptyVariable(environment, "SSH_ASKPASS").has_value();
  const bool has_display = NonEmptyVariable(environment, "DISPLAY") ||
                           NonEmptyVariable(environment, "WAYLAND_DISPLAY");
  const bool wants_dialog = environment["SSH_ASKPASS_REQUIRE"] != "never";
  const auto client = NonEmptyVariable(request.environment, kAskpassProgram);
  const auto terminal = NonEmptyVariable(request.environment, kAskpassTerminal);
  const bool may_prompt =
      ParseBooleanVariable(
          "",
          NonEmptyVariable(environment, "GIT_TERMINAL_PROMPT").value_or("1"))
          .value_or(true);
  if (client && terminal && may_prompt && !(has_own && wants_dialog)) {
    environment["SSH_ASKPASS"] = *client;
    environment[kAskpassTerminal] = *terminal;
    environment[kAskpassClient] =
        NonEmptyVariable(request.environment, kAskpassClient).value_or("");
  } else if (!wants_dialog || !(has_own || has_display)) {
    environment["SSH_ASKPASS"] = "false";
  }
  environment["SSH_ASKPASS_REQUIRE"] = "force";
  environment["GIT_TERMINAL_PROMPT"] = "0";
}

Environment EnvironmentForGit(const Request& request, Environment environment) {
  for (const auto& [name, value] : request.environment) {
    if (!name.starts_with("CABIN_")) environment.emplace(name, value);
  }
  environment["LANGUAGE"] = "en";
  ChooseAskpass(request, environment);
  // The user's configuration may rewrite a directory to a URL.
  if (request.policy.offline) environment["GIT_ALLOW_PROTOCOL"] = "file";
  return environment;
}

// Progress, and the failure of the askpass program that we put in.
bool IsNoise(std::string_view line) {
  return std::ranges::any_of(
      std::array{" objects: ", "Resolving deltas: ", "remote: Total ",
                 "askpass response from 'false'"},
      [&](const char* sign) { return Contains(line, sign); });
}

}  // namespace

absl::StatusOr<ProcessResult> RunGit(const Request& request, GitCall call) {
  CABIN_RETURN_IF_ERROR(request.cancellation->Check());
  Watchdog watchdog(*request.cancellation, call.longest_silence);
  std::string out;
  std::string err;
  const auto collect = [&](OutputStream stream, std::string_view piece) {
    watchdog.Heard();
    (stream == OutputStream::kStdout ? out : err) += piece;
    if (err.size() > kMostMessageBytes) err.erase(0, err.size() / 2);
  };
  absl::StatusOr<ProcessResult> result = RunProcess(
      {.argv = std::move(call.argv),
       .working_directory = request.working_directory,
       .environment = EnvironmentForGit(request, std::move(call.variables)),
       .umask = request.umask,
       // Such as the daemon of `git credential-cache`.
       .may_leave_helpers = true,
       .on_output = collect},
      watchdog.stop());
  CABIN_RETURN_IF_ERROR(request.cancellation->Check());
  if (absl::IsCancelled(result.status())) {
    return absl::DeadlineExceededError("git fell silent");
  }
  if (result.ok()) {
    result->out = std::move(out);
    result->err = std::move(err);
  }
  return result;
}

std::string QuoteGit(std::string_view output) {
  std::vector<std::string_view> lines = SplitWords(output, "\r\n");
  std::erase_if(lines, IsNoise);
  std::string text;
  for (size_t i = lines.size() - std::min(lines.size(), kMostLinesQuoted);
       i < lines.size(); ++i) {
    text += "\n  ";
    // A server's words reach us through git, so they may hold anything, and
    // `url.*.insteadOf` may have put a token in a URL.
    std::ranges::replace_copy_if(
        MaskUrlSecrets(std::string(Trim(lines[i]))), std::back_inserter(text),
        [](char c) { return absl::ascii_iscntrl(c); }, '?');
  }
  return text;
}

std::vector<GitSetting> ParseGitSettings(std::string_view listing) {
  std::vector<GitSetting> settings;
  for (const std::string_view entry : SplitWords(listing, {"\0", 1})) {
    const size_t end = entry.find('\n');
    settings.push_back(
        {std::string(entry.substr(0, end)),
         std::string(end == kNone ? "true" : entry.substr(end + 1))});
  }
  return settings;
}

}  // namespace cabin
