#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "common/strings.h"
#include "server/packages/resolver/resolver.h"

namespace cabin::test {

// "name REQUIREMENT"
inline IndexDependency Need(std::string_view text) {
  const size_t space = text.find(' ');
  return {.name = std::string(text.substr(0, space)),
          .requirement = VersionReq::Parse(text.substr(space + 1)).value()};
}

class MemoryCatalog : public Catalog {
 public:
  // Add a package's versions oldest first. The result lasts until the next one.
  Release& Add(const std::string& name, std::string_view version,
               const std::vector<std::string>& needs = {}) {
    IndexEntry& entry = entries[name];
    entry.name = name;
    Release& release = entry.releases.emplace_back();
    release.version = Version::Parse(version).value();
    std::ranges::transform(needs, std::back_inserter(release.dependencies),
                           Need);
    std::ranges::sort(release.dependencies, {}, &IndexDependency::name);
    return release;
  }

  std::vector<Answer> Find(std::span<const std::string> names) override {
    batches.push_back(Join(names, " "));
    std::vector<Answer> answers;
    for (const std::string& name : names) {
      const auto found = entries.find(name);
      answers.emplace_back(found == entries.end()
                               ? nullptr
                               : std::make_shared<IndexEntry>(found->second));
    }
    return answers;
  }

  std::string Label() const override { return "index"; }

  std::map<std::string, IndexEntry> entries;
  std::vector<std::string> batches;  // The names of each call of Find.
};

}  // namespace cabin::test
