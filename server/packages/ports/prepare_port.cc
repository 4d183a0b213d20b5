// Recipes that differ may pin the same archive, and builds may be using both at
// once. So a tree is never adapted to another recipe: the first recipe gets
// HEX/, each other one gets HEX-FINGERPRINT/, and TREE.recipe says whose it is.
#include "common/strings.h"
#include "server/packages/ports/archive_url.h"
#include "server/packages/ports/ports.h"
#include "server/packages/sources/cached_archive.h"
#include "server/packages/sources/cached_tree.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/files/file_io.h"

namespace cabin {
namespace {

std::string CopyPlan(const PortRecipe& recipe) {
  std::string plan;
  for (const PortCopy& copy : recipe.copies) {
    Append(plan, copy.from.size(), ':', copy.from, ' ', copy.to.size(), ':',
           copy.to, '\n');
  }
  return plan;
}

// Covers all that shapes a tree, besides the archive.
std::string FingerprintOf(const PortRecipe& recipe) {
  constexpr size_t kDigits = 16;
  return Hasher()
      .Add(recipe.strip_prefix)
      .Add(CopyPlan(recipe))
      .Add(recipe.overlay)
      .Finish()
      .Hex()
      .substr(0, kDigits);
}

// Any name will do, since the checksum decides.
std::optional<Path> FindVendored(View& view, const SourceCache& cache,
                                 const Digest& checksum) {
  for (const Path& vendor : cache.vendor_directories) {
    const Path directory = vendor / kVendoredPortsDirectory;
    for (const std::string& name : view.List(directory)) {
      if (view.Content(directory / name) == checksum) return directory / name;
    }
  }
  return std::nullopt;
}

class Preparation {
 public:
  Preparation(const SourceCache& cache, const PortRecipe& recipe)
      : cache_(cache),
        recipe_(recipe),
        fingerprint_(FingerprintOf(recipe)),
        first_tree_(cache.directory / "ports/sources" / recipe.name /
                    recipe.version.ToString() / "sha256" /
                    recipe.checksum.Hex()),
        own_tree_(Cat(first_tree_, '-', fingerprint_)),
        archive_{.owner = WantedArchive::Owner::kPort,
                 .name = recipe.name,
                 .version = recipe.version,
                 .checksum = recipe.checksum,
                 .location = ArchiveLocation(recipe.url).value_or(""),
                 .where = recipe.url_where,
                 .destination =
                     cache.directory / "ports/archives/sha256" /
                     Cat(recipe.checksum.Hex(), ExtensionOf(recipe.format))} {}

  absl::StatusOr<CachedSource> Run(View& view) {
    View filling = view.Fork();
    if (!archive_.IsInPlace(filling)) {
      archive_.location = FindVendored(filling, cache_, recipe_.checksum)
                              .value_or(archive_.location);
      CABIN_RETURN_IF_ERROR(ObtainArchives(filling, {&archive_, 1}));
    }
    CABIN_ASSIGN_OR_RETURN(const Path tree, Unpack(filling));
    WarnOfOmissions(
        view, tree,
        {.code = "cabin::port::left_out",
         .message = archive_.Subject(),
         .help = "if the build needs it, have a `[[copy]]` put a file there"});
    return ConfirmCached(view, archive_, tree, IsWhole(view, tree));
  }

 private:
  static Path OwnerFileOf(const Path& tree) { return Cat(tree, ".recipe"); }

  static bool IsMarked(View& view, const Path& tree) {
    return view.Kind(MarkerOf(tree)) == FileKind::kFile;
  }

  bool IsOurs(View& view, const Path& tree) const {
    return view.Read(OwnerFileOf(tree)).value_or("") == fingerprint_;
  }

  bool IsWhole(View& view, const Path& tree) const {
    return IsOurs(view, tree) && IsIntact(view, tree) &&
           HasItsShape(view, tree) &&
           view.Read(tree / kManifestName).value_or("") == recipe_.overlay;
  }

  const Path& ChooseTree(View& view) const {
    const bool first_is_taken =
        IsMarked(view, first_tree_) && !IsOurs(view, first_tree_);
    return first_is_taken || IsWhole(view, own_tree_) ? own_tree_ : first_tree_;
  }

  absl::StatusOr<Path> Unpack(View& view) const {
    if (const Path& tree = ChooseTree(view); IsWhole(view, tree)) return tree;
    // A cached port stays usable when frozen, even after its overlay is edited.
    if (view.request().policy.frozen && !IsMarked(view, first_tree_)) {
      return archive_.NotCached();
    }
    CABIN_ASSIGN_OR_RETURN(const UniqueFd lock,
                           LockTrees(view, first_tree_.parent_path()));
    const Path& tree = ChooseTree(view);
    if (IsWhole(view, tree)) return tree;
    CABIN_RETURN_IF_ERROR(RefillTree(view, tree, CopyPlan(recipe_), [&] {
      return Fill(view.request(), tree);
    }));
    return tree;
  }

  absl::StatusOr<Omissions> Fill(const Request& request,
                                 const Path& tree) const {
    absl::StatusOr<Unpacked> extracted =
        ExtractArchive(request, archive_.destination, tree,
                       {.format = recipe_.format,
                        .strip_prefix = recipe_.strip_prefix,
                        .links = ExtractOptions::Links::kKeep});
    if (!extracted.ok()) {
      return Prefixed(Cat(archive_.Subject(), ": "), extracted.status());
    }
    for (const PortCopy& copy : recipe_.copies) {
      const absl::StatusOr<std::string> bytes = ReadFile(tree / copy.from);
      if (!bytes.ok()) return MissingSource(copy);
      CABIN_RETURN_IF_ERROR(
          WriteFileAndParents(tree / copy.to, *bytes, request.umask));
      std::erase_if(extracted->omissions, [&](const std::string& omission) {
        return Contains(omission, Cat('`', copy.to, "`:"));
      });
    }
    CABIN_RETURN_IF_ERROR(WriteFileAndParents(tree / kManifestName,
                                              recipe_.overlay, request.umask));
    CABIN_RETURN_IF_ERROR(
        WriteFileAndParents(OwnerFileOf(tree), fingerprint_, request.umask));
    return std::move(extracted->omissions);
  }

  absl::Status MissingSource(const PortCopy& copy) const {
    return InvalidInput(
        {.code = "cabin::port::error",
         .message = Cat("a `[[copy]]` source file is missing from ",
                        archive_.Subject(), ": `", copy.from, '`'),
         .where = copy.where,
         .help = "`from` counts from the top of the archive, after "
                 "`strip_prefix`"});
  }

  const SourceCache& cache_;
  const PortRecipe& recipe_;
  const std::string fingerprint_;
  const Path first_tree_;
  const Path own_tree_;
  WantedArchive archive_;
};

}  // namespace

absl::StatusOr<CachedSource> PreparePort(View& view, const SourceCache& cache,
                                         const PortRecipe& recipe) {
  return Preparation(cache, recipe).Run(view);
}

}  // namespace cabin
