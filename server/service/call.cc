#include "server/service/call.h"

#include "common/strings.h"
#include "server/project/config/terminal_settings.h"
#include "server/project/workspace/discovery.h"
#include "server/service/excerpt.h"

namespace cabin {
namespace {

v1::Event EventFor(const TerminalSettings& settings) {
  using Color = TerminalSettings::Color;
  v1::Event event;
  v1::TerminalSettings& proto = *event.mutable_terminal_settings();
  proto.set_verbose(settings.verbose);
  proto.set_quiet(settings.quiet);
  if (settings.color) {
    proto.set_color(settings.color == Color::kAlways  ? proto.COLOR_ALWAYS
                    : settings.color == Color::kNever ? proto.COLOR_NEVER
                                                      : proto.COLOR_AUTO);
  }
  return event;
}

DownloadObserver DownloadsAsEvents(Call& call) {
  return {.on_progress =
              [&call](size_t finished, size_t total, uint64_t received_bytes) {
                v1::Event event;
                v1::DownloadProgress& proto =
                    *event.mutable_download_progress();
                proto.set_finished(finished);
                proto.set_total(total);
                proto.set_received_bytes(received_bytes);
                call.Emit(std::move(event));
              },
          .on_finished =
              [&call](const std::string& name, const std::string& version) {
                v1::Event event;
                event.mutable_downloaded()->set_name(name);
                event.mutable_downloaded()->set_version(version);
                call.Emit(std::move(event));
              }};
}

}  // namespace

Call::Call(EngineSource engines, Request request, const Cancellation& stopping,
           EventSink sink)
    : engines_(std::move(engines)),
      stopping_(stopping),
      sink_(std::move(sink)),
      request_(std::move(request)),
      view_(std::in_place, engine_->memo, request_) {
  request_.downloads = DownloadsAsEvents(*this);
  engine_->files.Sync();
  View own = view_->Fork();
  const TerminalSettings settings = LoadTerminalSettings(own);
  verbose_ = settings.verbose;
  if (settings != TerminalSettings()) Emit(EventFor(settings));
}

bool Call::MoveToCurrentEngine() {
  std::shared_ptr<Engine> current = engines_();
  if (current == engine_) return false;
  FlushReports();
  reports_sent_ = 0;
  view_.emplace(current->memo, request_);
  engine_ = std::move(current);
  return true;
}

absl::Status Call::ReplaceVariables(Environment variables) {
  request_.environment = std::move(variables);
  return confine(request_);
}

void Call::NoteWorkspace(const v1::Selection& selection) {
  View view = view_->Fork();
  const absl::StatusOr<Path> manifest =
      FindRootManifest(view, selection.manifest_path());
  if (!manifest.ok()) return;
  if (const auto root = view.RealPath(manifest->parent_path()))
    engine_->NoteWorkspace(*root);
}

void Call::Report(Diagnostic diagnostic) {
  AddExcerpt(diagnostic);
  v1::Event event;
  *event.mutable_diagnostic() = ToProto(diagnostic);
  Emit(std::move(event));
}

void Call::FlushReports() {
  while (reports_sent_ < view_->reports().size()) {
    Report(view_->reports()[reports_sent_++]);
  }
  const Database& database = engine_->database;
  if (!postponements_ || *postponements_ == database.postponements()) return;
  postponements_.reset();
  Report({.severity = Severity::kWarning,
          .code = "cabin::daemon::state_locked",
          .message = Cat("another process keeps `", database.path(),
                         "` locked; until it lets go, nothing new is cached"),
          .help = "resume or end that process, such as a suspended `cabin "
                  "--no-daemon` or an open `sqlite3`"});
}

absl::StatusOr<Request> RequestFrom(const v1::RequestContext& context) {
  if (!context.working_directory().starts_with('/')) {
    return InvalidInput(
        {.code = "cabin::daemon::invalid_request",
         .message = Cat("the working directory `", context.working_directory(),
                        "` is not an absolute path"),
         .help = "set `context.working_directory` in the request"});
  }
  Request request{.working_directory = context.working_directory()};
  for (const auto& [name, value] : context.environment()) {
    request.environment.emplace(name, value);
  }
  if (context.has_umask()) request.umask = context.umask() & 0777;
  request.limits = FromProto(context.limits());
  const v1::Policy& policy = context.policy();
  request.policy = {.offline = policy.offline() || policy.frozen(),
                    .locked = policy.locked() || policy.frozen(),
                    .frozen = policy.frozen()};
  return request;
}

}  // namespace cabin
