#include <algorithm>

#include "absl/strings/str_format.h"
#include "cabin/v1/doctor.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/query/json_writer.h"
#include "common/strings.h"

namespace cabin {
namespace {

const char* VerdictWord(const v1::Finding& finding) {
  if (finding.verdict() == v1::Finding::VERDICT_OK) return "ok";
  return finding.verdict() == v1::Finding::VERDICT_WARNING ? "warning"
                                                           : "error";
}

void PrintText(Terminal& terminal, const v1::ExamineResult& result) {
  const auto row = [&](const char* verdict, const std::string& subject,
                       const std::string& text) {
    terminal.Out(absl::StrFormat("%-8s %-16s %s\n", verdict, subject, text));
  };
  for (const v1::Finding& finding : result.findings()) {
    row(VerdictWord(finding), finding.subject(), finding.detail());
    if (!finding.help().empty()) row("", "", "help: " + finding.help());
  }
}

void PrintJson(Terminal& terminal, const v1::ExamineResult& result) {
  JsonWriter json(terminal);
  json.Object();
  json.Key("findings").Array();
  for (const v1::Finding& finding : result.findings()) {
    json.Object();
    json.Key("subject").String(finding.subject());
    json.Key("verdict").String(VerdictWord(finding));
    json.Key("detail").String(finding.detail());
    json.OptionalString("help", finding.help());
    json.End();
  }
  json.End();
  json.End();
}

absl::StatusOr<int> Doctor(Session& session, const v1::ExamineRequest& request,
                           Format format) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::ExamineResult result,
      session.Call<v1::ExamineResponse>("DoctorService/Examine", request));
  (format == Format::kJson ? PrintJson : PrintText)(session.terminal(), result);
  const auto errors = std::ranges::count(
      result.findings(), v1::Finding::VERDICT_ERROR, &v1::Finding::verdict);
  return errors == 0 ? 0 : 1;
}

}  // namespace

void DefineDoctor(Command& cabin, Session& /*session*/) {
  Command& command = cabin.Subcommand(
      "doctor", "Check the tools, the daemon and readiness to build offline");
  auto& request = command.State<v1::ExamineRequest>();
  auto& format = command.State<Format>();
  v1::Configuration& configuration = *request.mutable_configuration();
  AddGraphFlags(command, configuration);
  AddToolFlags(command, *configuration.mutable_tools());
  AddFormatFlag(command, format);
  command.run = [&](Session& session) {
    return Doctor(session, request, format);
  };
}

}  // namespace cabin
