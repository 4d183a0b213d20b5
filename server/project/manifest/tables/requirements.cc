#include "server/project/envs/requirements.h"

#include <utility>

#include "server/project/manifest/tables/envs.h"

namespace cabin {
namespace {

std::optional<Located<VersionReq>> ReadVersions(TomlReader& reader,
                                                const TomlValue* value) {
  const auto text = reader.String(value);
  if (!text) return std::nullopt;
  auto versions = reader.Take(VersionReq::Parse(text->value, text->where));
  if (!versions) return std::nullopt;
  return Located<VersionReq>{*std::move(versions), text->where};
}

Located<CompilerVersions> ReadCompilers(TomlReader& reader,
                                        const TomlValue& value) {
  Located<CompilerVersions> compilers{.where = reader.At(value)};
  for (const TomlValue& item :
       reader.ClosedTable(&value, {"gcc", "clang", "apple-clang"}).items) {
    if (const auto versions = ReadVersions(reader, &item)) {
      compilers.value.emplace(item.key, versions->value);
    }
  }
  if (compilers.value.empty()) {
    reader.FailShape("`requires-compiler` allows no compiler", compilers.where,
                     "name one, as in `{ gcc = \">=11\" }`, or remove the key");
  }
  return compilers;
}

}  // namespace

std::shared_ptr<const Requirements> ReadRequirements(TomlReader& reader,
                                                     const TomlValue& table,
                                                     std::string layer) {
  Requirements requirements{
      .layer = std::move(layer),
      .cabin = ReadVersions(reader, table.Find("requires-cabin"))};
  if (const TomlValue* compilers = table.Find("requires-compiler")) {
    requirements.compiler = ReadCompilers(reader, *compilers);
  }
  if (!requirements.cabin && !requirements.compiler) return nullptr;
  return std::make_shared<const Requirements>(std::move(requirements));
}

}  // namespace cabin
