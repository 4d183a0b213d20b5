#include "server/build/execute/action_update.h"

#include <algorithm>
#include <future>

#include "common/strings.h"
#include "server/build/execute/distcc.h"
#include "server/build/execute/link_time_inputs.h"
#include "server/build/execute/passing_files.h"
#include "server/build/execute/seal.h"
#include "server/build/execute/step_run.h"
#include "server/build/execute/tool_failure.h"
#include "server/build/execute/tool_run.h"
#include "server/build/graph/command_line.h"
#include "server/build/inputs/action_key.h"
#include "server/build/inputs/debug_paths.h"
#include "server/build/remote_cache/remote_cache.h"
#include "server/runtime/memo/outdated.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;

// The steps of UpdateAction.
class Update {
 public:
  Update(const BuildScope& scope, const Action& action, OutputRecord& record,
         absl::FunctionRef<void()> on_work)
      : scope_(scope),
        action_(action),
        record_(record),
        on_work_(on_work),
        inputs_(scope.view.Fork()) {}

  bool Check() && { return LearnInputs().ok() && SealHolds(); }

  absl::StatusOr<ActionReport> Run() && {
    record_.trace = nullptr;
    report_.start = Clock::now();
    absl::Status status = Try();
    if (absl::IsCancelled(status) || absl::IsAborted(status)) return status;
    if (!status.ok()) Fail(DiagnosticOf(status));
    if (report_.trace == nullptr) report_.trace = inputs_.TakeTrace();
    if (report_.end < report_.start) report_.end = Clock::now();
    return std::move(report_);
  }

 private:
  const Request& request() const { return scope_.view.request(); }
  const Recipe& recipe() const { return scope_.graph.recipe(action_); }

  absl::Status Try() {
    CABIN_RETURN_IF_ERROR(LearnInputs());
    if (SealHolds()) return absl::OkStatus();
    if (!scope_.use_cache || declared_.recipe->reuse > Reuse::kThisCheckout) {
      return RunInSlot();
    }
    absl::Status status;
    flight_ = declared_.digest;
    CABIN_RETURN_IF_ERROR(
        scope_.pool.Alone(*flight_, *request().cancellation, [&] {
          report_.start = Clock::now();
          const absl::StatusOr<bool> restored = Restore();
          status = restored.value_or(true) ? restored.status() : RunInSlot();
        }));
    return status;
  }

  // Starts the record of inputs afresh.
  absl::Status LearnInputs() {
    if (declared_.recipe != nullptr) inputs_.TakeTrace();
    CABIN_ASSIGN_OR_RETURN(tools_, scope_.recipes.Get(action_.recipe));
    declared_ =
        LearnDeclaredInputs(inputs_, scope_.checkout, action_, tools_.facts);
    return absl::OkStatus();
  }

  std::optional<ActionKey> KeyForList(View& view, const Digest& list_id) {
    return ComputeKey(view, scope_.checkout, declared_, list_id,
                      [&] { return scope_.cache.LoadList(list_id); });
  }

  // Checkouts may share a build directory, and an output may name its own.
  Digest Seal(View& view, const ActionKey& key,
              std::optional<Digest> written = std::nullopt) const {
    return SealOf(view, recipe(), action_, declared_.recipe->flags,
                  KeyForThisCheckout(key), written);
  }

  bool SealHolds() {
    std::optional<ActionKey> key;
    if (record_.seal != Digest()) key = KeyForList(inputs_, record_.list_id);
    if (key && key->reuse != Reuse::kNever) {
      View outputs = inputs_.Fork();
      if (Seal(outputs, *key) == record_.seal) {
        inputs_.Merge(std::move(outputs));
        KeepTrace();
        return true;
      }
    }
    if (scope_.explain) report_.reason = Explain(key);
    return false;
  }

  std::string Explain(const std::optional<ActionKey>& key) {
    const bool exists =
        inputs_.Fork().Kind(Path(action_.output)) == FileKind::kFile;
    if (!key) {
      return exists ? "nothing vouches for the output"
                    : "it has not been built";
    }
    if (key->reuse == Reuse::kNever) {
      return "it reads files that cannot be tracked";
    }
    return ExplainChange(scope_.ledger.StoredSignature(action_.output),
                         scope_.checkout, declared_, *key)
        .value_or(exists ? "the output was changed" : "the output is missing");
  }

  void KeepTrace() {
    record_.trace = report_.trace = inputs_.TakeTrace();
    record_.recipe = declared_.recipe->all;
    record_.search_path = declared_.recipe->search_path->identity();
  }

  void Record(const ActionKey& key, const Digest& list_id,
              std::optional<Digest> written = std::nullopt) {
    record_.seal = Seal(inputs_, key, written);
    record_.list_id = report_.list_id = list_id;
    scope_.ledger.Store(action_.output, record_, SignatureOf(declared_, key));
    if (key.reuse != Reuse::kNever && record_.seal != Digest()) KeepTrace();
  }

  Digest KeyForThisCheckout(const ActionKey& key) const {
    return Hasher().Add(key.digest).Add(scope_.checkout.identity()).Finish();
  }

  // The keys that an entry may have to serve an action with `key`.
  std::vector<Digest> EntryKeys(const std::optional<ActionKey>& key) const {
    if (!key || key->reuse > Reuse::kThisCheckout) return {};
    return {key->digest, KeyForThisCheckout(*key)};
  }

  absl::StatusOr<bool> Restore() {
    RemoteCache* remote = scope_.remote_cache;
    CABIN_ASSIGN_OR_RETURN(std::optional<CacheEntry> entry,
                           RestoreFiledUnder(declared_.digest));
    if (remote == nullptr) return entry.has_value();
    if (entry) {
      remote->Offer(*entry, Uploader::Origin::kRestored);
      return true;
    }
    CABIN_ASSIGN_OR_RETURN(
        entry, RestoreFiledUnder(remote->LocalName(declared_.digest)));
    if (entry) return true;
    CABIN_ASSIGN_OR_RETURN(report_.downloaded, Download(*remote));
    return report_.downloaded;
  }

  absl::StatusOr<std::optional<CacheEntry>> RestoreFiledUnder(
      const Digest& name) {
    std::vector<CacheEntry> entries = scope_.cache.Candidates(name);
    for (auto entry = entries.begin(); entry != entries.end();) {
      const Digest list_id = entry->list_id;
      const auto others =
          std::partition(entry, entries.end(),
                         [&](const auto& e) { return e.list_id == list_id; });
      View view = inputs_.Fork();
      const std::optional<ActionKey> key = KeyForList(view, list_id);
      const std::vector<Digest> wanted = EntryKeys(key);
      for (; entry != others; ++entry) {
        if (std::ranges::count(wanted, entry->key) == 0) continue;
        CABIN_ASSIGN_OR_RETURN(const bool restored,
                               RestoreEntry(*entry, *key, view));
        if (restored) return std::move(*entry);
      }
    }
    return std::nullopt;
  }

  absl::StatusOr<bool> Download(RemoteCache& remote) {
    for (const InputList& list : remote.Lists(declared_.digest)) {
      View view = inputs_.Fork();
      const std::optional<ActionKey> key = ComputeKey(
          view, scope_.checkout, declared_, list.id(), [&] { return list; });
      for (const Digest& wanted : EntryKeys(key)) {
        if (const auto entry =
                remote.Download(declared_.digest, list, wanted)) {
          return RestoreEntry(*entry, *key, view);
        }
      }
    }
    return false;
  }

  // `key` was computed through `view`, which is used up on success.
  absl::StatusOr<bool> RestoreEntry(const CacheEntry& entry,
                                    const ActionKey& key, View& view) {
    on_work_();
    CABIN_RETURN_IF_ERROR(PrepareDirectoryFor(scope_.view, action_.output));
    const bool is_link = recipe().kind == ActionKind::kLink;
    if (is_link) {
      CABIN_RETURN_IF_ERROR(RemoveOutput(request(), scope_.graph, action_));
    }
    const mode_t mode = is_link ? 0777 : 0666;
    if (!scope_.cache.Restore(entry, action_.output, mode & ~request().umask)
             .ok()) {
      return false;
    }
    scope_.view.files().NoteWritten(inputs_.Find(action_.output), entry.output);
    CABIN_ASSIGN_OR_RETURN(const bool filled, FillSlots());
    if (recipe().step &&
        !RestoreStep(scope_.view, scope_.graph, action_).ok()) {
      return false;
    }
    report_.outcome = Outcome::kRestored;
    report_.messages = scope_.checkout.LocalText(entry.messages);
    inputs_.Merge(std::move(view));
    Record(key, entry.list_id,
           filled ? std::nullopt : std::optional(entry.output));
    return true;
  }

  // Gives whether that changed the output.
  absl::StatusOr<bool> FillSlots() {
    if (recipe().kind != ActionKind::kLink ||
        scope_.checkout.debug_paths() != DebugPaths::kSlots) {
      return false;
    }
    absl::StatusOr<bool> filled =
        FillDebugSlots(action_.output, scope_.checkout);
    if (filled.value_or(true)) scope_.view.files().Sync();
    return filled;
  }

  absl::Status RunInSlot() {
    const JobPool::Lane lane =
        scope_.account.distributed_ceiling > 0 &&
                IsDistributed(recipe(), declared_.recipe->flags)
            ? JobPool::Lane::kDistributed
            : JobPool::Lane::kLocal;
    absl::Status status = absl::AbortedError("another action has failed");
    CABIN_RETURN_IF_ERROR(
        scope_.pool.InSlot(scope_.account, lane, *request().cancellation, [&] {
          if (scope_.failed) return;
          on_work_();
          report_.start = Clock::now();
          status = RunAndRecord(Attempt::kFirst);
          report_.end = Clock::now();
        }));
    return status;
  }

  Shared<Trace> InputsSoFar() {
    Shared<Trace> trace = inputs_.TakeTrace();
    inputs_.Use(trace);
    return trace;
  }

  enum class Attempt { kFirst, kLast };

  absl::Status RunAndRecord(Attempt attempt) {
    FileTable& files = scope_.view.files();
    const Shared<Trace> known_before = InputsSoFar();
    const FileTable::Moment start = files.Now();

    const auto others_need_it = [&] {
      return flight_ && scope_.pool.IsAwaited(*flight_);
    };
    CABIN_ASSIGN_OR_RETURN(
        ToolRun run,
        recipe().step
            ? RunStep(scope_.view, scope_.graph, action_, others_need_it)
            : RunTool(scope_.view, scope_.graph, scope_.checkout, action_,
                      *declared_.recipe, others_need_it));
    report_.outcome = Outcome::kRan;
    report_.duration = run.process.duration;
    report_.messages = std::move(run.process.out);
    if (run.fault) return FailedPrecondition(*run.fault);
    if (!run.process.succeeded() ||
        inputs_.Fork().Kind(Path(action_.output)) != FileKind::kFile) {
      return ToolFailed(run.process, start);
    }
    record_.seal = Digest();
    record_.milliseconds = static_cast<uint32_t>(
        std::chrono::ceil<std::chrono::milliseconds>(report_.duration).count());
    if (run.inputs && recipe().kind == ActionKind::kLink) {
      run.inputs = WithLinkTimeInputs(scope_, action_, *std::move(run.inputs));
    }
    if (!run.inputs || !PrecompiledHeaderHolds()) return FillSlots().status();

    // The key is taken now that the inputs are known, and stands only if none
    // has changed since the tool started.
    const Digest tools_before = declared_.recipe->all;
    CABIN_RETURN_IF_ERROR(LearnInputs());
    const ActionKey key =
        *ComputeKey(inputs_, scope_.checkout, declared_, run.inputs->id(),
                    [&] { return run.inputs; });
    const Shared<Trace> known_after = InputsSoFar();
    const bool same_tools = declared_.recipe->all == tools_before &&
                            tools_.trace->UnchangedSince(files, start);
    if (same_tools && known_after->UnchangedSince(files, start) &&
        !MayHaveSeenAPassingFile(*known_after, start)) {
      scope_.cache.SaveList(*run.inputs);
      return RecordAndCache(key, run.inputs->id());
    }
    if (attempt == Attempt::kFirst && same_tools &&
        known_before->UnchangedSince(files, start)) {
      // The doubt is about a directory, or about a file first seen just now,
      // which may only have been written in the tick in which the tool started.
      return RunAndRecord(Attempt::kLast);
    }
    RecordAsOutdated(inputs_);
    return FillSlots().status();
  }

  bool MayHaveSeenAPassingFile(const Trace& inputs,
                               const FileTable::Moment& start) const {
    return !recipe().step &&
           SearchedDirectoryChanged(scope_.view, scope_.checkout, inputs,
                                    declared_.recipe->flags.side_files, start);
  }

  // An object is keyed on its headers as they are now, so it must not come from
  // one that was precompiled earlier in this build and edited since.
  bool PrecompiledHeaderHolds() {
    const std::string_view header = PrecompiledInput(recipe());
    if (header.empty()) return true;
    const Shared<Trace>& trace = scope_.ledger.RecordOf(header).trace;
    return trace != nullptr && scope_.view.IsCurrent(*trace);
  }

  // Sanitizers, among others, record paths that no prefix map reaches.
  std::vector<std::string> NamesOfCheckout() {
    const std::string& root = scope_.checkout.root();
    const std::string& work = scope_.checkout.work_directory();
    std::vector<std::string> names = {root};
    if (const std::string& sources = scope_.checkout.source_cache();
        !sources.empty())
      names.push_back(sources);
    for (const Path& path :
         {Path(work), inputs_.Fork().RealPath(work).value_or(work)}) {
      if (!path.native().starts_with(root)) names.push_back(path);
    }
    return names;
  }

  absl::Status RecordAndCache(const ActionKey& key, const Digest& list_id) {
    if (scope_.use_cache && key.reuse <= Reuse::kThisCheckout) {
      Cache(key, list_id);
    }
    CABIN_RETURN_IF_ERROR(FillSlots().status());
    Record(key, list_id);
    return absl::OkStatus();
  }

  void Cache(const ActionKey& key, const Digest& list_id) {
    // A program is large and made last, when a processor is free to copy it
    // while this thread hashes it.
    auto staging =
        std::async(recipe().kind == ActionKind::kLink ? std::launch::async
                                                      : std::launch::deferred,
                   [&, names = NamesOfCheckout()] {
                     return scope_.cache.Stage(action_.output, names);
                   });
    const Digest output = inputs_.Fork().Content(inputs_.Find(action_.output));
    ActionCache::Staged staged = staging.get();
    const CacheEntry entry{
        .declared = declared_.digest,
        .list_id = list_id,
        .key = staged.holds_a_needle ? KeyForThisCheckout(key) : key.digest,
        .output = output,
        .messages = scope_.checkout.PortableText(
            WithoutDistccRemarks(report_.messages))};
    scope_.cache.Add(entry, std::move(staged));
    if (scope_.remote_cache != nullptr) {
      scope_.remote_cache->Offer(entry, Uploader::Origin::kJustBuilt);
    }
  }

  absl::Status ToolFailed(const ProcessResult& process,
                          const FileTable::Moment& start) {
    if (ReadsSources(recipe().kind)) {
      RecordReachableHeaders(inputs_, *declared_.recipe->search_path,
                             declared_.files.front().file);
      // They are read only now, so a fix that was saved while the tool ran
      // would pass for the cause of its errors.
      const Shared<Trace> read = InputsSoFar();
      if (!read->UnchangedSince(scope_.view.files(), start) ||
          MayHaveSeenAPassingFile(*read, start)) {
        RecordAsOutdated(inputs_);
      }
    }
    Fail(ToolFailure(scope_.graph, action_, process, report_.messages));
    return absl::OkStatus();
  }

  void Fail(Diagnostic failure) {
    if (!scope_.keep_going) scope_.failed = true;
    report_.outcome = Outcome::kFailed;
    report_.failure = std::move(failure);
  }

  const BuildScope& scope_;
  const Action& action_;
  OutputRecord& record_;
  absl::FunctionRef<void()> on_work_;
  View inputs_;
  RecipeBook::Entry tools_;
  DeclaredInputs declared_;
  // What identical actions of other builds wait under, if they may share this.
  std::optional<Digest> flight_;
  ActionReport report_;
};

}  // namespace

bool IsUpToDate(const BuildScope& scope, const Action& action,
                const RecipeFacts& recipe, OutputRecord& record) {
  if (record.trace == nullptr) {
    // As after a restart, when it usually holds.
    return record.seal != Digest() &&
           Update(scope, action, record, [] {}).Check();
  }
  return record.recipe == recipe.all &&
         record.search_path == recipe.search_path->identity() &&
         scope.view.IsCurrent(*record.trace);
}

absl::StatusOr<ActionReport> UpdateAction(const BuildScope& scope,
                                          const Action& action,
                                          OutputRecord& record,
                                          absl::FunctionRef<void()> on_work) {
  return Update(scope, action, record, on_work).Run();
}

}  // namespace cabin
