#include "client/programs/relay.h"

#include <fcntl.h>

#include <array>
#include <cerrno>
#include <utility>

#include "common/diagnostic.h"

namespace cabin {

Relay::Relay(std::string heading, Timing timing,
             std::function<void(std::string_view)> print)
    : heading_(std::move(heading)), timing_(timing), print_(std::move(print)) {}

absl::StatusOr<UniqueFd> Relay::Open() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return FileError("open", "a pipe", errno);
  }
  source_.Reset(ends[0]);
  fcntl(source_.get(), F_SETFL, O_NONBLOCK);
  return UniqueFd(ends[1]);
}

void Relay::ReadSome() {
  if (!source_) return;
  std::array<char, 65536> buffer;
  const ssize_t size = read(source_.get(), buffer.data(), buffer.size());
  if (size > 0) {
    const std::string_view text(buffer.data(), size);
    kept_.Add(text);
    if (timing_ == Timing::kAtOnce) Print(text);
  } else if (size == 0 || (errno != EINTR && errno != EAGAIN)) {
    source_.Reset();
  }
}

std::string Relay::Finish() {
  ReadSome();
  std::string text = kept_.Text();
  if (timing_ == Timing::kAtTheEnd && !text.empty()) Print(text);
  if (in_mid_line_) print_("\n");
  return text;
}

void Relay::Print(std::string_view text) {
  print_(std::exchange(heading_, ""));
  print_(text);
  in_mid_line_ = !text.ends_with('\n');
}

}  // namespace cabin
