#include "common/start_error.h"

#include <unistd.h>

#include <cerrno>
#include <optional>
#include <string_view>
#include <vector>

#include "common/diagnostic.h"
#include "common/file_head.h"
#include "common/strings.h"

namespace cabin {
namespace {

std::optional<std::string> InterpreterOf(const std::string& script) {
  constexpr size_t kBytesTheKernelReads = 256;
  const std::string head = ReadHead(script, kBytesTheKernelReads);
  const std::vector<std::string_view> words = InterpreterWords(head);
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
