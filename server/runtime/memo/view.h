#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <typeinfo>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "server/runtime/files/file_table.h"
#include "server/runtime/memo/trace.h"
#include "server/runtime/process/process.h"
#include "server/runtime/request.h"

namespace cabin {

class Memo;

template <typename T>
using Shared = std::shared_ptr<const T>;

// How a computation reads the world. It records every file, directory, absent
// path and variable that was used, so that a memoised value is reused exactly
// as long as all of those are unchanged.
//
// Paths must be absolute. Links are followed. One view serves one thread.
class View {
 public:
  // Sees every change made before the last FileTable::Sync.
  View(Memo& memo, const Request& request);

  // A view of the same request with a record of its own.
  View Fork() const { return {*memo_, *request_}; }
  // The same for `stricter`, a copy of the request with a tighter policy.
  View ForkFor(const Request& stricter) const { return {*memo_, stricter}; }

  FileKind Kind(const Path& path) { return Kind(Find(path.native())); }
  bool IsExecutable(const Path& path);
  // NotFound if absent.
  absl::StatusOr<std::string> Read(const Path& path);
  // The names in a directory, sorted bytewise; none if it is not a directory.
  std::vector<std::string> List(const Path& path);
  // With links and dots resolved; nothing if absent.
  std::optional<Path> RealPath(const Path& path);
  // Records a use of the file's bytes by someone else, such as a tool.
  Digest Content(const Path& path) { return Content(Find(path.native())); }

  // The same questions for callers that ask about many files.
  File Find(std::string_view path) { return files().Find(path); }
  FileKind Kind(File file);
  File Resolve(File file);
  // All zeros unless `file` is a readable regular file.
  Digest Content(File file);
  // `summarize(bytes)`, kept with the digest, even across restarts.
  FileSummary Summary(File file, const Summarizer& summarize);
  int64_t ModificationTime(File file);
  // Null unless `directory` is one and can be read.
  Shared<Listing> ListingOf(File directory);
  // `directory`/`relative` if something is there. Costs no memory if not.
  std::optional<File> Probe(File directory, std::string_view relative);

  std::optional<std::string> Variable(std::string_view name);
  // As Variable, but an empty value counts as unset.
  std::optional<std::string> NonEmptyVariable(std::string_view name);
  // The variables that tools may see.
  Environment ToolEnvironment();
  // Makes the value specific to the caller's directory: ask only when a
  // relative path needs it.
  Path WorkingDirectory();
  // Makes the value specific to the policy. Code that only fails because of the
  // policy need not ask here, since errors are not kept.
  const Policy& RequestPolicy();

  // An executable by name from PATH, or by a path (one with a slash) from the
  // working directory. Links in the result are left unresolved.
  std::optional<Path> FindProgram(std::string_view name);

  // Runs a tool that only answers a question, with the tool environment, in
  // `/`, for at most 10 s. Records the program file; whatever else the tool
  // reads is for the caller to record.
  absl::StatusOr<ProcessResult> Ask(const std::vector<std::string>& argv);

  // A warning or note, repeated to every request that reuses the value.
  void Report(Diagnostic diagnostic);
  const std::vector<Diagnostic>& reports() const { return trace_.reports; }

  // The value of `compute(View&)`, an absl::StatusOr<T>, reused while all that
  // it read is unchanged. Errors are not kept.
  //
  // `key` must determine everything that `compute` captures. Take any other
  // input, other memoised values included, from the view that it is given.
  template <typename T, typename Compute>
  absl::StatusOr<Shared<T>> Memoize(std::string_view key, Compute compute) {
    CABIN_ASSIGN_OR_RETURN(
        Shared<void> value,
        MemoizeErased(typeid(T), key,
                      [&](View& view) -> absl::StatusOr<Shared<void>> {
                        absl::StatusOr<T> result = compute(view);
                        if (!result.ok()) return result.status();
                        return std::make_shared<const T>(*std::move(result));
                      }));
    return std::static_pointer_cast<const T>(std::move(value));
  }

  // For those who keep a value themselves. TakeTrace ends the record and starts
  // an empty one; Use adds an earlier record to this one.
  Shared<Trace> TakeTrace();
  bool IsCurrent(const Trace& trace) const;
  void Use(Shared<Trace> trace);
  // Adds what a fork has recorded.
  void Merge(View fork);

  // For side effects. Reads through these are not recorded.
  const Request& request() const { return *request_; }
  FileTable& files() const;

 private:
  absl::StatusOr<Shared<void>> MemoizeErased(
      const std::type_info& type, std::string_view key,
      absl::FunctionRef<absl::StatusOr<Shared<void>>(View&)> compute);

  template <typename T>
  T Record(Observed<T> observed);
  std::optional<std::string> RecordSetting(Setting setting);
  void InheritFrom(const Trace& trace);

  Memo* memo_;
  const Request* request_;
  Trace trace_;
};

}  // namespace cabin
