#include "server/project/profile/profile.h"

#include <algorithm>
#include <ranges>

#include "absl/container/flat_hash_set.h"
#include "common/strings.h"
#include "common/suggest.h"
#include "server/project/manifest/names.h"

namespace cabin {
namespace {

constexpr std::string_view kDev = "dev";
constexpr std::string_view kRelease = "release";

constexpr char kInvalidInheritance[] = "cabin::profile::invalid_inheritance";

bool IsBuiltin(std::string_view name) {
  return name == kDev || name == kRelease;
}

bool Exists(const ProfileDefinitions& definitions, std::string_view name) {
  return IsBuiltin(name) || definitions.contains(name);
}

// As DidYouMean, but knows what other build systems call `dev`, and a name that
// was cut short.
std::string GuessProfile(std::string_view typed,
                         const std::vector<std::string>& names,
                         std::string_view otherwise = "") {
  if (Lowercase(typed) == "debug")
    return DidYouMean(typed, names, "did you mean `dev`?");
  for (const std::string& name : names) {
    if (name != typed && name.starts_with(typed))
      return DidYouMean(typed, names, Cat("did you mean `", name, "`?"));
  }
  return DidYouMean(typed, names, otherwise);
}

absl::Status CheckInherits(const ProfileDefinitions& definitions,
                           const std::string& name,
                           const ProfileDefinition& definition) {
  const std::optional<Located<std::string>>& parent = definition.inherits;
  if (IsBuiltin(name)) {
    if (!parent) return absl::OkStatus();
    return InvalidInput(
        {.code = kInvalidInheritance,
         .message =
             Cat("built-in profile `", name, "` cannot declare `inherits`"),
         .where = parent->where,
         .help = "remove `inherits`, or give the profile a name of its own"});
  }
  if (!parent) {
    const std::string guess = GuessProfile(name, ProfileNames({}));
    return InvalidInput(
        {.code = kInvalidInheritance,
         .message = Cat("custom profile `", name, "` must declare `inherits`"),
         .where = definition.where,
         .help = Cat(guess, guess.empty() ? "" : " If not, ",
                     R"(add `inherits = "dev"` or `inherits = "release"`)")});
  }
  if (Exists(definitions, parent->value)) return absl::OkStatus();
  return InvalidInput(
      {.code = kInvalidInheritance,
       .message = Cat("profile `", name, "` inherits from unknown profile `",
                      parent->value, "`"),
       .where = parent->where,
       .help = GuessProfile(parent->value, ProfileNames(definitions),
                            "inherit from `dev`, `release` or a profile that "
                            "this manifest defines")});
}

// From `name` up to the built-in profile that it rests on.
absl::StatusOr<std::vector<std::string>> Ancestry(
    const ProfileDefinitions& definitions, const std::string& name) {
  std::vector<std::string> names{name};
  absl::flat_hash_set<std::string> seen{name};
  while (!IsBuiltin(names.back())) {
    const Located<std::string>& parent = *definitions.at(names.back()).inherits;
    names.push_back(parent.value);
    if (!seen.insert(parent.value).second) {
      return InvalidInput(
          {.code = kInvalidInheritance,
           .message =
               Cat("profile inheritance cycle detected: ", Join(names, " -> ")),
           .where = parent.where,
           .help = "have one of them inherit from `dev` or `release`"});
    }
  }
  return names;
}

void Extend(Flags& flags, const Flags& more) {
  for (const auto list :
       {&Flags::defines, &Flags::include_dirs, &Flags::cflags, &Flags::cxxflags,
        &Flags::ldflags, &Flags::link_libs}) {
    std::ranges::copy(more.*list, std::back_inserter(flags.*list));
  }
}

void KeepFirstOccurrences(std::vector<std::string>& items) {
  absl::flat_hash_set<std::string> seen;
  std::erase_if(items, [&](const std::string& item) {
    return !seen.insert(item).second;
  });
}

}  // namespace

absl::StatusOr<Profile> ResolveProfile(const ProfileDefinitions& definitions,
                                       const Located<std::string>& chosen) {
  for (const auto& [name, definition] : definitions) {
    CABIN_RETURN_IF_ERROR(CheckInherits(definitions, name, definition));
  }
  CABIN_RETURN_IF_ERROR(CheckProfileName(chosen.value, chosen.where));
  if (!Exists(definitions, chosen.value)) {
    return InvalidInput(
        {.code = "cabin::profile::unknown",
         .message = Cat("unknown profile `", chosen.value, "`"),
         .where = chosen.where,
         .help = GuessProfile(chosen.value, ProfileNames(definitions),
                              Cat("add `[profile.", chosen.value,
                                  "]` with `inherits` to the root manifest"))});
  }
  CABIN_ASSIGN_OR_RETURN(const std::vector<std::string> ancestry,
                         Ancestry(definitions, chosen.value));

  const bool from_dev = ancestry.back() == kDev;
  Profile profile{.name = chosen.value,
                  .opt_level = from_dev ? OptLevel::k0 : OptLevel::k3,
                  .debug = from_dev,
                  .assertions = from_dev};
  for (const std::string& name : std::views::reverse(ancestry)) {
    profile.chain.push_back({.name = name});
    const auto found = definitions.find(name);
    if (found == definitions.end()) continue;
    const ProfileDefinition& definition = found->second;
    profile.chain.back().flags = definition.flags;
    profile.opt_level = definition.opt_level.value_or(profile.opt_level);
    profile.debug = definition.debug.value_or(profile.debug);
    profile.assertions = definition.assertions.value_or(profile.assertions);
    profile.sanitizers = definition.sanitize.value_or(profile.sanitizers);
    profile.lto = definition.lto.value_or(profile.lto);
    profile.linker = definition.linker.value_or(profile.linker);
    profile.source = IsBuiltin(name) ? Profile::Source::kBuiltinOverridden
                                     : Profile::Source::kCustom;
  }
  return profile;
}

std::vector<std::string> ProfileNames(const ProfileDefinitions& definitions) {
  std::vector<std::string> names = KeysOf(definitions);
  for (const std::string_view builtin : {kDev, kRelease}) {
    if (!definitions.contains(builtin)) names.emplace_back(builtin);
  }
  std::ranges::sort(names);
  return names;
}

Flags PackageFlags(const PackageManifest& package, const Profile& profile,
                   const CfgContext& context) {
  const WorkspaceFlags none;
  const WorkspaceFlags& shared =
      package.workspace_flags ? *package.workspace_flags : none;
  Flags flags = shared.flags;
  const auto add_conditional = [&](const std::vector<ConditionalFlags>& tables,
                                   std::optional<std::string_view> name) {
    for (const ConditionalFlags& table : tables) {
      if (table.profile == name && table.condition.Matches(context)) {
        Extend(flags, table.flags);
      }
    }
  };
  add_conditional(shared.conditional_flags, std::nullopt);
  Extend(flags, package.flags);
  add_conditional(package.conditional_flags, std::nullopt);
  for (const Profile::Layer& layer : profile.chain) {
    Extend(flags, layer.flags);
    add_conditional(shared.conditional_flags, layer.name);
    add_conditional(package.conditional_flags, layer.name);
  }
  std::ranges::sort(flags.defines);
  KeepFirstOccurrences(flags.defines);
  KeepFirstOccurrences(flags.include_dirs);
  return flags;
}

}  // namespace cabin
