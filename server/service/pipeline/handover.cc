#include "server/service/pipeline/handover.h"

#include <set>

#include "absl/container/flat_hash_map.h"
#include "common/exec_arguments.h"
#include "common/strings.h"
#include "server/build/execute/kept_outputs.h"
#include "server/service/pipeline/build_events.h"

namespace cabin {
namespace {

void AddSharedLibraries(const ActionGraph& graph, const Action& link,
                        std::set<std::string>& libraries) {
  for (const ActionId id : link.dependencies) {
    const Action& needed = graph.action(id);
    if (graph.recipe(needed).kind == ActionKind::kLink &&
        libraries.insert(needed.output).second) {
      AddSharedLibraries(graph, needed, libraries);
    }
  }
}

class Handover {
 public:
  explicit Handover(const BuildPlan& plan) : graph_(*plan.graph) {
    for (const ActionId id : plan.goals) {
      goals_.emplace(graph_.action(id).output, &graph_.action(id));
    }
  }

  void Add(const Launch& launch, v1::Launch& proto) {
    proto = ToProto(launch);
    const Path prefix = Cat(outputs_.size());
    Keep(launch.program, prefix / "bin" / launch.program.filename(),
         *proto.mutable_kept_program());
    std::set<std::string> libraries;
    AddSharedLibraries(graph_, *goals_.at(launch.program.native()), libraries);
    if (libraries.empty()) return;
    // As deep as where they were built, so that a run path from $ORIGIN still
    // leads out of the work directory. Or else as if installed, where the kept
    // program finds them by itself.
    const Path directory = FitsLibraryPath(graph_.work_directory.native())
                               ? Path(Cat(prefix, "-lib"))
                               : prefix / "lib";
    for (const std::string& library : libraries) {
      outputs_.push_back({library, directory / Path(library).filename()});
    }
    proto.set_kept_libraries(directory);
    fields_.push_back(proto.mutable_kept_libraries());
  }

  void Add(const InstalledFile& file, v1::InstalledFile& proto) {
    proto.set_destination(file.destination);
    proto.set_executable(file.executable);
    const Path source = file.source;
    if (source.empty()) {
      proto.set_contents(file.contents);
    } else if (PathBelow(source.native(), graph_.work_directory.native())) {
      Keep(source, Path("install") / file.destination, *proto.mutable_source());
    } else {
      proto.set_source(source);
    }
  }

  absl::Status Finish(mode_t umask, v1::BuildResult& result) {
    if (outputs_.empty()) return absl::OkStatus();
    CABIN_ASSIGN_OR_RETURN(const KeptOutputs kept,
                           KeepOutputs(Checkout(graph_), outputs_, umask));
    for (std::string* field : fields_) *field = kept.directory / *field;
    result.set_lease(kept.lease);
    return absl::OkStatus();
  }

 private:
  void Keep(const Path& output, const Path& name, std::string& field) {
    outputs_.push_back({output, name});
    field = name;
    fields_.push_back(&field);
  }

  const ActionGraph& graph_;
  absl::flat_hash_map<std::string_view, const Action*> goals_;
  std::vector<OutputToKeep> outputs_;
  // They hold names, until the directory is known.
  std::vector<std::string*> fields_;
};

}  // namespace

absl::Status HandOver(const BuildPlan& plan, mode_t umask,
                      v1::BuildResult& result) {
  if (plan.launches.empty() && plan.installed_files.empty()) {
    return absl::OkStatus();
  }
  Handover handover(plan);
  for (const Launch& launch : plan.launches) {
    handover.Add(launch, *result.add_launches());
  }
  for (const InstalledFile& file : plan.installed_files) {
    handover.Add(file, *result.add_installed_files());
  }
  absl::Status status = handover.Finish(umask, result);
  if (!status.ok()) {
    result.clear_launches();
    result.clear_installed_files();
  }
  return status;
}

}  // namespace cabin
