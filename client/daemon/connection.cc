#include "client/daemon/connection.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/read_file.h"
#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

absl::StatusOr<std::string> ReadAuthorities(const std::string& path) {
  const absl::StatusOr<std::string> text = ReadWholeFile(path);
  if (text.ok() && Contains(*text, "-----BEGIN CERTIFICATE-----")) return *text;
  return InvalidInput(
      {.code = "cabin::config::invalid_variable",
       .message =
           Cat("CABIN_DAEMON_CA: `", path,
               text.ok() ? "` holds no certificate" : "` cannot be read"),
       .help = "name a PEM file with the daemon's certificate, or its "
               "authority's"});
}

}  // namespace

absl::StatusOr<std::optional<TcpDaemon>> FindTcpDaemon(
    const Environment& environment) {
  const std::string text =
      NonEmptyVariable(environment, "CABIN_DAEMON").value_or("");
  const std::optional<TcpAddress> address = TcpAddress::Parse(text);
  if (!address || text.starts_with("unix:")) return std::nullopt;

  TcpDaemon daemon{.address = *address};
  daemon.token =
      Trim(NonEmptyVariable(environment, "CABIN_DAEMON_TOKEN").value_or(""));
  if (daemon.token.empty() ||
      !std::ranges::all_of(daemon.token, absl::ascii_isgraph)) {
    return InvalidInput(
        {.code = "cabin::daemon::unauthenticated",
         .message = Cat(
             "the daemon at `", text,
             "` needs a token, and CABIN_DAEMON_TOKEN ",
             daemon.token.empty() ? "is not set" : "is not one word of ASCII"),
         .help = "set it to the text of the daemon's `token-file`"});
  }
  if (const auto path = NonEmptyVariable(environment, "CABIN_DAEMON_CA")) {
    CABIN_ASSIGN_OR_RETURN(daemon.authorities, ReadAuthorities(*path));
  } else if (!address->IsLoopback()) {
    daemon.authorities.emplace();
  }
  return daemon;
}

}  // namespace cabin
