#include "common/start_error.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <optional>
#include <string_view>
#include <vector>

#include "common/diagnostic.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

// As the kernel reads it, so with any carriage return.
std::optional<std::string> InterpreterOf(const std::string& script) {
  const UniqueFd file(open(script.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  std::array<char, 256> buffer{};
  const ssize_t size =
      file ? read(file.get(), buffer.data(), buffer.size()) : 0;
  if (size <= 0) return std::nullopt;
  const std::string_view head(buffer.data(), size);
  if (!head.starts_with("#!")) return std::nullopt;
  const std::vector<std::string_view> words =
      SplitWords(head.substr(0, head.find('\n')).substr(2), " \t");
  if (words.empty()) return std::nullopt;
  return std::string(words.front());
}

}  // namespace

absl::Status StartError(const std::string& program, int error) {
  const std::optional<std::string> interpreter =
      error == ENOENT ? InterpreterOf(program) : std::nullopt;
  if (!interpreter || access(interpreter->c_str(), F_OK) == 0) {
    return FileError("start", program, error);
  }
  const bool is_crlf = interpreter->ends_with('\r');
  return FailedPrecondition(
      {.code = "cabin::io::error",
       .message = Cat("could not start `", program, "`: ",
                      is_crlf ? "its `#!` line ends in CRLF"
                              : Cat("its interpreter `", *interpreter,
                                    "` does not exist")),
       .help = is_crlf ? "save the script with LF line endings, and give it "
                         "`eol=lf` in .gitattributes"
                       : "install that, or correct the `#!` line"});
}

}  // namespace cabin
