#include "server/project/features/ballot.h"

#include <algorithm>
#include <variant>

#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/project/manifest/entry_text.h"
#include "server/project/text/toml.h"

namespace cabin {
namespace {

std::string Describe(const PackageGraph& graph, const Ballot& ballot,
                     const Vote& vote) {
  std::string text = Cat('`', vote.option, "` is chosen by ");
  if (vote.path.empty()) return text + "--features";
  Append(text, '`', graph.packages[vote.path.back()].name(), "`: ");
  for (const PackageId id : vote.path) {
    Append(text, graph.packages[id].name(), " -> ");
  }
  return text + graph.packages[ballot.package].name();
}

// The keys with which `root` would name the package that `vote` is about.
std::string SourceKeys(const PackageGraph& graph, const PackageManifest& root,
                       const Vote& vote) {
  const Path& base = graph.packages[vote.path.back()].manifest->directory;
  const auto from_root = [&](const std::string& path) {
    return TomlString((base / path)
                          .lexically_normal()
                          .lexically_proximate(root.directory)
                          .native());
  };
  const DependencySource& source = vote.entry->source;
  if (const auto* local = std::get_if<PathSource>(&source)) {
    return Cat("path = ", from_root(local->path));
  }
  if (const auto* port = std::get_if<PortDirectorySource>(&source)) {
    return Cat("port-path = ", from_root(port->path));
  }
  if (const auto* port = std::get_if<BundledPortSource>(&source)) {
    return Cat("port = true, version = ",
               TomlString(port->requirement.ToString()));
  }
  if (const auto* registry = std::get_if<RegistrySource>(&source)) {
    return Cat("version = ", TomlString(registry->requirement.ToString()));
  }
  if (const auto* git = std::get_if<GitSource>(&source)) {
    return GitKeys({ShownUrl(git->url), git->selector, git->reference});
  }
  return "workspace = true";
}

std::string HowToSettle(const PackageGraph& graph, const Ballot& ballot,
                        const Vote& vote) {
  if (vote.is_roots()) return "keep just one of these choices";
  const Package& root = graph.packages[vote.path.front()];
  if (vote.path.front() == ballot.package) {
    return Cat("pass `--features ", ballot.group, '=', vote.option,
               "`, which wins");
  }
  const std::string& name = graph.packages[ballot.package].name();
  const bool has_entry =
      root.FindEdge(name, DependencyKind::kNormal) != nullptr;
  return Cat("the choice of `", root.name(), "` wins; ",
             has_entry ? "put `choose` in its entry" : "add an entry",
             " under [dependencies] in ", root.manifest->path, ": `",
             TomlKey(name), " = { ", SourceKeys(graph, *root.manifest, vote),
             ", choose = { ", ballot.group, " = ", TomlString(vote.option),
             " } }`");
}

}  // namespace

absl::StatusOr<std::string> Decide(const PackageGraph& graph,
                                   const Ballot& ballot) {
  std::vector<Vote> votes = ballot.votes;
  if (std::ranges::any_of(votes, &Vote::is_roots)) {
    std::erase_if(votes, [](const Vote& vote) { return !vote.is_roots(); });
  }
  const Vote& first = votes.front();
  const auto dissent = std::ranges::find_if(
      votes, [&](const Vote& vote) { return vote.option != first.option; });
  if (dissent == votes.end()) return first.option;

  std::string message =
      Cat("conflicting choices for the exclusive feature `", ballot.group,
          "` of `", graph.packages[ballot.package].name(), "`:");
  for (const Vote& vote : votes) {
    Append(message, "\n  ", Describe(graph, ballot, vote));
  }
  return InvalidInput({.code = "cabin::feature::conflict",
                       .message = message,
                       .where = dissent->where,
                       .help = HowToSettle(graph, ballot, first)});
}

}  // namespace cabin
