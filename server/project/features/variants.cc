#include "server/project/features/variants.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "server/project/envs/overlay.h"
#include "server/project/features/feature_resolver.h"
#include "server/project/features/reach.h"
#include "server/runtime/crypto/sha256.h"

namespace cabin {
namespace {

constexpr size_t kVariantDigits = 12;

// Otherwise "default" stands for other features, and makes no difference
// itself.
bool TestsDefaultFeature(const Package& package) {
  std::set<std::string> tested;
  for (const ConditionalFlags& table : package.manifest->conditional_flags) {
    table.condition.AddTestedValues("feature", tested);
  }
  for (const Target& target : package.manifest->targets) {
    for (const ConditionalLists& table : target.conditional) {
      table.condition.AddTestedValues("feature", tested);
    }
  }
  return tested.contains(std::string(kDefaultFeature));
}

bool CanVary(const Package& package) {
  return !package.manifest->features.empty() || TestsDefaultFeature(package);
}

struct Form {
  struct Edge {
    PackageEdge original;
    size_t form = 0;  // Among those of `original.package`.
  };

  EnabledFeatures enabled;
  std::vector<Edge> edges;
  Digest identity;  // The same in every workspace and selection.
  bool is_members_own = false;
};

bool HaveTheSameParts(const Form& one, const Form& other) {
  return one.enabled.features == other.enabled.features &&
         std::ranges::equal(one.edges, other.edges,
                            [](const Form::Edge& a, const Form::Edge& b) {
                              return a.original.entry == b.original.entry &&
                                     a.form == b.form;
                            });
}

class Splitter {
 public:
  explicit Splitter(const Project& project)
      : graph_(project.graph),
        varies_(WithinReach(graph_, CanVary)),
        has_groups_(WithinReach(graph_, HasExclusiveGroups)),
        forms_(graph_.packages.size()),
        chosen_(forms_.size()),
        latest_(forms_.size()) {
    for (PackageId id = 0; id < forms_.size(); ++id) {
      if (varies_[id]) continue;
      Form& only = forms_[id].emplace_back(Form{project.features[id]});
      AddEdges(id, DependencyKind::kNormal, only);
      only.identity = IdentityOf(id, only);
    }
  }

  void AddMembers(const FeatureRequest& request) {
    std::vector<PackageId> unresolved;
    for (const PackageId id : MembersByName()) {
      absl::StatusOr<ReachedFeatures> reached = ReachedFeatures();
      if (AnyInReach(graph_, id, varies_)) {
        reached = ResolveFrom(
            graph_, {id},
            graph_.packages[id].selected ? request : FeatureRequest());
      }
      if (reached.ok()) {
        AddRoot(id, *std::move(reached));
      } else {
        // The fault is for the commands that select this member to report.
        unresolved.push_back(id);
      }
    }
    for (const PackageId id : unresolved) AddRoot(id, {});
    for (PackageId id = forms_.size(); id-- > 0;) {
      if (forms_[id].empty()) AddRoot(id, {});
    }
  }

  void WriteTo(Project& project) const {
    const std::vector<std::vector<PackageId>> ids = NumberForms();
    PackageGraph& graph = project.graph;
    size_t count = 0;
    for (const std::vector<Form>& forms : forms_) count += forms.size();
    graph.packages.assign(count, {});
    project.features.assign(count, {});
    for (PackageId id = 0; id < forms_.size(); ++id) {
      for (size_t index = 0; index < forms_[id].size(); ++index) {
        const Form& form = forms_[id][index];
        project.features[ids[id][index]] = form.enabled;
        Package& package = graph.packages[ids[id][index]];
        package = graph_.packages[id];
        package.selected = package.selected && form.is_members_own;
        package.dev_dependencies_active =
            package.dev_dependencies_active && form.is_members_own;
        if (index != PlainForm(id)) {
          package.variant = form.identity.Hex().substr(0, kVariantDigits);
        }
        package.dependencies.clear();
        for (const auto& [original, target] : form.edges) {
          package.dependencies.push_back(
              {original.entry, ids[original.package][target]});
        }
      }
    }
    for (PackageId& id : graph.selected) id = ids[id][PlainForm(id)];
    for (auto& [name, id] : graph.ids_by_name) id = ids[id][PlainForm(id)];
  }

 private:
  std::vector<PackageId> MembersByName() const {
    std::vector<PackageId> members;
    for (PackageId id = 0; id < forms_.size(); ++id) {
      if (graph_.packages[id].origin == Package::Origin::kMember) {
        members.push_back(id);
      }
    }
    std::ranges::sort(members, {}, [&](PackageId id) -> const std::string& {
      return graph_.packages[id].name();
    });
    return members;
  }

  bool Keeps(PackageId id, const EnabledFeatures& enabled,
             const PackageEdge& edge) const {
    return !edge.entry->optional ||
           enabled.optional_dependencies.contains(edge.entry->name) ||
           !(graph_.packages[edge.package].is_third_party() ||
             has_groups_[edge.package] ||
             HasExclusiveGroups(graph_.packages[id]));
  }

  void AddEdges(PackageId id, DependencyKind kind, Form& form) const {
    form.edges.reserve(graph_.packages[id].dependencies.size());
    for (const PackageEdge& edge : graph_.packages[id].dependencies) {
      if (edge.entry->kind == kind && Keeps(id, form.enabled, edge)) {
        form.edges.push_back({edge, chosen_[edge.package]});
      }
    }
  }

  // By PackageId, whether it is `root`, or varies and `root` can link it.
  std::vector<bool> VaryingClosure(PackageId root,
                                   ReachedFeatures& reached) const {
    std::vector<bool> closure(forms_.size());
    closure[root] = true;
    for (std::vector<PackageId> pending = {root}; !pending.empty();) {
      const PackageId id = pending.back();
      pending.pop_back();
      for (const PackageEdge& edge : graph_.packages[id].dependencies) {
        if (!closure[edge.package] && varies_[edge.package] &&
            (id == root || edge.entry->kind == DependencyKind::kNormal) &&
            Keeps(id, reached[id], edge)) {
          closure[edge.package] = true;
          pending.push_back(edge.package);
        }
      }
    }
    return closure;
  }

  // Its index among the forms of the package, which it joins if it is new.
  size_t Intern(PackageId id, Form form) {
    auto& latest = latest_[id];
    if (latest && HaveTheSameParts(latest->first, form)) {
      return latest->second;
    }
    form.identity = IdentityOf(id, form);
    std::vector<Form>& forms = forms_[id];
    const size_t index =
        std::ranges::find(forms, form.identity, &Form::identity) -
        forms.begin();
    latest = {form, index};
    if (index == forms.size()) forms.push_back(std::move(form));
    return index;
  }

  void AddRoot(PackageId root, ReachedFeatures reached) {
    if (AnyInReach(graph_, root, varies_)) {
      const std::vector<bool> closure = VaryingClosure(root, reached);
      // In the order of the graph, so dependencies have their forms first.
      for (PackageId id = 0; id < closure.size(); ++id) {
        if (!closure[id] || !varies_[id]) continue;
        Form form = {std::move(reached[id])};
        AddEdges(id, DependencyKind::kNormal, form);
        chosen_[id] = Intern(id, std::move(form));
      }
    }
    Form& own = forms_[root][chosen_[root]];
    own.is_members_own = true;
    AddEdges(root, DependencyKind::kDev, own);
  }

  Digest IdentityOf(PackageId id, const Form& form) const {
    const Package& package = graph_.packages[id];
    FeatureSet features = form.enabled.features;
    if (!TestsDefaultFeature(package)) {
      features.erase(std::string(kDefaultFeature));
    }
    Hasher hasher;
    hasher.Add(package.name()).AddAll(features);
    for (const auto& [original, target] : form.edges) {
      hasher.Add(forms_[original.package][target].identity);
    }
    return hasher.Finish();
  }

  size_t PlainForm(PackageId id) const {
    const auto own = std::ranges::find_if(forms_[id], &Form::is_members_own);
    return own == forms_[id].end() ? 0 : own - forms_[id].begin();
  }

  // The new id of each form. Dependencies still come before their dependents.
  std::vector<std::vector<PackageId>> NumberForms() const {
    std::vector<std::vector<PackageId>> ids(forms_.size());
    PackageId next = 0;
    for (PackageId id = 0; id < forms_.size(); ++id) {
      const size_t plain = PlainForm(id);
      ids[id].resize(forms_[id].size());
      ids[id][plain] = next++;
      for (size_t index = 0; index < ids[id].size(); ++index) {
        if (index != plain) ids[id][index] = next++;
      }
    }
    return ids;
  }

  const PackageGraph& graph_;
  std::vector<bool> varies_;
  std::vector<bool> has_groups_;
  std::vector<std::vector<Form>> forms_;  // By the original PackageId.
  // The form that the latest root needs of each package that it can link.
  std::vector<size_t> chosen_;
  // The latest form of each that was asked for, with its index. The next
  // member mostly needs the same, and comparing is far quicker than hashing.
  std::vector<std::optional<std::pair<Form, size_t>>> latest_;
};

}  // namespace

Shared<Project> SplitByMember(const Project& project,
                              const FeatureRequest& request) {
  Splitter splitter(project);
  splitter.AddMembers(WithCellFeatures(*project.workspace, request));
  auto split = std::make_shared<Project>(project);
  splitter.WriteTo(*split);
  return split;
}

std::vector<PackageId> FormsOf(const PackageGraph& graph, PackageId plain) {
  std::vector<PackageId> forms = {plain};
  for (PackageId id = plain + 1;
       id < graph.packages.size() && !graph.packages[id].variant.empty();
       ++id) {
    forms.push_back(id);
  }
  return forms;
}

}  // namespace cabin
