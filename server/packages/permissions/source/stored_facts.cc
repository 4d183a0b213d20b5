#include "server/packages/permissions/source/stored_facts.h"

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace cabin {

using nlohmann::json;

// NOLINTBEGIN: nlohmann-json finds these by their names.
void to_json(json& out, const NameUse& use) {
  out = json::array(
      {use.name, use.line, use.qualifier ? json(*use.qualifier) : json(),
       use.enclosing, use.is_call, use.arguments, use.system != nullptr,
       use.filesystem != nullptr, use.system_needs.Members()});
}

void from_json(const json& in, NameUse& use) {
  in.at(0).get_to(use.name);
  in.at(1).get_to(use.line);
  if (!in.at(2).is_null()) use.qualifier = in.at(2).get<std::string>();
  in.at(3).get_to(use.enclosing);
  in.at(4).get_to(use.is_call);
  in.at(5).get_to(use.arguments);
  if (in.at(6)) use.system = FindSystemName(use.name);
  if (in.at(7)) use.filesystem = FindFilesystemName(use.name);
  for (const json& capability : in.at(8)) {
    use.system_needs.Add(capability.get<Capability>());
  }
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(OwnName, name, scope, parameters, is_static)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FileFacts, uses, own_names, variables, bases,
                                   filesystem_aliases, opens_filesystem,
                                   assembly_line, includes, included_macros,
                                   macro_strings, starts_with_directive)
// NOLINTEND

namespace {

// Its tokens can take some twenty times the space.
constexpr size_t kLargestFile = size_t{32} << 20;

// MessagePack, since names need not be UTF-8.
std::string Summarize(std::string_view bytes) {
  std::string packed;
  if (bytes.size() > kLargestFile) return packed;
  const FileFacts facts = ReadFileFacts(bytes);
  if (facts.uses.size() < FileFacts::kMostUses) json::to_msgpack(facts, packed);
  return packed;
}

// Raise the format whenever the table or the scan changes.
constexpr Summarizer kFactScanner = {.format = 65, .summarize = Summarize};

}  // namespace

absl::StatusOr<std::optional<FileFacts>> FactsOf(View& view, const Path& file) {
  FileSummary summary = view.Summary(view.Find(file.native()), kFactScanner);
  if (summary.digest == Digest()) {
    CABIN_ASSIGN_OR_RETURN(const std::string bytes, view.Read(file));
    summary.text = Summarize(bytes);
  }
  if (summary.text.empty()) return std::nullopt;
  return json::from_msgpack(summary.text).get<FileFacts>();
}

}  // namespace cabin
