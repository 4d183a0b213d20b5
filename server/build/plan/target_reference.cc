#include "server/build/plan/target_reference.h"

#include <algorithm>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/build/plan/build_error.h"

namespace cabin {
namespace {

const PackageEdge* VisibleEdge(const Package& own, const Target& consumer,
                               std::string_view name) {
  const PackageEdge* edge = own.FindEdge(name, DependencyKind::kNormal);
  if (edge != nullptr || !IsDevOnly(consumer.kind)) return edge;
  return own.FindEdge(name, DependencyKind::kDev);
}

std::vector<std::string> TargetNames(const PackageManifest& package) {
  std::vector<std::string> names;
  names.reserve(package.targets.size());
  for (const Target& target : package.targets) names.push_back(target.name);
  return names;
}

class Resolver {
 public:
  Resolver(const PackageGraph& graph, PackageId package, const Target& consumer,
           const TargetReference& reference)
      : graph_(graph),
        own_id_(package),
        own_(graph.packages[package]),
        consumer_(consumer),
        reference_(reference) {}

  absl::StatusOr<ReferencedTarget> Qualified(std::string_view package,
                                             std::string_view target) const {
    ReferencedTarget found = {.package = own_id_};
    if (package != own_.name()) {
      const PackageEdge* edge = VisibleEdge(own_, consumer_, package);
      if (edge == nullptr) {
        return NotVisible(package, Cat("unknown package `", package, '`'), {});
      }
      found = {.package = edge->package, .entry = edge->entry};
    }
    const PackageManifest& owner = *graph_.packages[found.package].manifest;
    found.target = owner.FindTarget(target);
    if (found.target != nullptr) return found;
    return Error(Cat("package `", package, "` has no target `", target, '`'),
                 DidYouMean(target, TargetNames(owner),
                            Cat("see the targets in ", owner.path)));
  }

  absl::StatusOr<ReferencedTarget> Bare(std::string_view name) const {
    if (const Target* own = own_.manifest->FindTarget(name)) {
      return ReferencedTarget{.package = own_id_, .target = own};
    }
    const PackageEdge* edge = VisibleEdge(own_, consumer_, name);
    if (edge == nullptr) {
      return NotVisible(name, Cat("no target named `", name, '`'),
                        TargetNames(*own_.manifest));
    }

    std::vector<const Target*> libraries;
    for (const Target& target :
         graph_.packages[edge->package].manifest->targets) {
      if (!IsLibrary(target.kind)) continue;
      if (target.name == name) {
        libraries = {&target};
        break;
      }
      libraries.push_back(&target);
    }
    if (libraries.size() == 1) {
      return ReferencedTarget{.package = edge->package,
                              .target = libraries.front(),
                              .entry = edge->entry};
    }
    return Error(
        Cat("package `", name,
            "` declares no library or header-only target named `", name, '`'),
        libraries.empty() ? "give that package a library, or remove this item"
                          : Cat("name the one that you mean, such as `", name,
                                ':', libraries.front()->name, '`'));
  }

 private:
  // `candidates` are what else the name might have been meant to be.
  absl::Status NotVisible(std::string_view name, std::string_view problem,
                          std::vector<std::string> candidates) const {
    const PackageManifest& manifest = *own_.manifest;
    const Dependency* dev = manifest.FindDependency(name, DependencyKind::kDev);
    if (dev != nullptr && dev->AppliesToHost()) {
      return Error(Cat('`', name, "` is declared under `[dev-dependencies]`"),
                   "only the tests and examples of a selected package see "
                   "those; move it to `[dependencies]`");
    }
    if (std::ranges::count(manifest.system_dependencies, name,
                           &SystemDependency::name) > 0) {
      return Error(problem,
                   "a system dependency applies to all of its package's "
                   "targets; remove it from `deps`");
    }
    if (dev != nullptr ||
        manifest.FindDependency(name, DependencyKind::kNormal) != nullptr) {
      return Error(problem, "that dependency is not active in this build");
    }
    for (const Dependency& entry : manifest.dependencies) {
      candidates.push_back(entry.name);
    }
    return Error(problem, DidYouMean(name, candidates,
                                     "declare it under `[dependencies]`"));
  }

  absl::Status Error(std::string_view problem, std::string help) const {
    return BuildError(Cat(problem, ", in the `deps` of `", own_.name(), ':',
                          consumer_.name, '`'),
                      reference_.where, std::move(help));
  }

  const PackageGraph& graph_;
  PackageId own_id_;
  const Package& own_;
  const Target& consumer_;
  const TargetReference& reference_;
};

}  // namespace

bool IsSwitchedOff(const Project& project, PackageId package,
                   const Target& consumer, const TargetReference& reference) {
  const Package& own = project.graph.packages[package];
  const std::string name = reference.name.substr(0, reference.name.find(':'));
  if (own.manifest->FindTarget(reference.name) != nullptr ||
      VisibleEdge(own, consumer, name) != nullptr) {
    return false;
  }
  if (const Dependency* entry =
          own.manifest->FindDependency(name, DependencyKind::kNormal)) {
    return !entry->AppliesToHost() || !project.Needs(package, *entry);
  }
  const Dependency* dev =
      own.manifest->FindDependency(name, DependencyKind::kDev);
  return dev != nullptr && IsDevOnly(consumer.kind) && !dev->AppliesToHost();
}

absl::StatusOr<ReferencedTarget> ResolveReference(
    const PackageGraph& graph, PackageId package, const Target& consumer,
    const TargetReference& reference) {
  const Resolver resolver(graph, package, consumer, reference);
  const std::string_view name = reference.name;
  const size_t colon = name.find(':');
  if (colon == std::string_view::npos) return resolver.Bare(name);
  return resolver.Qualified(name.substr(0, colon), name.substr(colon + 1));
}

}  // namespace cabin
