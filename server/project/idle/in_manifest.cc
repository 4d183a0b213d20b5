#include "server/project/idle/in_manifest.h"

#include <algorithm>
#include <optional>
#include <set>
#include <span>

#include "common/strings.h"
#include "server/project/idle/conditions.h"
#include "server/project/idle/idle_warning.h"
#include "server/project/manifest/step.h"
#include "server/project/manifest/tables/envs.h"
#include "server/project/manifest/tables/tables.h"
#include "server/project/sources/target_sources.h"

namespace cabin {
namespace {

std::span<const TomlValue> ItemsAt(const TomlValue& table,
                                   std::string_view key) {
  const TomlValue* value = table.Find(key);
  if (value == nullptr) return {};
  return value->items;
}

// Null unless `table` has a list of that name with something in it.
const TomlValue* FilledList(const TomlValue& table, std::string_view key) {
  const TomlValue* value = table.Find(key);
  return value != nullptr && !value->is_table() && !value->items.empty()
             ? value
             : nullptr;
}

// What the targets of a package may do, on some platform.
struct PackageWork {
  PerLanguage<bool> compiles;
  bool links = false;
};

// The items of the list `key` in every target, under any condition.
std::vector<std::string> InEveryTarget(const TomlValue& document,
                                       std::string_view key) {
  std::vector<std::string> items;
  const auto add = [&](const TomlValue& table) {
    for (const TomlValue& item : ItemsAt(table, key))
      items.push_back(item.string);
  };
  for (const TomlValue& target : ItemsAt(document, "target")) {
    add(target);
    std::ranges::for_each(target.items, add);
  }
  return items;
}

PackageWork WorkOf(const TomlValue& document, const PackageManifest& package) {
  std::vector<std::string> sources = InEveryTarget(document, "sources");
  for (const auto& step : package.steps) {
    for (const auto& output : step->outputs) sources.push_back(output.value);
  }
  PackageWork work;
  for (const std::string& item : sources) {
    // Assembly takes the C flags, and a pattern with no ending may be either.
    const bool is_cxx = SourceLanguage(item) == Language::kCxx;
    work.compiles.c |= !is_cxx;
    work.compiles.cxx |= is_cxx || !IsSourceName(item);
  }
  work.links = std::ranges::any_of(package.targets, [](const Target& target) {
    return !IsLibrary(target.kind) || target.linkage == Linkage::kShared;
  });
  return work;
}

// What is wrong with `flag`, an item of the list `key`, and what to do instead.
struct FlagFault {
  std::string fault;
  std::string help;
};

std::optional<FlagFault> FaultOfFlag(std::string_view key,
                                     std::string_view flag,
                                     std::string_view next) {
  if (key.ends_with("defines")) {
    if (!flag.starts_with("-D")) return std::nullopt;
    return FlagFault{"is a flag, not a macro",
                     Cat("write `", flag.substr(2), '`')};
  }
  if (flag.starts_with('-') && Contains(flag, " -") &&
      !Contains(flag.substr(0, flag.find(' ')), "=")) {
    return FlagFault{"is passed as one argument",
                     "make each flag an item of its own"};
  }
  const bool links = key == "ldflags";
  if (!links && (flag.starts_with("-l") || flag.starts_with("-L") ||
                 flag.starts_with("-Wl,"))) {
    return FlagFault{Cat("is for the linker, which does not get `", key, '`'),
                     "move it to `ldflags`, or name a library in `link-libs`"};
  }
  for (const std::string_view option : {"-I", "-isystem", "-iquote", "-L"}) {
    if (!flag.starts_with(option) || links != (option == "-L")) continue;
    const std::string_view path =
        flag == option ? next : flag.substr(option.size());
    // Whoever climbs out of the build directory knows where tools run.
    if (path.empty() || Contains("/=$-", path.substr(0, 1)) ||
        path.starts_with("..") || path.starts_with("packages/"))
      continue;
    return FlagFault{
        Cat("looks for `", path, "` in the build directory, where tools run"),
        links ? "write an absolute path"
              : "list it in `include-dirs`, which start at the manifest"};
  }
  return std::nullopt;
}

class Reviewer {
 public:
  Reviewer(const TomlReader& reader, const Manifest& manifest)
      : reader_(reader),
        package_(manifest.package.get()),
        profiles_(manifest.root_settings.profiles) {}

  ManifestReview Review(const TomlValue& document) && {
    if (package_ != nullptr) work_ = WorkOf(document, *package_);
    ReviewScope(document);
    if (const TomlValue* flags = document.Find("profile");
        flags != nullptr && package_ != nullptr) {
      NoteIncludeDirs(*flags);
    }
    for (const TomlValue& item : ItemsAt(document, "target")) {
      Cfg::IsCondition(item.key) ? ReviewConditional(item) : ReviewTarget(item);
    }
    if (package_ != nullptr) {
      ReviewOptionalDependencies();
      ReviewSteps(InEveryTarget(document, "steps"));
    }
    for (const TomlValue& env : ItemsAt(document, "envs")) {
      for (const TomlValue& matrix : ItemsAt(env, "matrix")) {
        for (const TomlValue& axis : matrix.items) ReviewAxis(axis);
      }
    }
    return std::move(review_);
  }

 private:
  void Warn(const TomlValue& item, std::string message, std::string help) {
    review_.warnings.push_back(
        IdleWarning(std::move(message), reader_.AtKey(item), std::move(help)));
  }

  // `scope` is the document or a [target.'cfg(..)'] table.
  void ReviewScope(const TomlValue& scope) {
    if (const TomlValue* flags = scope.Find("profile")) {
      ReviewItems(*flags);
      for (const TomlValue& named : flags->items) ReviewItems(named);
    }
    if (package_ != nullptr) {
      if (const TomlValue* flags = scope.Find("profile")) ReviewFlags(*flags);
      return;
    }
    for (const std::string_view key : {"dependencies", "dev-dependencies",
                                       "features", "exclusive-features"}) {
      if (ItemsAt(scope, key).empty()) continue;
      Warn(*scope.Find(key),
           Cat('[', key, "] has no effect in a manifest without [package]"),
           Cat("move it to the members that need it",
               key.ends_with("dependencies")
                   ? Cat("; they can share requirements through [workspace.",
                         key, ']')
                   : ""));
    }
  }

  void ReviewItems(const TomlValue& table) {
    for (const char* key :
         {"cflags", "cxxflags", "ldflags", "defines", "public-defines"}) {
      const std::span<const TomlValue> items = ItemsAt(table, key);
      for (size_t i = 0; i < items.size(); ++i) {
        // The operand of -Xclang, -mllvm and their kind is another tool's.
        if (i > 0 && (items[i - 1].string.starts_with("-X") ||
                      items[i - 1].string == "-mllvm"))
          continue;
        if (auto found =
                FaultOfFlag(key, items[i].string,
                            i + 1 < items.size() ? items[i + 1].string : "")) {
          review_.warnings.push_back(
              IdleWarning(Cat('`', items[i].string, "` ", found->fault),
                          reader_.At(items[i]), std::move(found->help)));
        }
      }
    }
  }

  void ReviewFlags(const TomlValue& table) {
    const auto warn = [&](std::string_view key, std::string_view lack,
                          std::string help) {
      if (const TomlValue* list = FilledList(table, key)) {
        Warn(*list,
             Cat('`', key, "` has no effect, since `", package_->name, "` ",
                 lack),
             std::move(help));
      }
    };
    if (!work_.compiles.c && !work_.compiles.cxx) {
      for (const char* key :
           {"defines", "include-dirs", "cflags", "cxxflags"}) {
        warn(key, "compiles nothing",
             "[profile] is for this package alone; a target's `public-defines` "
             "and `include-dirs` reach its users, and the root's "
             "[profile.NAME] every package");
      }
    } else if (!work_.compiles.c && FilledList(table, "cxxflags") == nullptr) {
      warn("cflags", "has no C sources", "did you mean `cxxflags`?");
    } else if (!work_.compiles.cxx && FilledList(table, "cflags") == nullptr) {
      warn("cxxflags", "has no C++ sources", "did you mean `cflags`?");
    }
    if (!work_.links) {
      warn("ldflags", "links no program or shared library",
           "`link-libs` reach the links of its users; other flags go in their "
           "own [profile]");
    }
  }

  void ReviewCondition(const TomlValue& table) {
    const absl::StatusOr<Cfg> condition = Cfg::Parse(table.key);
    if (!condition.ok()) return;
    std::ranges::move(IdleTestsOf(*condition, reader_.AtKey(table), package_),
                      std::back_inserter(review_.warnings));
  }

  void ReviewConditional(const TomlValue& table) {
    ReviewCondition(table);
    ReviewScope(table);
    for (const TomlValue& overlay : ItemsAt(table, "profile")) {
      if (!overlay.is_table() || IsLegacyCacheTable(overlay)) continue;
      review_.overlaid_profiles.push_back(
          {overlay.key, reader_.AtKey(overlay)});
    }
  }

  void NoteIncludeDirs(const TomlValue& table) {
    for (const char* key :
         {"include-dirs", "include_dirs", "private-include-dirs"}) {
      if (FilledList(table, key) == nullptr) continue;
      for (const TomlValue& item : ItemsAt(table, key)) {
        review_.include_dirs.push_back({item.string, reader_.At(item)});
      }
    }
  }

  void ReviewTarget(const TomlValue& table) {
    const Target& target = *package_->FindTarget(table.key);
    ReviewItems(table);
    // What a feature needs may be fetched only by those who turn it on.
    if (target.required_features.empty()) NoteIncludeDirs(table);
    for (const TomlValue& item : table.items) {
      if (Cfg::IsCondition(item.key)) ReviewCondition(item);
    }
    const TomlValue* defines = FilledList(table, "defines");
    if (defines != nullptr && target.kind == TargetKind::kHeaderOnly) {
      Warn(*defines,
           Cat("`defines` has no effect, since the header-only target `",
               target.name, "` compiles nothing"),
           "did you mean `public-defines`?");
    }
  }

  void ReviewOptionalDependencies() {
    std::set<std::string_view> enabled;
    for (const auto& [name, entries] : package_->features) {
      for (const FeatureEntry& entry : entries)
        enabled.insert(entry.dependency);
    }
    for (const Dependency& entry : package_->dependencies) {
      if (!entry.optional || enabled.contains(entry.name)) continue;
      review_.warnings.push_back(IdleWarning(
          Cat("no feature turns on the optional dependency `", entry.name, '`'),
          entry.where,
          Cat("add `", TomlKey(entry.name), " = [\"dep:", entry.name,
              "\"]` under [features]")));
    }
  }

  void ReviewSteps(const std::vector<std::string>& of_targets) {
    std::set<std::string> used(of_targets.begin(), of_targets.end());
    for (const auto& step : package_->steps) {
      for (auto& name : NamesInArguments(*step, ArgumentPiece::Kind::kOut))
        used.insert(std::move(name.value));
    }
    for (const auto& step : package_->steps) {
      if (used.contains(step->name)) continue;
      review_.warnings.push_back(
          IdleWarning(Cat("the step `", step->name,
                          "` never runs, since no target uses it"),
                      step->where,
                      Cat("add `steps = [\"", step->name, "\"]` to a target")));
    }
  }

  void ReviewAxis(const TomlValue& axis) {
    const bool sets_something = std::ranges::any_of(
        axis.items,
        [](const TomlValue& value) { return value.items.size() > 1; });
    if (sets_something || axis.items.size() < 2 ||
        NamesAreSettings(axis, profiles_))
      return;
    const TomlValue& last = axis.items.back();
    const std::string& name =
        last.is_table() ? last.Find("name")->string : last.string;
    Warn(axis,
         Cat("the values of the axis `", axis.key,
             "` set nothing, so its cells are built alike"),
         Cat("give each value its settings, as in `{ name = \"", name,
             "\", cxx = \"clang++\", profile = \"release\" }`"));
  }

  const TomlReader& reader_;
  const PackageManifest* package_;  // Null for a workspace alone.
  const ProfileDefinitions& profiles_;
  PackageWork work_;
  ManifestReview review_;
};

}  // namespace

ManifestReview ReviewManifest(const TomlReader& reader,
                              const TomlValue& document,
                              const Manifest& manifest) {
  return Reviewer(reader, manifest).Review(document);
}

}  // namespace cabin
