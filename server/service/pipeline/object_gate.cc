#include "server/service/pipeline/object_gate.h"

#include <algorithm>

#include "server/packages/permissions/denial.h"
#include "server/packages/permissions/object_scan.h"
#include "server/packages/permissions/package_scan.h"
#include "server/runtime/files/file_io.h"
#include "server/service/pipeline/included_files.h"

namespace cabin {
namespace {

bool IsSyscall(const Evidence& symbol) {
  return symbol.name != nullptr && symbol.name->name == "syscall";
}

}  // namespace

absl::Status ObjectGate::BeforeLink(const Action& link) {
  CABIN_RETURN_IF_ERROR(CheckLibrariesOf(link));
  const auto id = static_cast<ActionId>(&link - plan_.graph->actions.data());
  return IsRunByAStep(id) ? CheckIncludedFiles({id}, Builder::kCabin)
                          : absl::OkStatus();
}

absl::Status ObjectGate::AfterBuild() { return Conclude(Builder::kCabin); }

absl::Status ObjectGate::AfterNinja() {
  view_.files().Sync();
  return Conclude(Builder::kNinja);
}

absl::Status ObjectGate::Conclude(Builder builder) {
  absl::Status verdict = CheckEveryLibrary();
  if (verdict.ok()) verdict = CheckIncludedFiles(plan_.goals, builder);
  if (verdict.ok() || absl::IsCancelled(verdict)) return verdict;
  const ActionGraph& graph = *plan_.graph;
  for (size_t index = 0; index < graph.actions.size(); ++index) {
    const Action& action = graph.actions[index];
    if (graph.recipe(action).kind != ActionKind::kLink) continue;
    if (!CheckLibrariesOf(action).ok() ||
        !CheckIncludedFiles({static_cast<ActionId>(index)}, builder).ok()) {
      CABIN_RETURN_IF_ERROR(RemoveTree(action.output));
    }
  }
  return verdict;
}

bool ObjectGate::IsRunByAStep(ActionId link) {
  const std::lock_guard lock(mutex_);
  if (!needed_by_steps_) {
    needed_by_steps_.emplace();
    for (const Action& action : plan_.graph->actions) {
      if (!plan_.graph->recipe(action).step) continue;
      needed_by_steps_->insert(action.dependencies.begin(),
                               action.dependencies.end());
    }
  }
  return needed_by_steps_->contains(link);
}

absl::Status ObjectGate::CheckIncludedFiles(const Goals& goals,
                                            Builder builder) {
  const std::lock_guard lock(mutex_);
  CABIN_ASSIGN_OR_RETURN(
      const EvidenceByNode evidence,
      builder == Builder::kNinja
          ? EvidenceInFilesThatNinjaIncluded(view_, plan_, goals)
          : EvidenceInIncludedFiles(view_, plan_, goals, ledger_, cache_));
  if (evidence.empty()) return absl::OkStatus();
  if (!graph_) graph_ = ReviewGraphOf(*plan_.project);
  return CheckAllowed(*graph_, ReviewEntries(*graph_, evidence));
}

absl::Status ObjectGate::CheckLibrariesOf(const Action& link) {
  Libraries linked;
  for (const ThirdPartyLibrary& library : plan_.third_party_libraries) {
    if (&plan_.graph->action(library.output) == &link ||
        std::ranges::count(link.dependencies, library.output) > 0) {
      linked.push_back(&library);
    }
  }
  return Check(linked);
}

absl::Status ObjectGate::CheckEveryLibrary() {
  Libraries all;
  all.reserve(plan_.third_party_libraries.size());
  for (const ThirdPartyLibrary& library : plan_.third_party_libraries) {
    all.push_back(&library);
  }
  return Check(all);
}

absl::Status ObjectGate::Check(const Libraries& libraries) {
  if (libraries.empty()) return absl::OkStatus();
  const std::lock_guard lock(mutex_);
  if (const auto known = verdicts_.find(libraries); known != verdicts_.end()) {
    return known->second;
  }
  if (!graph_) graph_ = ReviewGraphOf(*plan_.project);
  EvidenceByNode evidence;
  for (const ThirdPartyLibrary* library : libraries) {
    if (evidence.contains(library->package)) continue;
    CABIN_ASSIGN_OR_RETURN(evidence[library->package],
                           EvidenceOf(library->package, libraries));
  }
  return verdicts_[libraries] =
             CheckAllowed(*graph_, ReviewEntries(*graph_, evidence));
}

absl::StatusOr<std::vector<Evidence>> ObjectGate::EvidenceOf(
    PackageId package, const Libraries& libraries) {
  std::vector<CompiledObject> objects;
  for (const ThirdPartyLibrary* library : libraries) {
    if (library->package != package) continue;
    for (const ActionId id : library->compiles) {
      const Action& compile = plan_.graph->action(id);
      // Ninja may have been told to build only some.
      if (view_.Kind(view_.Find(compile.output)) != FileKind::kFile) continue;
      objects.push_back({compile.output, compile.inputs.front()});
    }
  }
  std::vector<Evidence> symbols = ObjectEvidence(view_, objects);
  if (symbols.empty()) return symbols;
  // The headers of its dependencies were compiled into it too.
  for (const PackageId id : ThirdPartyClosure(*graph_, package)) {
    const PackageManifest& manifest =
        *plan_.project->graph.packages[id].manifest;
    CABIN_ASSIGN_OR_RETURN(const std::vector<Evidence> source,
                           SourceEvidence(view_, manifest));
    DropSettledModes(source, symbols);
    if (std::ranges::none_of(symbols, IsSyscall)) continue;
    CABIN_ASSIGN_OR_RETURN(const bool waits,
                           IncludesWaitingHeaders(view_, manifest));
    if (waits) std::erase_if(symbols, IsSyscall);
  }
  return symbols;
}

}  // namespace cabin
