#include "server/packages/index/index_choice.h"

#include <algorithm>
#include <vector>

#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/packages/index/local_index.h"
#include "server/packages/resolver/resolver.h"
#include "server/project/config/parse.h"
#include "server/project/config/settings.h"
#include "server/project/text/toml.h"
#include "server/runtime/allowed_roots.h"

namespace cabin {
namespace {

using Kind = IndexSource::Kind;

// URLs are compared as text, and paths by their components.
bool IsSame(const IndexSource& a, const IndexSource& b) {
  if (a.kind != b.kind) return false;
  if (a.kind == Kind::kUrl) return a.location == b.location;
  return a.location.starts_with('/') == b.location.starts_with('/') &&
         SplitWords(a.location, "/") == SplitWords(b.location, "/");
}

// Whether `original`, a key in the config file at `where`, is another spelling
// of `index`.
bool MeansTheSame(View& view, const IndexSource& original,
                  const Location& where, const IndexSource& index) {
  if (original.kind != index.kind) return false;
  if (index.kind == Kind::kUrl) {
    return SplitWords(Lowercase(original.location), "/") ==
           SplitWords(Lowercase(index.location), "/");
  }
  const std::optional<Path> real =
      view.RealPath(FromWorkingDirectory(view, index.location));
  return real && view.RealPath(Path(where.file).parent_path() /
                               original.location) == real;
}

// An entry for another index may serve other commands or projects, so only one
// that narrowly misses `index` gets a warning.
void WarnOfNearMisses(View& view, const Config& config,
                      const IndexSource& index) {
  for (const auto& [original, replacement] : config.source_replacements) {
    if (IsSame(replacement.value, index) ||
        !MeansTheSame(view, original, replacement.where, index))
      continue;
    view.Report(
        {.severity = Severity::kWarning,
         .code = "cabin::config::no_effect",
         .message =
             Cat("the source replacement for `", ShownUrl(original.location),
                 "` is not used, since the index is spelt differently"),
         .where = replacement.where,
         .help =
             Cat("write its key as ", TomlString(ShownUrl(index.location)))});
  }
}

absl::StatusOr<Sourced<IndexSource>> Replaced(View& view, const Config& config,
                                              Sourced<IndexSource> index) {
  std::vector<std::string> chain = {index.value.location};
  std::vector<const IndexSource*> applied;
  while (true) {
    const auto rule = std::ranges::find_if(
        config.source_replacements,
        [&](const auto& each) { return IsSame(each.first, index.value); });
    if (rule == config.source_replacements.end()) {
      if (applied.empty()) WarnOfNearMisses(view, config, index.value);
      return index;
    }
    if (std::ranges::count(applied, &rule->first) > 0) {
      return InvalidInput(
          {.code = "cabin::config::source_replacement_cycle",
           .message =
               Cat("source replacement cycle detected: ", Join(chain, " -> ")),
           .where = index.where,
           .help = "remove one of these from [source-replacement]"});
    }
    applied.push_back(&rule->first);
    index = rule->second;
    chain.push_back(index.value.location);
  }
}

}  // namespace

absl::Status SourceOverrides::Check() const {
  const auto refuse = [](std::string message, std::string help) {
    return InvalidInput({.code = "cabin::index::invalid_source",
                         .message = std::move(message),
                         .help = std::move(help)});
  };
  if (index_path && index_url) {
    return refuse("use either --index-path or --index-url, not both",
                  "a command has one index; leave one flag out");
  }
  if (const auto shown = WithoutCredentials(index_url.value_or(""))) {
    return refuse(Cat("index URL `", *shown, "` must not contain credentials"),
                  "remove the user name and password from the URL");
  }
  return absl::OkStatus();
}

std::string SourceOverrides::MemoKey() const {
  Hasher key;
  for (const auto* flag : {&index_path, &index_url, &cache_directory}) {
    key.AddNumber(flag->has_value()).Add(flag->value_or(""));
  }
  return key.Finish().Hex();
}

absl::StatusOr<std::optional<ChosenIndex>> ChooseIndex(
    View& view, const Config& config, const SourceOverrides& overrides,
    SourceReplacement replacement) {
  CABIN_RETURN_IF_ERROR(overrides.Check());
  std::optional<Sourced<IndexSource>> index = config.index;
  if (overrides.index_path) {
    index = {IndexSource{Kind::kPath, *overrides.index_path}, Provenance::kCli};
  } else if (overrides.index_url) {
    index = {IndexSource{Kind::kUrl, *overrides.index_url}, Provenance::kCli};
  }
  if (!index) return std::nullopt;
  if (replacement == SourceReplacement::kApply) {
    CABIN_ASSIGN_OR_RETURN(index, Replaced(view, config, *index));
  }
  ChosenIndex chosen = {.source = index->value, .where = index->where};
  if (chosen.is_remote()) {
    CABIN_ASSIGN_OR_RETURN(
        chosen.cache_directory,
        ChooseCacheDirectory(view, config, overrides.cache_directory));
  } else {
    chosen.source.location =
        WithoutDots(view, FromWorkingDirectory(view, chosen.source.location));
    CABIN_RETURN_IF_ERROR(CheckAllowed(view, chosen.source.location));
  }
  return chosen;
}

absl::Status NoIndexFor(const std::string& name, const Location& where) {
  return FailedPrecondition(
      {.code = kResolverError,
       .message = Cat("`", name,
                      "` has no source: versioned dependencies require "
                      "--index-path or --index-url"),
       .where = where,
       .help = "pass one of them, or set `index-path` or `index-url` under "
               "[registry] in .cabin/config.toml"});
}

absl::StatusOr<std::unique_ptr<Catalog>> OpenIndex(View& view,
                                                   const ChosenIndex& index,
                                                   Revalidate revalidate) {
  if (!index.is_remote()) {
    return OpenLocalIndex(view, index.source.location, index.where);
  }
  return OpenSparseIndex(view, index.source.location, index.where,
                         index.cache_directory, revalidate);
}

}  // namespace cabin
