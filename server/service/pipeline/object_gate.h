// Holds third-party objects to the capabilities that the user has allowed.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "server/build/execute/executor.h"
#include "server/packages/permissions/review.h"

namespace cabin {

// For one build. Costs nothing until it is asked.
class ObjectGate final : public LinkGate {
 public:
  ObjectGate(const View& view, const BuildPlan& plan, Ledger& ledger,
             ActionCache& cache)
      : view_(view.Fork()), plan_(plan), ledger_(ledger), cache_(cache) {}

  absl::Status BeforeLink(const Action& link) override;
  // Also checks the third-party files that compiles included.
  absl::Status AfterBuild() override;

  // For a build by Ninja, which cannot be held up: checks every library, and
  // removes whatever should not have been linked.
  absl::Status AfterNinja();

 private:
  using Libraries = std::vector<const ThirdPartyLibrary*>;

  absl::Status CheckEveryLibrary();
  absl::Status Check(const Libraries& libraries);
  absl::StatusOr<std::vector<Evidence>> EvidenceOf(PackageId package,
                                                   const Libraries& libraries);

  std::mutex mutex_;
  View view_;
  const BuildPlan& plan_;
  Ledger& ledger_;
  ActionCache& cache_;
  std::optional<ReviewGraph> graph_;
  std::map<Libraries, absl::Status> verdicts_;
};

}  // namespace cabin
