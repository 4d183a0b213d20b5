#include "server/project/envs/requirements.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "common/strings.h"

namespace cabin {
namespace {

// The versions that meet every item.
using AllOf = std::vector<VersionReq>;

bool Admits(const AllOf& requirements, const Version& version) {
  return std::ranges::all_of(
      requirements, [&](const VersionReq& r) { return r.Spans(version); });
}

// The least version of the set, if it has one, is at or just past some bound.
std::optional<Version> LeastOf(const AllOf& requirements) {
  std::vector<Version> candidates(1);
  for (const VersionReq& requirement : requirements) {
    for (const Comparator& comparator : requirement.comparators()) {
      const Version& v = comparator.version;
      candidates.insert(candidates.end(), {v,
                                           {v.major, v.minor, v.patch},
                                           {v.major, v.minor, v.patch + 1},
                                           {v.major, v.minor + 1},
                                           {v.major + 1}});
    }
  }
  std::erase_if(candidates,
                [&](const Version& v) { return !Admits(requirements, v); });
  if (candidates.empty()) return std::nullopt;
  return std::ranges::min(candidates);
}

std::string TextOf(const AllOf& requirements) {
  std::vector<std::string> parts;
  for (const VersionReq& requirement : requirements) {
    if (requirement.comparators().empty()) continue;
    const std::string text = requirement.ToString();
    for (const std::string_view part : SplitWords(text, ", ")) {
      if (std::ranges::count(parts, part) == 0) parts.emplace_back(part);
    }
  }
  return parts.empty() ? "*" : Join(parts, ", ");
}

using Families = std::map<std::string, AllOf>;

std::string TextOf(const Families& families) {
  std::vector<std::string> parts;
  parts.reserve(families.size());
  for (const auto& [family, versions] : families) {
    parts.push_back(Cat(family, ' ', TextOf(versions)));
  }
  return parts.empty() ? "no compiler" : Join(parts, " or ");
}

AllOf CabinVersions(const std::vector<Requirements>& layers) {
  AllOf versions;
  for (const Requirements& layer : layers) {
    if (layer.cabin) versions.push_back(layer.cabin->value);
  }
  return versions;
}

// The families that every layer allows, in some version that they all allow.
Families AllowedFamilies(const std::vector<Requirements>& layers) {
  Families families;
  size_t count = 0;
  for (const Requirements& layer : layers) {
    if (!layer.compiler) continue;
    ++count;
    for (const auto& [family, versions] : layer.compiler->value) {
      families[family].push_back(versions);
    }
  }
  std::erase_if(families, [&](const auto& entry) {
    return entry.second.size() < count || !LeastOf(entry.second);
  });
  return families;
}

std::string ListLayers(const Constraint& constraint) {
  std::string text;
  for (const Constraint::Layer& layer : constraint.layers) {
    Append(text, "\n  ", layer.name, " requires ", layer.text);
  }
  return text;
}

absl::Status Contradiction(std::string_view subject, std::string_view key,
                           const Constraint& constraint) {
  return InvalidInput(
      {.code = "cabin::env::conflicting_constraints",
       .message = Cat("nothing can satisfy the `", key, "` of ", subject, ':',
                      ListLayers(constraint)),
       .where = constraint.layers.back().where,
       .help = "a layer can only narrow what the others allow; widen one of "
               "them until they overlap"});
}

bool Admits(const CompilerVersions& allowed, const ActiveCompiler& compiler) {
  const auto found = allowed.find(compiler.family);
  if (found == allowed.end()) return false;
  return compiler.version ? found->second.Spans(*compiler.version)
                          : found->second.comparators().empty();
}

}  // namespace

std::string ActiveCompiler::ToString() const {
  return Cat(family, version ? Cat(' ', version->ToString()) : "", " (`",
             program, "`)");
}

std::vector<std::string> SupportedTools::RefusedBy(
    const Requirements& requirements) const {
  const auto refuses = [](const VersionReq& allowed, const Version& version) {
    return version != Version() && !allowed.Spans(version);
  };
  std::vector<std::string> refusals;
  for (const Version& cabin : cabins) {
    if (requirements.cabin && refuses(requirements.cabin->value, cabin)) {
      refusals.push_back(Cat("Cabin ", requirements.cabin->value.ToString()));
    }
  }
  if (!requirements.compiler) return refusals;
  const CompilerVersions& allowed = requirements.compiler->value;
  for (const auto& [family, version] : compilers) {
    if (const auto found = allowed.find(family); found == allowed.end()) {
      refusals.push_back(Cat("a compiler other than ", family));
    } else if (refuses(found->second, version)) {
      refusals.push_back(Cat(family, ' ', found->second.ToString()));
    }
  }
  return refusals;
}

void Constraints::Add(const Requirements& layer) { layers_.push_back(layer); }

Constraint Constraints::OnCabin() const {
  Constraint constraint{.effective = TextOf(CabinVersions(layers_))};
  for (const Requirements& layer : layers_) {
    if (!layer.cabin) continue;
    constraint.layers.push_back(
        {layer.layer, layer.cabin->value.ToString(), layer.cabin->where});
  }
  return constraint;
}

Constraint Constraints::OnCompiler() const {
  Constraint constraint{
      .effective = limits_compiler() ? TextOf(AllowedFamilies(layers_)) : "*"};
  for (const Requirements& layer : layers_) {
    if (!layer.compiler) continue;
    Families own;
    for (const auto& [family, versions] : layer.compiler->value) {
      own[family] = {versions};
    }
    constraint.layers.push_back(
        {layer.layer, TextOf(own), layer.compiler->where});
  }
  return constraint;
}

bool Constraints::limits_compiler() const {
  return std::ranges::any_of(layers_, [](const Requirements& layer) {
    return layer.compiler.has_value();
  });
}

SupportedTools Constraints::Oldest() const {
  SupportedTools oldest = {
      .cabins = {LeastOf(CabinVersions(layers_)).value_or(Version())}};
  for (const auto& [family, versions] : AllowedFamilies(layers_)) {
    oldest.compilers[family] = LeastOf(versions).value_or(Version());
  }
  return oldest;
}

absl::Status Constraints::CheckConsistent() const {
  if (!LeastOf(CabinVersions(layers_))) {
    return Contradiction(subject_, "requires-cabin", OnCabin());
  }
  if (limits_compiler() && AllowedFamilies(layers_).empty()) {
    return Contradiction(subject_, "requires-compiler", OnCompiler());
  }
  return absl::OkStatus();
}

absl::Status Constraints::CheckCabin(const Version& active) const {
  for (const Requirements& layer : layers_) {
    if (!layer.cabin || layer.cabin->value.Spans(active)) continue;
    const Constraint constraint = OnCabin();
    return FailedPrecondition(
        {.code = "cabin::env::unsupported_cabin",
         .message =
             Cat(subject_, " requires Cabin ", constraint.effective,
                 ", but this is ", active.ToString(), ListLayers(constraint)),
         .where = layer.cabin->where,
         .help = "install a Cabin that fits and run `cabin daemon stop`, or "
                 "correct `requires-cabin` if it is out of date"});
  }
  return absl::OkStatus();
}

absl::Status Constraints::CheckCompiler(const ActiveCompiler& active) const {
  for (const Requirements& layer : layers_) {
    if (!layer.compiler || Admits(layer.compiler->value, active)) continue;
    const Constraint constraint = OnCompiler();
    return FailedPrecondition(
        {.code = "cabin::env::unsupported_compiler",
         .message = Cat(subject_, " requires ", constraint.effective,
                        ", but the compiler is ", active.ToString(),
                        ListLayers(constraint)),
         .where = layer.compiler->where,
         .help = "choose another with --cc and --cxx, or with `cc` and `cxx` "
                 "in an environment; or correct `requires-compiler` if it is "
                 "out of date"});
  }
  return absl::OkStatus();
}

}  // namespace cabin
