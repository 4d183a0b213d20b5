// From the project's model to the API's descriptions of it.
#pragma once

#include <string>
#include <string_view>

#include "cabin/v1/model.pb.h"
#include "server/project/project.h"

namespace cabin {

// Leaves `configuration` unset.
v1::PackageInfo DescribePackage(const Project& project, PackageId id);

v1::PackageIdentity DescribeIdentity(const PackageGraph& graph, PackageId id);
v1::GitInfo DescribeGit(const GitPin& pin);
v1::TargetInfo DescribeTarget(const Target& target);
v1::FeatureInfo DescribeFeature(const PackageManifest& package,
                                std::string_view feature);
v1::Standards DescribeStandards(const StandardDeclarations& standards);
v1::FlagLists DescribeFlags(const Flags& flags);
v1::ProfileInfo DescribeProfile(const Profile& profile);
v1::ProfileDeclaration DescribeProfileDefinition(
    const std::string& name, const ProfileDefinition& definition);

template <typename Range>
void AddAll(google::protobuf::RepeatedPtrField<std::string>* field,
            const Range& strings) {
  field->Add(strings.begin(), strings.end());
}

}  // namespace cabin
