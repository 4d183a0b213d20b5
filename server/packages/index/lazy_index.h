#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/packages/index/index_choice.h"

namespace cabin {

// For a command that resolves many times, or perhaps never: opens the index at
// the first question, and asks it about each package once. If there is no index
// or it cannot be opened, that is the answer for every package.
class LazyIndex final : public Catalog {
 public:
  // `view` must outlive this.
  LazyIndex(View& view, absl::StatusOr<std::optional<ChosenIndex>> index,
            Revalidate revalidate)
      : view_(view), index_(std::move(index)), revalidate_(revalidate) {}

  std::vector<Answer> Find(std::span<const std::string> names) override;
  std::string Label() const override;
  std::vector<std::string> Names() override;

 private:
  std::vector<Answer> Ask(const std::vector<std::string>& names);

  View& view_;
  absl::StatusOr<std::optional<ChosenIndex>> index_;
  Revalidate revalidate_;
  std::unique_ptr<Catalog> opened_;
  std::map<std::string, Answer> answers_;
};

}  // namespace cabin
