#include "server/packages/ports/recipe.h"

#include "common/confined_path.h"
#include "common/strings.h"
#include "common/url_secrets.h"
#include "server/packages/ports/archive_url.h"
#include "server/packages/sources/checksum.h"
#include "server/project/manifest/names.h"
#include "server/project/manifest/parse.h"
#include "server/project/text/toml_reader.h"
#include "server/project/workspace/inheritance.h"

namespace cabin {
namespace {

constexpr char kCode[] = "cabin::port::error";
constexpr TomlFormat kRecipeFormat{
    .error_code = kCode, .error_prefix = "failed to parse port descriptor"};

using Text = Located<std::string>;

class RecipeParser {
 public:
  explicit RecipeParser(const Path& file) : reader_(kRecipeFormat, file) {}

  absl::StatusOr<PortRecipe> Parse(const TomlValue& document) {
    reader_.ClosedTable(&document, {"port", "source", "overlay", "copy"});
    ReadIdentity(reader_.Required(document, "port"));
    ReadSource(reader_.Required(document, "source"));
    ReadOverlay(reader_.Required(document, "overlay"));
    for (const TomlValue& copy : reader_.Array(document.Find("copy"))) {
      ReadCopy(copy);
    }
    CABIN_RETURN_IF_ERROR(reader_.status());
    return std::move(recipe_);
  }

 private:
  // Empty after an error, which the reader keeps ahead of any that follow.
  Text Required(const TomlValue& table, std::string_view key) {
    return reader_.String(reader_.Required(table, key)).value_or(Text());
  }

  void Refuse(std::string_view fault, const Text& text, std::string help) {
    reader_.Fail({.code = kCode,
                  .message = Cat(fault, " `", text.value, '`'),
                  .where = text.where,
                  .help = std::move(help)});
  }

  void ReadIdentity(const TomlValue* value) {
    const TomlValue& port =
        reader_.ClosedTable(value, {"name", "version", "description", "license",
                                    "homepage", "upstream", "capabilities"});
    const Text name = Required(port, "name");
    if (!IsPackageName(name.value)) {
      Refuse("the port declares an invalid name", name,
             "use letters, digits, `_`, `.` and `-`");
    }
    recipe_.name = name.value;
    const Text version = Required(port, "version");
    if (const std::optional<Version> parsed = Version::Parse(version.value)) {
      recipe_.version = *parsed;
    } else {
      Refuse("the port declares an invalid version", version,
             "write three numbers, such as 1.2.0");
    }
    recipe_.description =
        reader_.String(port.Find("description")).value_or(Text()).value;
    reader_.String(port.Find("license"));
    if (const TomlValue* list = port.Find("capabilities")) {
      recipe_.capabilities =
          reader_
              .Take(Allowance::Parse(reader_.Strings(list), reader_.At(*list)))
              .value_or(Allowance())
              .capabilities;
    }
    for (const char* key : {"homepage", "upstream"}) {
      const std::optional<Text> url = reader_.String(port.Find(key));
      if (url && SchemeOf(url->value).empty()) {
        Refuse(Cat("the port declares an invalid ", key, " URL"), *url,
               "start it with https://");
      }
    }
  }

  void ReadSource(const TomlValue* value) {
    const TomlValue& source =
        reader_.ClosedTable(value, {"type", "url", "sha256", "strip_prefix"});
    if (const Text type = Required(source, "type"); type.value != "archive") {
      Refuse("unsupported source type", type, "write `type = \"archive\"`");
    }
    ReadUrl(Required(source, "url"));
    ReadChecksum(source);
    if (const auto prefix = reader_.String(source.Find("strip_prefix"))) {
      recipe_.strip_prefix = prefix->value;
      if (!IsFilePath(prefix->value) || Contains(prefix->value, "/")) {
        Refuse("the port declares an invalid strip_prefix", *prefix,
               "name the archive's one top folder, without a slash");
      }
    }
  }

  void ReadUrl(const Text& url) {
    const std::string scheme = SchemeOf(url.value);
    constexpr char kHelp[] = "use an https://, http:// or file:/// URL";
    if (!scheme.empty() && scheme != "https" && scheme != "http" &&
        scheme != "file") {
      Refuse("unsupported archive URL scheme", {scheme, url.where}, kHelp);
    } else if (!ArchiveLocation(url.value)) {
      Refuse("the port declares an invalid URL",
             {ShownUrl(url.value), url.where}, kHelp);
    }
    recipe_.url = url.value;
    recipe_.url_where = url.where;
    recipe_.format = ArchiveFormatOf(url.value);
  }

  void ReadChecksum(const TomlValue& source) {
    constexpr char kHelp[] =
        "give the 64 lower-case digits that `sha256sum` prints for the archive";
    const std::optional<Text> hex = reader_.String(source.Find("sha256"));
    if (!hex) {
      reader_.Fail({.code = kCode,
                    .message = "the port is missing `[source].sha256`",
                    .where = reader_.At(source),
                    .help = kHelp});
      return;
    }
    const auto checksum = ParseChecksum(Cat(kChecksumPrefix, hex->value));
    if (checksum && checksum->Hex() == hex->value) {
      recipe_.checksum = *checksum;
    } else {
      Refuse("invalid SHA-256", *hex, kHelp);
    }
  }

  void ReadOverlay(const TomlValue* value) {
    const TomlValue& overlay = reader_.ClosedTable(value, {"manifest"});
    recipe_.overlay_path = InnerPath("unsafe overlay manifest path",
                                     Required(overlay, "manifest"));
  }

  void ReadCopy(const TomlValue& value) {
    const TomlValue& copy = reader_.ClosedTable(&value, {"from", "to"});
    constexpr char kFault[] = "unsafe `[[copy]]` path";
    const Text from = Required(copy, "from");
    recipe_.copies.push_back({.from = InnerPath(kFault, from),
                              .to = InnerPath(kFault, Required(copy, "to")),
                              .where = from.where});
  }

  static bool IsFilePath(const std::string& path) {
    return !path.empty() && path != "." && IsConfinedPath(path);
  }

  std::string InnerPath(std::string_view fault, const Text& path) {
    if (!IsFilePath(path.value)) {
      Refuse(fault, path, "use a relative path without `..`");
    }
    return path.value;
  }

  TomlReader reader_;
  PortRecipe recipe_;
};

absl::Status CheckOverlay(const PortRecipe& recipe) {
  CABIN_ASSIGN_OR_RETURN(const Manifest manifest,
                         ParseManifest(recipe.overlay_path, recipe.overlay));
  const Shared<PackageManifest>& package = manifest.package;
  if (package != nullptr && package->name == recipe.name &&
      package->version == recipe.version) {
    return CheckNothingInherited(*package);
  }
  return InvalidInput(
      {.code = kCode,
       .message = Cat("the overlay's [package] is expected to match the port "
                      "identity `",
                      recipe.name, ' ', recipe.version.ToString(), '`'),
       .where =
           package ? package->where : Location{.file = recipe.overlay_path},
       .help = Cat("give it the name and version in ", kRecipeName)});
}

}  // namespace

absl::StatusOr<PortRecipe> ReadRecipe(
    const Path& directory,
    absl::FunctionRef<absl::StatusOr<std::string>(const Path&)> read) {
  const Path file = directory / kRecipeName;
  CABIN_ASSIGN_OR_RETURN(const std::string bytes, read(file));
  CABIN_ASSIGN_OR_RETURN(const TomlValue document,
                         ParseToml(kRecipeFormat, file, bytes));
  CABIN_ASSIGN_OR_RETURN(PortRecipe recipe, RecipeParser(file).Parse(document));

  recipe.overlay_path = directory / recipe.overlay_path;
  absl::StatusOr<std::string> overlay = read(recipe.overlay_path);
  if (absl::IsNotFound(overlay.status())) {
    return InvalidInput(
        {.code = kCode,
         .message = Cat("the overlay manifest of port `", recipe.name,
                        "` was not found at `", recipe.overlay_path, '`'),
         .where = {.file = file},
         .help = "create it, or correct `manifest` under [overlay]"});
  }
  CABIN_ASSIGN_OR_RETURN(recipe.overlay, std::move(overlay));
  CABIN_RETURN_IF_ERROR(CheckOverlay(recipe));
  return recipe;
}

}  // namespace cabin
