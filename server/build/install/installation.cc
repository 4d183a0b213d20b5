#include "server/build/install/installation.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <string>

#include "common/strings.h"
#include "server/build/install/cmake_package.h"
#include "server/build/install/library_usage.h"
#include "server/build/install/pkg_config_file.h"
#include "server/build/install/public_headers.h"
#include "server/build/plan/layout.h"

namespace cabin {
namespace {

using Targets = std::vector<TargetId>;

// The name of a library's own .pc file, in a package that has several.
std::string ModuleOf(const TargetNode& library) {
  return Cat(library.manifest->name, '-', library.target->name);
}

// Whether an earlier install put it under the prefix.
bool IsPresent(const TargetNode& node, const std::set<std::string>& files) {
  return IsLibrary(node.target->kind) &&
         files.contains(PkgConfigDestination(ModuleOf(node))) &&
         (node.target->kind == TargetKind::kHeaderOnly ||
          files.contains(Cat("lib/", LibraryFileName(*node.target))));
}

class Installer {
 public:
  Installer(View& view, const BuildSetup& setup, const PlannedActions& actions)
      : view_(view), setup_(setup), actions_(actions) {}

  absl::Status AddOutput(TargetId id) {
    const std::optional<ActionId> output = actions_.targets[id].output;
    if (!output) return absl::OkStatus();
    const TargetNode& node = setup_.targets[id];
    const bool library = IsLibrary(node.target->kind);
    const Path path = actions_.graph.action(*output).output;
    goals_.push_back(*output);
    return Add(id,
               {.destination = Cat(library ? "lib/" : "bin/", path.filename()),
                .source = path,
                .executable = !library || node.is_shared()});
  }

  absl::Status AddHeaders(TargetId id) {
    std::ranges::copy(actions_.targets[id].steps, std::back_inserter(goals_));
    for (PublicHeader& header :
         PublicHeaders(view_, setup_, setup_.targets[id])) {
      CABIN_RETURN_IF_ERROR(
          Add(id, {.destination = Cat("include/", header.name),
                   .source = std::move(header.path)}));
    }
    return absl::OkStatus();
  }

  // `installed` are libraries of one package, in order.
  absl::Status AddDescriptions(const Targets& installed,
                               const std::set<std::string>& present_files) {
    const TargetId first = installed.front();
    const PackageManifest& package = *setup_.targets[first].manifest;
    const bool has_several =
        std::ranges::count_if(package.targets, IsLibrary, &Target::kind) > 1;
    Targets libraries = setup_.targets.TargetsOf(setup_.targets[first].package);
    std::erase_if(libraries, [&](TargetId id) {
      return !std::ranges::binary_search(installed, id) &&
             !IsPresent(setup_.targets[id], present_files);
    });
    std::vector<CMakeTarget> imported;
    for (const TargetId id : libraries) {
      const Target& target = *setup_.targets[id].target;
      CABIN_ASSIGN_OR_RETURN(LibraryUsage usage, UsageOf(setup_, {id}));
      if (has_several && std::ranges::binary_search(installed, id)) {
        CABIN_RETURN_IF_ERROR(Add(
            id, PkgConfigFile(ModuleOf(setup_.targets[id]), package, usage)));
      }
      imported.push_back({.target = &target, .usage = std::move(usage)});
    }
    CABIN_ASSIGN_OR_RETURN(const LibraryUsage all, UsageOf(setup_, libraries));
    CABIN_RETURN_IF_ERROR(
        Add(first, PkgConfigFile(package.name, package, all)));
    CABIN_RETURN_IF_ERROR(Add(first, CMakeConfigFile(package, imported)));
    return Add(first, CMakeVersionFile(package));
  }

  Installation Finish() && {
    Installation installation = {.goals = std::move(goals_)};
    installation.files.reserve(entries_.size());
    for (auto& [destination, entry] : entries_) {
      installation.files.push_back(std::move(entry.file));
    }
    return installation;
  }

 private:
  struct Entry {
    TargetId owner = 0;
    InstalledFile file;
  };

  absl::Status Add(TargetId owner, const InstalledFile& file) {
    const Entry& first =
        entries_.try_emplace(file.destination, Entry{owner, file})
            .first->second;
    if (first.file.source == file.source &&
        first.file.contents == file.contents) {
      return absl::OkStatus();
    }
    const TargetNode& node = setup_.targets[owner];
    if (first.owner != owner &&
        setup_.targets[first.owner].Label() == node.Label()) {
      return InvalidInput(
          {.code = "cabin::install::conflict",
           .message =
               Cat("the members need `", node.Label(),
                   "` with different features, and only one form can be `",
                   file.destination, '`'),
           .help = Cat("`cabin explain build-config ", node.manifest->name,
                       "` shows who needs which; make them agree, or install "
                       "each with -p under a prefix of its own")});
    }
    const auto describe = [&](TargetId id, const InstalledFile& rival) {
      std::string label = Cat('`', setup_.targets[id].Label(), '`');
      if (rival.source.empty()) return label;
      return Cat('`', ShortenedPath(rival.source, actions_.graph.root.native()),
                 "` of ", label);
    };
    return InvalidInput(
        {.code = "cabin::install::conflict",
         .message = Cat(describe(first.owner, first.file), " and ",
                        describe(owner, file), " would both be installed as `",
                        file.destination, '`'),
         .where = setup_.targets[owner].target->where,
         .help = "rename one, keep a header that users do not need under "
                 "`private-include-dirs`, or name the targets to install"});
  }

  View& view_;
  const BuildSetup& setup_;
  const PlannedActions& actions_;
  std::map<std::string, Entry> entries_;
  std::vector<ActionId> goals_;
};

}  // namespace

absl::StatusOr<Installation> PlanInstallation(
    View& view, const BuildSetup& setup, const PlannedActions& actions,
    const Targets& chosen, const std::set<std::string>& present_files) {
  const TargetGraph& graph = setup.targets;
  const auto is_program = [&](TargetId id) {
    return !IsLibrary(graph[id].target->kind);
  };
  Targets libraries = chosen;
  std::erase_if(libraries, is_program);
  libraries = graph.PostOrder(libraries).order;
  std::erase_if(libraries, is_program);
  std::ranges::sort(libraries);

  Installer installer(view, setup, actions);
  for (const TargetId id : graph.PostOrder(chosen).order) {
    if (graph[id].is_shared() || std::ranges::count(chosen, id) > 0 ||
        std::ranges::binary_search(libraries, id)) {
      CABIN_RETURN_IF_ERROR(installer.AddOutput(id));
    }
  }
  std::map<PackageId, Targets> by_package;
  for (const TargetId id : libraries) {
    CABIN_RETURN_IF_ERROR(installer.AddHeaders(id));
    by_package[graph[id].package].push_back(id);
  }
  for (const auto& [package, targets] : by_package) {
    CABIN_RETURN_IF_ERROR(installer.AddDescriptions(targets, present_files));
  }
  return std::move(installer).Finish();
}

}  // namespace cabin
