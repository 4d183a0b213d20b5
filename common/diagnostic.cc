#include "common/diagnostic.h"

#include <cerrno>
#include <system_error>

#include "absl/strings/cord.h"
#include "cabin/v1/common.pb.h"
#include "common/full_disk.h"
#include "common/strings.h"
#include "common/wire_text.h"

namespace cabin {
namespace {

constexpr char kPayloadUrl[] = "type.googleapis.com/cabin.v1.Diagnostic";
constexpr char kErrorNumberUrl[] = "cabin/errno";

constexpr std::pair<Severity, v1::Diagnostic::Severity> kSeverities[] = {
    {Severity::kError, v1::Diagnostic::SEVERITY_ERROR},
    {Severity::kWarning, v1::Diagnostic::SEVERITY_WARNING},
    {Severity::kNote, v1::Diagnostic::SEVERITY_NOTE},
    {Severity::kDetail, v1::Diagnostic::SEVERITY_DETAIL},
};

std::string HelpForErrno(int error) {
  switch (error) {
    case ENOSPC:
    case EDQUOT:
      return kFullDiskHelp;
    case EACCES:
    case EPERM:
    case EROFS:
      return "check the permissions of that path and of its directories";
    default:
      return "check that path and try again";
  }
}

}  // namespace

absl::Status ToStatus(absl::StatusCode code, const Diagnostic& diagnostic) {
  v1::Diagnostic proto = ToProto(diagnostic);
  EncodeStrings(proto);
  absl::Status status(code, diagnostic.message);
  status.SetPayload(kPayloadUrl, absl::Cord(proto.SerializeAsString()));
  return status;
}

absl::Status InvalidInput(const Diagnostic& diagnostic) {
  return ToStatus(absl::StatusCode::kInvalidArgument, diagnostic);
}

absl::Status FailedPrecondition(const Diagnostic& diagnostic) {
  return ToStatus(absl::StatusCode::kFailedPrecondition, diagnostic);
}

absl::Status FileError(std::string_view verb, std::string_view path,
                       int error) {
  absl::Status status =
      ToStatus(error == ENOENT ? absl::StatusCode::kNotFound
                               : absl::StatusCode::kFailedPrecondition,
               {.code = "cabin::io::error",
                .message = Cat("could not ", verb, " `", path,
                               "`: ", std::generic_category().message(error)),
                .help = HelpForErrno(error)});
  status.SetPayload(kErrorNumberUrl, absl::Cord(Cat(error)));
  return status;
}

int ErrorNumberOf(const absl::Status& status) {
  const auto payload = status.GetPayload(kErrorNumberUrl);
  return payload ? ParseInteger<int>(std::string(*payload)).value_or(0) : 0;
}

Diagnostic DiagnosticOf(const absl::Status& status) {
  v1::Diagnostic proto;
  if (const auto payload = status.GetPayload(kPayloadUrl);
      payload && proto.ParseFromString(std::string(*payload))) {
    DecodeStrings(proto);
    return FromProto(proto);
  }
  return {.code = "cabin::internal::error",
          .message = std::string(status.message()),
          .help = "this is a fault in Cabin; `cabin daemon logs` may say more"};
}

absl::Status Prefixed(std::string_view prefix, const absl::Status& status) {
  Diagnostic diagnostic = DiagnosticOf(status);
  diagnostic.message.insert(0, prefix);
  absl::Status prefixed = ToStatus(status.code(), diagnostic);
  if (const auto number = status.GetPayload(kErrorNumberUrl))
    prefixed.SetPayload(kErrorNumberUrl, *number);
  return prefixed;
}

v1::Diagnostic ToProto(const Diagnostic& diagnostic) {
  v1::Diagnostic proto;
  for (const auto& [ours, wire] : kSeverities) {
    if (ours == diagnostic.severity) proto.set_severity(wire);
  }
  proto.set_code(diagnostic.code);
  proto.set_message(diagnostic.message);
  if (!diagnostic.where.file.empty()) {
    proto.mutable_location()->set_file(diagnostic.where.file);
    proto.mutable_location()->set_line(diagnostic.where.line);
    proto.mutable_location()->set_column(diagnostic.where.column);
  }
  proto.set_excerpt(diagnostic.excerpt);
  proto.set_help(diagnostic.help);
  return proto;
}

Diagnostic FromProto(const v1::Diagnostic& proto) {
  Diagnostic diagnostic{.code = proto.code(),
                        .message = proto.message(),
                        .where = {.file = proto.location().file(),
                                  .line = proto.location().line(),
                                  .column = proto.location().column()},
                        .excerpt = proto.excerpt(),
                        .help = proto.help()};
  for (const auto& [ours, wire] : kSeverities) {
    if (wire == proto.severity()) diagnostic.severity = ours;
  }
  return diagnostic;
}

}  // namespace cabin
