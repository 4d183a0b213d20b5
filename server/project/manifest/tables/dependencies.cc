#include <algorithm>
#include <functional>
#include <map>
#include <type_traits>

#include "common/platform_space.h"
#include "common/strings.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/tables/tables.h"

namespace cabin {
namespace {

constexpr char kInvalidDependency[] = "cabin::manifest::invalid_dependency";

// Reads one item of a dependency table.
class EntryReader {
 public:
  EntryReader(TomlReader& reader, const TomlValue& value, DependencyEntry entry)
      : reader_(reader), value_(value), entry_(std::move(entry)) {}

  void AddTo(PackageManifest& package) {
    if (value_.is_table()) {
      reader_.ClosedTable(
          &value_,
          {"version", "path", "workspace", "port", "port-path", "git", "branch",
           "tag", "rev", "system", "features", "default-features", "optional",
           "ignore-interface-standard", "allow", "choose"});
    } else if (value_.kind != TomlValue::Kind::kString) {
      reader_.FailType(value_, "a string or a table");
    }
    if (IsTrue("system")) {
      package.system_dependencies.push_back(ReadSystem());
    } else {
      package.dependencies.push_back(ReadPackage());
    }
  }

 private:
  SystemDependency ReadSystem() {
    // Modules such as gtk+-3.0 have a character that packages may not.
    if (!IsLibraryName(entry_.name)) CheckName();
    if (const auto other = FirstDeclared(
            {"path", "workspace", "port", "port-path", "git", "branch", "tag",
             "rev", "features", "default-features", "optional",
             "ignore-interface-standard", "allow", "choose"})) {
      Fail(Cat("sets `system = true` but also declares `", *other, "`"),
           "a system dependency takes only `version`");
    }
    if (!Declares("version")) {
      Fail("requires a `version` requirement",
           "add `version = \"*\"` to accept whatever is installed");
    }
    return {entry_, Text("version")};
  }

  Dependency ReadPackage() {
    CheckName();
    Dependency dependency{entry_, ReadSource()};
    dependency.features = reader_.Strings(value_.Find("features"));
    for (std::string& choice : ReadChoices(reader_, value_.Find("choose"))) {
      dependency.features.push_back(std::move(choice));
    }
    dependency.default_features =
        reader_.Boolean(value_.Find("default-features")).value_or(true);
    dependency.optional = IsTrue("optional");
    dependency.ignore_interface_standard = IsTrue("ignore-interface-standard");
    if (const TomlValue* allow = value_.Find("allow")) {
      dependency.allow = reader_.Take(
          Allowance::Parse(reader_.Strings(allow), reader_.At(*allow)));
    }
    if (std::ranges::count(dependency.features, "") > 0) {
      Fail("lists an empty feature name", "remove the \"\" from `features`");
    }
    if (dependency.optional && entry_.kind == DependencyKind::kDev) {
      Fail(
          "is optional, but optional dependencies are not supported in "
          "`[dev-dependencies]`",
          "remove `optional`");
    }
    return dependency;
  }

  DependencySource ReadSource() {
    if (!value_.is_table()) return RegistrySource{Requirement(&value_)};
    if (Declares("git")) return ReadGit();
    if (const auto selector = FirstDeclared({"branch", "tag", "rev"})) {
      Fail(Cat("declares `", *selector, "` without `git`"),
           "add `git = \"URL\"`");
    }
    if (Declares("port") || Declares("port-path")) return ReadPort();
    if (Declares("workspace")) return ReadInherited();
    if (Declares("path") && Declares("version")) {
      Fail("cannot specify both `path` and `version`", "keep one of them");
    }
    if (Declares("path")) return PathSource{Text("path")};
    if (!Declares("version")) {
      Fail(value_.Find("workspace") != nullptr
               ? "sets `workspace = false` and no source"
               : "requires either a `path` or a `version`",
           "add `path = \"DIRECTORY\"`, `version = \"REQUIREMENT\"` or "
           "`workspace = true`");
    }
    return RegistrySource{Requirement(value_.Find("version"))};
  }

  GitSource ReadGit() {
    if (const auto other = FirstDeclared(
            {"version", "path", "workspace", "port", "port-path"})) {
      Fail(Cat("declares `git` together with `", *other, "`"),
           "keep one source; `tag`, `branch` or `rev` chooses a commit");
    }
    GitSource source = {.url = Text("git")};
    for (const GitSource::Selector selector : kGitSelectors) {
      if (!Declares(GitSelectorKey(selector))) continue;
      if (source.selector != GitSource::Selector::kDefaultBranch) {
        Fail("declares more than one of `branch`, `tag` and `rev`",
             "keep one of them");
      }
      source.selector = selector;
      source.reference = Text(GitSelectorKey(selector));
    }
    reader_.Check(source.Check(entry_.where));
    return source;
  }

  DependencySource ReadPort() {
    const bool bundled = Declares("port");
    std::optional<std::string_view> other =
        FirstDeclared({"path", "workspace", bundled ? "port-path" : "version"});
    if (IsTrue("optional")) other = "optional";
    if (other) {
      Fail(Cat("declares `port` together with `", *other, "`"),
           Cat("remove `", *other, "`"));
    }
    if (!bundled) return PortDirectorySource{Text("port-path")};
    if (!Declares("version")) {
      Fail("is a bundled port and must specify a `version`",
           "add `version = \"REQUIREMENT\"`");
    }
    return BundledPortSource{Requirement(value_.Find("version"))};
  }

  InheritedSource ReadInherited() {
    if (const auto other = FirstDeclared({"path", "version"})) {
      Fail(Cat("sets `workspace = true` and `", *other, "`; pick one source"),
           "remove one of the two keys");
    }
    if (entry_.condition) {
      Fail(
          "is under a condition, where workspace inheritance is not currently "
          "supported",
          "write the requirement here");
    }
    return {};
  }

  // A source that is set to false counts as absent.
  bool Declares(std::string_view key) {
    if (key == "workspace" || key == "port") return IsTrue(key);
    return value_.Find(key) != nullptr;
  }

  std::optional<std::string_view> FirstDeclared(
      std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
      if (Declares(key)) return key;
    }
    return std::nullopt;
  }

  bool IsTrue(std::string_view key) {
    return reader_.Boolean(value_.Find(key)).value_or(false);
  }

  std::string Text(std::string_view key) {
    const auto text = reader_.String(value_.Find(key));
    return text ? text->value : "";
  }

  VersionReq Requirement(const TomlValue* value) {
    const auto text = reader_.String(value);
    if (!text) return {};
    return reader_.Take(VersionReq::Parse(text->value, text->where))
        .value_or(VersionReq());
  }

  void CheckName() {
    reader_.Check(CheckPackageName("dependency", entry_.name, entry_.where));
  }

  void Fail(std::string_view fault, std::string help) {
    reader_.Fail({.code = kInvalidDependency,
                  .message = Cat("dependency `", entry_.name, "` ", fault),
                  .where = entry_.where,
                  .help = std::move(help)});
  }

  TomlReader& reader_;
  const TomlValue& value_;
  DependencyEntry entry_;
};

// Entries may have one `key` only if no platform would have two of them.
template <typename Entry, typename Key>
void CheckDisjoint(TomlReader& reader, std::string_view what,
                   const std::vector<Entry>& entries, Key key) {
  std::map<std::decay_t<std::invoke_result_t<Key, const Entry&>>,
           std::vector<std::optional<Cfg>>>
      conditions;
  for (const Entry& entry : entries) {
    conditions[std::invoke(key, entry)].push_back(entry.condition);
  }
  // Backwards, to blame the later of two.
  for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
    const auto alike = conditions.extract(std::invoke(key, *entry));
    if (alike.empty() || AreDisjoint(alike.mapped())) continue;
    reader.Fail({.code = kInvalidDependency,
                 .message = Cat("duplicate ", what, " `", entry->name, "`"),
                 .where = entry->where,
                 .help = "keep one entry, or put them under `cfg` conditions "
                         "that no platform meets two of"});
    return;
  }
}

}  // namespace

void ReadDependencies(TomlReader& reader, const TomlValue& parent,
                      const std::optional<Cfg>& condition,
                      PackageManifest& package) {
  for (const DependencyKind kind :
       {DependencyKind::kNormal, DependencyKind::kDev}) {
    const TomlValue& table =
        reader.Table(parent.Find(DependencyTableName(kind)));
    RequirePlatformCondition(reader, condition, table);
    for (const TomlValue& item : table.items) {
      EntryReader(reader, item,
                  {.name = item.key,
                   .where = reader.AtKey(item),
                   .kind = kind,
                   .condition = condition})
          .AddTo(package);
    }
  }
}

void SortDependencies(TomlReader& reader, PackageManifest& package) {
  std::ranges::stable_sort(package.dependencies, {}, &Dependency::sort_key);
  CheckDisjoint(reader, "dependency", package.dependencies,
                &Dependency::sort_key);
  CheckDisjoint(reader, "system dependency", package.system_dependencies,
                &SystemDependency::name);
  std::ranges::stable_sort(package.system_dependencies, {},
                           &SystemDependency::sort_key);
}

}  // namespace cabin
