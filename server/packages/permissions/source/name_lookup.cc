#include "server/packages/permissions/source/name_lookup.h"

#include <utility>

#include "server/project/sources/header_names.h"

namespace cabin {

NameLookup::NameLookup(const PackageSources& sources) {
  for (const auto& [file, facts] : sources.files) {
    for (const OwnName& own : facts->own_names) {
      declarations_.emplace(own.name, Declaration{&own, &file});
    }
    for (const auto& [derived, bases] : facts->bases) {
      bases_[derived].insert(bases.begin(), bases.end());
    }
    variables_.insert(facts->variables.begin(), facts->variables.end());
    filesystem_names_.insert(facts->filesystem_aliases.begin(),
                             facts->filesystem_aliases.end());
    if (facts->opens_filesystem) {
      files_that_open_filesystem_.insert(file);
      if (IsHeaderName(file)) a_header_opens_filesystem_ = true;
    }
  }
}

std::set<std::string> NameLookup::WithBases(
    std::vector<std::string> scopes) const {
  std::set<std::string> all;
  while (!scopes.empty()) {
    const auto [scope, is_new] = all.insert(std::move(scopes.back()));
    scopes.pop_back();
    if (const auto bases = bases_.find(*scope);
        is_new && bases != bases_.end()) {
      scopes.insert(scopes.end(), bases->second.begin(), bases->second.end());
    }
  }
  return all;
}

bool NameLookup::IsOwn(const Path& file, const NameUse& use) const {
  auto [at, end] = declarations_.equal_range(use.name);
  if (at == end) return false;
  const std::set<std::string> scopes =
      use.qualifier ? std::set<std::string>() : WithBases(use.enclosing);
  for (; at != end; ++at) {
    const auto [own, declarer] = at->second;
    if (!own->scope.empty()) {
      if (scopes.contains(own->scope)) return true;
    } else if (use.arguments <= own->parameters &&
               (!own->is_static || *declarer == file ||
                IsHeaderName(*declarer))) {
      return true;
    }
  }
  return false;
}

const SystemName* NameLookup::Resolve(const Path& file,
                                      const NameUse& use) const {
  if (use.qualifier == "std") {
    const bool is_there =
        use.system != nullptr && use.system->Is(SystemName::kInStd);
    return is_there ? use.system : nullptr;
  }
  if (use.qualifier && !use.qualifier->empty()) {
    return filesystem_names_.contains(*use.qualifier) ? use.filesystem
                                                      : nullptr;
  }
  if (IsOwn(file, use)) return nullptr;

  const SystemName* entry = use.system;
  if (entry == nullptr && (a_header_opens_filesystem_ ||
                           files_that_open_filesystem_.contains(file))) {
    entry = use.filesystem;
  }
  const bool may_be_variable = entry != nullptr && !use.is_call &&
                               !use.qualifier &&
                               entry->form != SystemName::Form::kVariable &&
                               variables_.contains(use.name);
  return may_be_variable ? nullptr : entry;
}

}  // namespace cabin
