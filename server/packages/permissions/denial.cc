#include "server/packages/permissions/denial.h"

#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "server/project/workspace/grants.h"

namespace cabin {
namespace {

std::string Quoted(CapabilitySet capabilities, char quote) {
  return Cat(quote, Join(capabilities.Names(), Cat(quote, ", ", quote)), quote);
}

std::string HelpFor(std::span<const EntryReview* const> denied) {
  std::set<std::string> commands;
  for (const EntryReview* entry : denied) {
    commands.insert(Cat("`cabin allow ", entry->edge->entry->name, ' ',
                        Join(entry->Missing().Names(), " "), '`'));
  }
  const EntryReview& first = *denied.front();
  return Cat("if you expect that, run ", Join(commands, " and "),
             "; the entry of `", first.edge->entry->name,
             "` then has `allow = [",
             Quoted(first.granted | first.Missing(), '"'), "]`");
}

void WarnOfEverythingAllowed(View& view, const PackageGraph& graph) {
  const std::vector<bool> own = OwnPackages(graph);
  for (const PackageId id : graph.SelectedClosure()) {
    if (!own[id]) continue;
    for (const Dependency& entry : graph.packages[id].manifest->dependencies) {
      if (entry.allow && entry.allow->all) {
        view.Report(EverythingAllowed(entry.name, entry.where));
      }
    }
  }
}

class DefaultDeny final : public PackageSupplier {
 public:
  explicit DefaultDeny(Shared<PackageSupplier> supplier)
      : supplier_(std::move(supplier)) {}

  std::string MemoKey() const override {
    return Cat("deny:", supplier_->MemoKey());
  }

  absl::StatusOr<Project> Complete(View& view, const ProjectOptions& options,
                                   const Project& local) const override {
    CABIN_ASSIGN_OR_RETURN(Project project,
                           supplier_->Complete(view, options, local));
    if (options.effort != SupplyEffort::kFetch) return project;
    WarnOfEverythingAllowed(view, project.graph);
    CABIN_ASSIGN_OR_RETURN(const EvidenceByPackage evidence,
                           ScanThirdParty(view, project));
    project.sources_available.Update(
        CheckAllowed(project.graph, ReviewEntries(project, evidence)));
    return project;
  }

 private:
  Shared<PackageSupplier> supplier_;
};

}  // namespace

std::string DescribeEvidence(const Evidence& evidence,
                             const PackageManifest& package) {
  const Path file =
      Path(evidence.where.file).lexically_proximate(package.directory);
  // A stranger named it, and a line break could forge a line of the report.
  const std::string name = ReplaceAll(file.native(), "\n", "\\n");
  const std::string what = ReplaceAll(evidence.what, "\n", "\\n");
  if (evidence.origin == Evidence::Origin::kObject) {
    return Cat(what, " in the object of ", name);
  }
  if (evidence.where.line == 0) return Cat(what, " in ", name);
  return Cat(what, " at ", name, ':', evidence.where.line);
}

std::string DescribeMissing(const PackageGraph& graph,
                            const EntryReview& entry) {
  const PackageManifest& package =
      *graph.packages[entry.edge->package].manifest;
  std::string text =
      Cat('`', package.name, "` ", package.version.ToString(), " needs ",
          Quoted(entry.Missing(), '`'), ", which its entry does not allow");
  for (const Need& need : entry.needs) {
    if (entry.granted.Contains(need.capability)) continue;
    std::vector<std::string_view> names;
    names.reserve(need.path.size());
    for (const PackageId id : need.path)
      names.push_back(graph.packages[id].name());
    Append(text, "\n  ", CapabilityName(need.capability), ": ",
           Join(names, " -> "), ": ",
           DescribeEvidence(need.evidence,
                            *graph.packages[need.path.back()].manifest));
  }
  return text;
}

absl::Status CheckAllowed(const PackageGraph& graph,
                          std::span<const EntryReview> entries) {
  std::vector<const EntryReview*> denied;
  std::vector<std::string> reasons;
  for (const EntryReview& entry : entries) {
    if (entry.Missing().empty()) continue;
    denied.push_back(&entry);
    reasons.push_back(DescribeMissing(graph, entry));
  }
  if (denied.empty()) return absl::OkStatus();
  return FailedPrecondition({.code = "cabin::permissions::denied",
                             .message = Join(reasons, "\nand "),
                             .where = denied.front()->edge->entry->where,
                             .help = HelpFor(denied)});
}

Diagnostic EverythingAllowed(const std::string& name, const Location& where) {
  return {.severity = Severity::kWarning,
          .code = "cabin::permissions::allow_all",
          .message = Cat("`allow = [\"all\"]` lets `", name,
                         "` do anything, in this version and every later one"),
          .where = where,
          .help = "list what it needs instead; `cabin audit` shows that"};
}

Shared<PackageSupplier> WithDefaultDeny(Shared<PackageSupplier> supplier) {
  return std::make_shared<DefaultDeny>(std::move(supplier));
}

}  // namespace cabin
