#include "server/packages/permissions/denial.h"

#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "common/strings.h"
#include "server/packages/permissions/package_scan.h"

namespace cabin {
namespace {

std::string Quoted(CapabilitySet capabilities, char quote) {
  return Cat(quote, Join(capabilities.Names(), Cat(quote, ", ", quote)), quote);
}

std::string HelpFor(std::span<const EntryReview* const> denied) {
  std::set<std::string> commands;
  for (const EntryReview* entry : denied) {
    commands.insert(Cat("`cabin allow ", entry->entry->name, ' ',
                        Join(entry->Missing().Names(), " "), '`'));
  }
  const EntryReview& first = *denied.front();
  return Cat("if you expect that, run ", Join(commands, " and "),
             "; the entry of `", first.entry->name, "` then has `allow = [",
             Quoted(first.granted | first.Missing(), '"'), "]`");
}

absl::StatusOr<EvidenceByNode> ScanThirdParty(View& view,
                                              const Project& project,
                                              const ReviewGraph& graph) {
  EvidenceByNode evidence;
  for (const size_t node : graph.ClosureOf(graph.roots)) {
    if (graph.nodes[node].is_own) continue;
    CABIN_ASSIGN_OR_RETURN(
        evidence[node],
        SourceEvidence(view, *project.graph.packages[node].manifest));
  }
  return evidence;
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
    const ReviewGraph graph = ReviewGraphOf(project);
    CABIN_ASSIGN_OR_RETURN(const EvidenceByNode evidence,
                           ScanThirdParty(view, project, graph));
    const std::vector<EntryReview> entries = ReviewEntries(graph, evidence);
    WarnOfEverythingAllowed(view, entries);
    project.sources_available.Update(CheckAllowed(graph, entries));
    return project;
  }

 private:
  Shared<PackageSupplier> supplier_;
};

}  // namespace

std::string DescribeEvidence(const Evidence& evidence,
                             const Path& package_directory) {
  if (evidence.origin == Evidence::Origin::kLockfile) return evidence.what;
  const Path whole = evidence.where.file;
  const Path relative = whole.lexically_proximate(package_directory);
  const Path& file = relative.native().starts_with("../") ? whole : relative;
  // A stranger named it, and a line break could forge a line of the report.
  const std::string name = ReplaceAll(file.native(), "\n", "\\n");
  const std::string what = ReplaceAll(evidence.what, "\n", "\\n");
  if (evidence.origin == Evidence::Origin::kObject) {
    return Cat(what, " in the object of ", name);
  }
  if (evidence.where.line == 0) return Cat(what, " in ", name);
  return Cat(what, " at ", name, ':', evidence.where.line);
}

std::string DescribeReasons(const ReviewGraph& graph,
                            const EntryReview& entry) {
  std::string text;
  for (const Need& need : entry.needs) {
    if (entry.granted.Contains(need.capability)) continue;
    Append(text, "\n  ", CapabilityName(need.capability), ": ",
           Join(graph.NamesOf(need.path), " -> "), ": ",
           DescribeEvidence(need.evidence,
                            graph.nodes[need.path.back()].directory));
  }
  return text;
}

std::string DescribeMissing(const ReviewGraph& graph,
                            const EntryReview& entry) {
  const ReviewGraph::Node& package = graph.nodes[entry.nodes.front()];
  return Cat('`', package.name, "` ", package.version, " needs ",
             Quoted(entry.Missing(), '`'), ", which its entry does not allow",
             DescribeReasons(graph, entry));
}

absl::Status CheckAllowed(const ReviewGraph& graph,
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
                             .where = denied.front()->entry->where,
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

void WarnOfEverythingAllowed(View& view, std::span<const EntryReview> entries) {
  for (const EntryReview& review : entries) {
    if (review.entry->allow && review.entry->allow->all) {
      view.Report(EverythingAllowed(review.entry->name, review.entry->where));
    }
  }
}

Shared<PackageSupplier> WithDefaultDeny(Shared<PackageSupplier> supplier) {
  return std::make_shared<DefaultDeny>(std::move(supplier));
}

}  // namespace cabin
