#include <algorithm>
#include <ranges>
#include <tuple>

#include "common/strings.h"
#include "common/suggest.h"
#include "server/packages/ports/ports.h"
#include "server/project/text/toml_limits.h"
#include "server/runtime/memo/bounded_read.h"

namespace cabin {
namespace {

using Recipes = std::vector<Shared<PortRecipe>>;

// The files under ports/, by their path from the top of Cabin's source.
constexpr std::pair<std::string_view, std::string_view> kBundledFiles[] = {
#include "bundled_ports.inc"
};

absl::StatusOr<std::string> ReadBundledFile(const Path& path) {
  for (const auto& [name, contents] : kBundledFiles) {
    if (name == path.native()) return std::string(contents);
  }
  return FileError("read", path.native(), ENOENT);
}

absl::StatusOr<Recipes> ReadBundledRecipes() {
  Recipes recipes;
  for (const Path path : std::views::keys(kBundledFiles)) {
    if (path.filename() != kRecipeName) continue;
    CABIN_ASSIGN_OR_RETURN(PortRecipe recipe,
                           ReadRecipe(path.parent_path(), ReadBundledFile));
    // The user has no such file to look at.
    recipe.url_where = {};
    recipes.push_back(std::make_shared<const PortRecipe>(std::move(recipe)));
  }
  std::ranges::sort(recipes, {}, [](const Shared<PortRecipe>& recipe) {
    return std::tie(recipe->name, recipe->version);
  });
  return recipes;
}

absl::Status NoSuchPort(std::string message, const Location& where,
                        std::string help) {
  return InvalidInput({.code = "cabin::port::error",
                       .message = std::move(message),
                       .where = where,
                       .help = std::move(help)});
}

absl::StatusOr<PortRecipe> ReadRecipeDirectory(View& view,
                                               const Path& directory) {
  CABIN_ASSIGN_OR_RETURN(PortRecipe recipe,
                         ReadRecipe(directory, [&](const Path& path) {
                           return ReadAtMost(view, path, kLargestTomlMiB);
                         }));
  recipe.directory = directory;
  return recipe;
}

}  // namespace

absl::StatusOr<Recipes> BundledPorts() {
  static const auto* const recipes =
      new absl::StatusOr<Recipes>(ReadBundledRecipes());
  return *recipes;
}

absl::StatusOr<Shared<PortRecipe>> FindBundledPort(
    std::string_view name, const VersionReq& requirement,
    const Location& where) {
  CABIN_ASSIGN_OR_RETURN(const Recipes recipes, BundledPorts());
  std::vector<std::string> names;
  std::vector<std::string> versions;
  for (const Shared<PortRecipe>& recipe : std::views::reverse(recipes)) {
    names.push_back(recipe->name);
    if (recipe->name != name) continue;
    if (requirement.Matches(recipe->version)) return recipe;
    versions.push_back(recipe->version.ToString());
  }
  if (versions.empty()) {
    return NoSuchPort(Cat("no bundled foundation port named `", name, '`'),
                      where,
                      DidYouMean(name, names, "`cabin port list` shows them"));
  }
  return NoSuchPort(
      Cat("no bundled foundation port `", name, "` satisfies `",
          requirement.ToString(), '`'),
      where,
      Cat("this release has ", Join(versions, ", "),
          "; for another version, write a recipe and use `port-path`"));
}

absl::StatusOr<Version> PortVersionToAdd(
    std::string_view name, const std::optional<std::string>& typed) {
  CABIN_ASSIGN_OR_RETURN(const VersionReq requirement,
                         VersionReq::Parse(typed.value_or("*")));
  const auto recipe = FindBundledPort(name, requirement);
  if (recipe.ok()) return (*recipe)->version;
  // Scripts know this command by its own word for the same fault.
  Diagnostic error = DiagnosticOf(recipe.status());
  error.message = ReplaceAll(error.message, "` satisfies `", "` matches `");
  return InvalidInput(error);
}

absl::StatusOr<Shared<PortRecipe>> FindPort(View& view, const Dependency& entry,
                                            const Path& dependent_directory) {
  if (const auto* bundled = std::get_if<BundledPortSource>(&entry.source)) {
    return FindBundledPort(entry.name, bundled->requirement, entry.where);
  }
  const Path written =
      dependent_directory / std::get<PortDirectorySource>(entry.source).path;
  const std::optional<Path> directory = view.RealPath(written);
  if (!directory || view.Kind(*directory / kRecipeName) != FileKind::kFile) {
    return NoSuchPort(
        Cat("port `", entry.name, "`: its directory is unreachable or has no ",
            kRecipeName, ": `", written, '`'),
        entry.where, "`port-path` counts from the directory of this manifest");
  }
  return view.Memoize<PortRecipe>(directory->native(), [&](View& view) {
    return ReadRecipeDirectory(view, *directory);
  });
}

}  // namespace cabin
