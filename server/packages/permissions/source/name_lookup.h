#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "common/path.h"
#include "server/packages/permissions/source/package_sources.h"

namespace cabin {

// Tells the system's names from those that a package declares for itself.
class NameLookup {
 public:
  // `sources` must outlive it.
  explicit NameLookup(const PackageSources& sources);

  // The entry of the table that `use`, in `file`, means. Null if none.
  const SystemName* Resolve(const Path& file, const NameUse& use) const;

 private:
  struct Declaration {
    const OwnName* name;
    const Path* file;
  };

  bool IsOwn(const Path& file, const NameUse& use) const;
  std::set<std::string> WithBases(std::vector<std::string> scopes) const;

  std::multimap<std::string, Declaration> declarations_;
  std::map<std::string, std::set<std::string>> bases_;
  std::set<std::string> variables_;
  std::set<std::string> filesystem_names_ = {"filesystem"};
  std::set<Path> files_that_open_filesystem_;
  bool a_header_opens_filesystem_ = false;
};

}  // namespace cabin
