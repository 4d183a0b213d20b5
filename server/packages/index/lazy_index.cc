#include "server/packages/index/lazy_index.h"

#include <algorithm>
#include <utility>

namespace cabin {

std::vector<Catalog::Answer> LazyIndex::Ask(
    const std::vector<std::string>& names) {
  if (!opened_ && index_.ok() && *index_) {
    absl::StatusOr<std::unique_ptr<Catalog>> catalog =
        OpenIndex(view_, **index_, revalidate_);
    if (catalog.ok()) {
      opened_ = *std::move(catalog);
    } else {
      index_ = catalog.status();
    }
  }
  if (opened_) return opened_->Find(names);
  std::vector<Answer> failures;
  failures.reserve(names.size());
  for (const std::string& name : names) {
    failures.emplace_back(index_.ok() ? NoIndexFor(name, {}) : index_.status());
  }
  return failures;
}

std::vector<Catalog::Answer> LazyIndex::Find(
    std::span<const std::string> names) {
  std::vector<std::string> unknown;
  std::ranges::copy_if(
      names, std::back_inserter(unknown),
      [&](const std::string& name) { return !answers_.contains(name); });
  if (!unknown.empty()) {
    std::vector<Answer> answers = Ask(unknown);
    for (size_t i = 0; i < unknown.size(); ++i) {
      answers_.emplace(unknown[i], std::move(answers[i]));
    }
  }
  std::vector<Answer> answers;
  answers.reserve(names.size());
  for (const std::string& name : names) answers.push_back(answers_.at(name));
  return answers;
}

std::string LazyIndex::Label() const {
  return opened_ ? opened_->Label() : "the index";
}

std::vector<std::string> LazyIndex::Names() {
  return opened_ ? opened_->Names() : std::vector<std::string>();
}

}  // namespace cabin
