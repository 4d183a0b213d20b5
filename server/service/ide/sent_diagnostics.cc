#include "server/service/ide/sent_diagnostics.h"

#include <algorithm>
#include <span>
#include <tuple>

#include "common/diagnostic.h"
#include "common/strings.h"

namespace cabin {
namespace {

auto OrderOf(const v1::Diagnostic* diagnostic) {
  const v1::Location& where = diagnostic->location();
  return std::tuple(std::string_view(where.file()), diagnostic->severity(),
                    where.line(), where.column(),
                    std::string_view(diagnostic->code()),
                    std::string_view(diagnostic->message()));
}

SentDiagnostics::FileDiagnostics ListOf(
    std::span<const v1::Diagnostic* const> of_one_file) {
  SentDiagnostics::FileDiagnostics list;
  list.set_file(of_one_file.front()->location().file());
  size_t room = SentDiagnostics::kMostBytes;
  size_t left_out = 0;
  for (const v1::Diagnostic* diagnostic : of_one_file) {
    const size_t size = diagnostic->ByteSizeLong();
    if (size > room) {
      ++left_out;
      continue;
    }
    room -= size;
    *list.add_diagnostics() = *diagnostic;
  }
  if (left_out > 0) {
    *list.add_diagnostics() = ToProto(
        {.severity = Severity::kNote,
         .code = "cabin::ide::too_many_diagnostics",
         .message = Cat(Counted(left_out, "more diagnostic"), " did not fit"),
         .where = {.file = list.file()},
         .help = "`cabin check` prints them all"});
  }
  return list;
}

}  // namespace

std::vector<SentDiagnostics::FileDiagnostics> SentDiagnostics::ChangesTo(
    std::vector<const v1::Diagnostic*> all) {
  std::ranges::stable_sort(all, {}, OrderOf);
  all.erase(std::ranges::unique(all, {}, OrderOf).begin(), all.end());

  std::vector<FileDiagnostics> changes;
  std::map<std::string, Digest> before = std::exchange(sent_, {});
  for (auto first = all.begin(); first != all.end();) {
    const std::string& file = (*first)->location().file();
    const auto last = std::find_if(first, all.end(), [&](const auto* other) {
      return other->location().file() != file;
    });
    FileDiagnostics list = ListOf({first, last});
    const Digest digest = Digest::Of(list.SerializeAsString());
    const auto earlier = before.extract(file);
    if (!earlier || earlier.mapped() != digest) {
      changes.push_back(std::move(list));
    }
    sent_.emplace(file, digest);
    first = last;
  }
  for (const auto& [file, digest] : before)
    changes.emplace_back().set_file(file);
  return changes;
}

}  // namespace cabin
