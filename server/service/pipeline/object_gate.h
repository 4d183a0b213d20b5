// Holds third-party code to the capabilities that the user has allowed.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <set>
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

  // Checks the libraries that it links. The third-party files that compiles
  // included are checked once, after the build, unless a step is to run it.
  absl::Status BeforeLink(const Action& link) override;
  // Checks everything, and removes whatever should not have been linked.
  absl::Status AfterBuild() override;
  // The same for a build by Ninja, which cannot be held up.
  absl::Status AfterNinja();

  // Of what could not be checked. For when no check is running.
  const std::vector<Diagnostic>& warnings() const { return view_.reports(); }

 private:
  using Libraries = std::vector<const ThirdPartyLibrary*>;
  using Goals = std::vector<ActionId>;
  enum class Builder { kCabin, kNinja };

  absl::Status Conclude(Builder builder);
  bool IsRunByAStep(ActionId link);
  absl::Status CheckIncludedFiles(const Goals& goals, Builder builder);
  absl::Status CheckLibrariesOf(const Action& link);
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
  std::optional<std::set<ActionId>> needed_by_steps_;
  std::map<Libraries, absl::Status> verdicts_;
};

}  // namespace cabin
