#include "server/runtime/memo/view.h"

#include <algorithm>
#include <span>

#include "common/add_once.h"
#include "common/strings.h"
#include "server/runtime/memo/memo.h"

namespace cabin {
namespace {

constexpr std::chrono::seconds kQuestionTimeLimit(10);

template <typename T>
void DropRepeats(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
  items.shrink_to_fit();
}

}  // namespace

View::View(Memo& memo, const Request& request)
    : memo_(&memo), request_(&request) {}

FileTable& View::files() const { return memo_->files(); }

template <typename T>
T View::Record(Observed<T> observed) {
  trace_.files.push_back(observed.use);
  return std::move(observed.value);
}

FileKind View::Kind(File file) { return Record(files().Shape(file)).kind; }

File View::Resolve(File file) { return Record(files().Shape(file)).real; }

Digest View::Content(File file) { return Record(files().Content(file)); }

FileSummary View::Summary(File file, const Summarizer& summarize) {
  return Record(files().Summary(file, summarize));
}

int64_t View::ModificationTime(File file) {
  return Record(files().ModificationTime(file));
}

Shared<Listing> View::ListingOf(File directory) {
  return Record(files().List(directory));
}

bool View::IsExecutable(const Path& path) {
  const FileShape shape = Record(files().Shape(Find(path.native())));
  return shape.kind == FileKind::kFile && shape.executable;
}

absl::StatusOr<std::string> View::Read(const Path& path) {
  return Record(files().Read(Find(path.native())));
}

std::vector<std::string> View::List(const Path& path) {
  const Shared<Listing> listing = ListingOf(Find(path.native()));
  return listing == nullptr ? std::vector<std::string>() : listing->names();
}

std::optional<Path> View::RealPath(const Path& path) {
  File real = Resolve(Find(path.native()));
  if (real == nullptr) return std::nullopt;
  return PathOf(real);
}

std::optional<File> View::Probe(File directory, std::string_view relative) {
  File file = relative.starts_with('/') ? Find("/") : directory;
  while (!relative.empty()) {
    const std::string_view name = relative.substr(0, relative.find('/'));
    relative.remove_prefix(std::min(name.size() + 1, relative.size()));
    if (name.empty() || name == ".") continue;
    if (name != "..") {
      const Shared<Listing> listing = ListingOf(file);
      if (listing != nullptr ? !listing->MayContain(name)
                             : Kind(file) != FileKind::kDirectory) {
        return std::nullopt;
      }
    }
    file = files().Find(file, name);
  }
  if (Kind(file) == FileKind::kAbsent) return std::nullopt;
  return file;
}

std::optional<std::string> View::RecordSetting(Setting setting) {
  std::optional<std::string> value = setting.ValueIn(*request_);
  AddOnce(trace_.settings, {std::move(setting), value});
  return value;
}

std::optional<std::string> View::Variable(std::string_view name) {
  return RecordSetting({.name = std::string(name)});
}

std::optional<std::string> View::NonEmptyVariable(std::string_view name) {
  std::optional<std::string> value = Variable(name);
  if (value && value->empty()) value.reset();
  return value;
}

Environment View::ToolEnvironment() {
  RecordSetting({.kind = Setting::Kind::kToolEnvironment});
  return ToolVariables(request_->environment);
}

Path View::WorkingDirectory() {
  RecordSetting({.kind = Setting::Kind::kWorkingDirectory});
  return request_->working_directory;
}

const Policy& View::RequestPolicy() {
  RecordSetting({.kind = Setting::Kind::kPolicy});
  return request_->policy;
}

std::optional<Path> View::FindProgram(std::string_view name) {
  const auto program_at = [&](Path path) -> std::optional<Path> {
    if (path.is_relative()) path = WorkingDirectory() / path;
    if (!IsExecutable(path)) return std::nullopt;
    return path;
  };
  if (Contains(name, "/")) return program_at(name);
  const std::string search_path = Variable("PATH").value_or("");
  for (const std::string_view directory : SplitWords(search_path, ":")) {
    if (auto program = program_at(Path(directory) / name)) return program;
  }
  return std::nullopt;
}

absl::StatusOr<ProcessResult> View::Ask(const std::vector<std::string>& argv) {
  Content(Path(argv.at(0)));
  return RunProcess({.argv = argv,
                     .environment = ToolEnvironment(),
                     .time_limit = kQuestionTimeLimit},
                    *request_->cancellation);
}

void View::Report(Diagnostic diagnostic) {
  if (std::ranges::find(trace_.reports, diagnostic) == trace_.reports.end()) {
    trace_.reports.push_back(std::move(diagnostic));
  }
}

Shared<Trace> View::TakeTrace() {
  DropRepeats(trace_.files);
  trace_.parts.shrink_to_fit();
  // Moving leaves each of the vectors empty.
  return std::make_shared<const Trace>(std::move(trace_));
}

bool View::IsCurrent(const Trace& trace) const {
  return trace.MatchesSettings(*request_) &&
         trace.CheckFiles(files()) != Freshness::kStale;
}

void View::InheritFrom(const Trace& trace) {
  for (const SettingUse& use : trace.settings) AddOnce(trace_.settings, use);
  // Those of one trace differ already, and there may be one for each package.
  const size_t earlier = trace_.reports.size();
  for (const Diagnostic& report : trace.reports) {
    const auto own = std::span(trace_.reports).first(earlier);
    if (std::ranges::find(own, report) == own.end()) {
      trace_.reports.push_back(report);
    }
  }
}

void View::Use(Shared<Trace> trace) {
  InheritFrom(*trace);
  trace_.parts.push_back(std::move(trace));
}

void View::Merge(View fork) {
  InheritFrom(fork.trace_);
  std::ranges::copy(fork.trace_.files, std::back_inserter(trace_.files));
  std::ranges::move(fork.trace_.parts, std::back_inserter(trace_.parts));
}

absl::StatusOr<Shared<void>> View::MemoizeErased(
    const std::type_info& type, std::string_view key,
    absl::FunctionRef<absl::StatusOr<Shared<void>>(View&)> compute) {
  const Memo::Key full_key(type, key);
  if (std::optional<Memo::Entry> entry = memo_->Find(full_key, *request_)) {
    Use(std::move(entry->trace));
    return std::move(entry->value);
  }
  View inner = Fork();
  absl::StatusOr<Shared<void>> value = compute(inner);
  Shared<Trace> trace = inner.TakeTrace();
  // A computation that shrugged off a cancelled tool has the wrong value.
  if (value.ok() && !request_->cancellation->cancelled()) {
    memo_->Store(full_key, *request_, {.value = *value, .trace = trace});
  }
  Use(std::move(trace));
  return value;
}

}  // namespace cabin
