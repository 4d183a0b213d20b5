// Parts that several queries print. Scripts rely on these words, keys and
// order.
#pragma once

#include <string>
#include <string_view>

#include "cabin/v1/model.pb.h"
#include "client/query/json_writer.h"

namespace cabin {

// Queries do not load dev-dependencies, so every edge is of this kind.
inline constexpr std::string_view kEdgeKind = "normal";

// "app v1.0.0"
std::string NameAndVersion(const v1::PackageIdentity& package);
// Such as "workspace", "port" or "patched via manifest".
std::string OriginLabel(const v1::PackageIdentity& package);
std::string_view TargetKindLabel(v1::TargetInfo::Kind kind);
const std::string& LocationText(const v1::IndexLocation& location);

// These write members of an object that is open.
void WriteNameAndVersion(JsonWriter& json, const v1::PackageIdentity& package);
void WriteSource(JsonWriter& json, const v1::PackageIdentity& package);
void WriteGitKeys(JsonWriter& json, const v1::GitInfo& git);

// These write one value.
void WriteInterfaceRequirement(JsonWriter& json, const std::string& standard);
// `recipe_directory` is empty for a bundled port.
void WritePortOrigin(JsonWriter& json, const std::string& name,
                     const std::string& recipe_directory);
void WriteFlags(JsonWriter& json, const v1::FlagLists& flags);
void WriteProfile(JsonWriter& json, const v1::ProfileInfo& profile);
// Adds the key "variants", unless there are none.
void WriteVariants(
    JsonWriter& json,
    const google::protobuf::RepeatedPtrField<v1::VariantInfo>& variants);
void WriteConfiguration(JsonWriter& json,
                        const v1::BuildConfiguration& configuration);

// Calls `visit(kind, name)` for each tool that there is, sorted by kind.
template <typename Visit>
void ForEachTool(const v1::ToolNames& tools, Visit visit) {
  visit("ar", tools.ar());
  if (tools.has_cc()) visit("cc", tools.cc());
  visit("cxx", tools.cxx());
}

// The members that begin every description of a wrapper.
void WriteWrapperName(JsonWriter& json, const v1::ToolNames::Wrapper& wrapper);

}  // namespace cabin
