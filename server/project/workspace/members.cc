#include "server/project/workspace/members.h"

#include <set>

#include "common/confined_path.h"
#include "common/strings.h"
#include "server/project/manifest/parse.h"
#include "server/project/sources/glob.h"
#include "server/project/workspace/discovery.h"

namespace cabin {
namespace {

constexpr size_t kMostMembers = 10'000;

absl::Status InvalidPattern(std::string_view list,
                            const Located<std::string>& pattern,
                            std::string_view fault, std::string help) {
  return InvalidInput(
      {.code = "cabin::workspace::invalid_pattern",
       .message = Cat(list, " pattern `", pattern.value, "` ", fault),
       .where = pattern.where,
       .help = std::move(help)});
}

// The matching directories that have a manifest.
absl::StatusOr<std::map<std::string, Path>> Expand(
    View& view, const Path& root, const Located<std::string>& pattern) {
  Located<std::string> literal = pattern;
  const bool is_glob = pattern.value.ends_with("/*");
  if (is_glob) literal.value.pop_back();
  if (literal.value.empty() ||
      literal.value.find_first_of("*?[") != std::string::npos) {
    return InvalidPattern("workspace", pattern, "is not supported",
                          "write a directory, or `DIRECTORY/*` for each "
                          "package directly inside it");
  }
  CABIN_ASSIGN_OR_RETURN(const std::string base, NormalizePattern(literal));

  std::map<std::string, Path> matches;
  const auto consider = [&](std::string directory) {
    if (std::optional<Path> manifest = OwnManifestIn(view, root / directory)) {
      matches.emplace(std::move(directory), *std::move(manifest));
    }
  };
  if (!is_glob) {
    consider(base);
  } else if (base == ".") {
    for (const std::string& name : view.List(root)) consider(name);
  } else {
    for (const std::string& name : view.List(root / base)) {
      consider(Cat(base, '/', name));
    }
  }
  return matches;
}

}  // namespace

absl::StatusOr<std::string> NormalizePattern(
    const Located<std::string>& pattern) {
  if (!IsConfinedPath(pattern.value)) {
    return InvalidPattern(
        "workspace", pattern, "must be relative to the workspace root",
        "name a directory inside the root; reach others as path dependencies");
  }
  const std::string tidy = TidyPath(pattern.value);
  return tidy.empty() ? "." : tidy;
}

absl::StatusOr<MemberDirectories> FindMembers(View& view, const Path& root,
                                              const WorkspaceTable& table) {
  MemberDirectories members;
  for (const Located<std::string>& pattern : table.members) {
    CABIN_ASSIGN_OR_RETURN(auto matches, Expand(view, root, pattern));
    if (matches.empty()) {
      return InvalidPattern(
          "member", pattern,
          Cat("does not match any directory with a ", kManifestName),
          "make a package there, with `cabin init` inside its directory, or "
          "remove the pattern");
    }
    members.manifests.merge(matches);
  }

  // Patterns may overlap, so nothing is removed until each has been checked.
  std::set<std::string> excluded;
  for (const Located<std::string>& pattern : table.exclude) {
    CABIN_ASSIGN_OR_RETURN(auto matches, Expand(view, root, pattern));
    std::erase_if(matches, [&](const auto& match) {
      return !members.manifests.contains(match.first);
    });
    if (matches.empty()) {
      return InvalidPattern("exclude", pattern, "does not match any member",
                            "remove the pattern");
    }
    for (const auto& [directory, manifest] : matches)
      excluded.insert(directory);
  }
  for (const std::string& directory : excluded) {
    members.manifests.erase(directory);
    members.excluded.push_back(directory);
  }
  if (members.manifests.size() > kMostMembers) {
    return InvalidInput(
        {.code = "cabin::workspace::too_many_members",
         .message = Cat("the workspace lists ", members.manifests.size(),
                        " members, and the limit is ", kMostMembers),
         .where = table.where,
         .help = "narrow `members`, or split the workspace"});
  }
  return members;
}

}  // namespace cabin
