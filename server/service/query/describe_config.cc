#include "server/service/query/describe_config.h"

#include "common/url_secrets.h"
#include "server/project/config/settings.h"

namespace cabin {
namespace {

std::string Label(Provenance provenance) {
  return std::string(ProvenanceLabel(provenance));
}

v1::IndexLocation DescribeIndex(const IndexSource& source) {
  v1::IndexLocation location;
  if (source.kind == IndexSource::Kind::kUrl) {
    location.set_url(ShownUrl(source.location));
  } else {
    location.set_path(source.location);
  }
  return location;
}

v1::ConfigInfo::Directory DescribeDirectory(
    const Sourced<ConfiguredPath>& path) {
  v1::ConfigInfo::Directory directory;
  directory.set_written(path.value.written);
  directory.set_absolute(path.value.absolute.native());
  directory.set_provenance(Label(path.provenance));
  return directory;
}

}  // namespace

v1::SettingInfo DescribeSetting(const Sourced<std::string>& setting) {
  v1::SettingInfo info;
  info.set_value(setting.value);
  info.set_provenance(Label(setting.provenance));
  return info;
}

absl::StatusOr<v1::ConfigInfo> DescribeConfig(View& view,
                                              const Config& config) {
  v1::ConfigInfo info;
  for (const auto& [path, provenance] : config.files) {
    v1::ConfigInfo::File& file = *info.add_files();
    file.set_path(path.native());
    file.set_provenance(Label(provenance));
  }
  if (const auto& index = config.index) {
    *info.mutable_index()->mutable_location() = DescribeIndex(index->value);
    info.mutable_index()->set_provenance(Label(index->provenance));
  }
  if (const auto& path = config.cache_directory) {
    *info.mutable_cache_directory() = DescribeDirectory(*path);
  }
  if (const auto& path = config.build_directory) {
    *info.mutable_build_directory() = DescribeDirectory(*path);
  }
  if (config.profile)
    *info.mutable_profile() = DescribeSetting(*config.profile);
  if (config.tools.cc) *info.mutable_cc() = DescribeSetting(*config.tools.cc);
  if (config.tools.cxx)
    *info.mutable_cxx() = DescribeSetting(*config.tools.cxx);
  if (config.tools.ar) *info.mutable_ar() = DescribeSetting(*config.tools.ar);
  if (const auto& wrapper = config.compiler_wrapper) {
    *info.mutable_compiler_wrapper() = DescribeSetting(*wrapper);
  }
  CABIN_ASSIGN_OR_RETURN(const Sourced<IncompatibleStandards> policy,
                         ChooseIncompatibleStandards(view, config));
  *info.mutable_incompatible_standards() = DescribeSetting(
      {policy.value == IncompatibleStandards::kAllow ? "allow" : "fallback",
       policy.provenance});
  return info;
}

google::protobuf::RepeatedPtrField<v1::SourceReplacement> DescribeReplacements(
    const Config& config) {
  google::protobuf::RepeatedPtrField<v1::SourceReplacement> replacements;
  for (const auto& [original, replacement] : config.source_replacements) {
    v1::SourceReplacement& info = *replacements.Add();
    *info.mutable_original() = DescribeIndex(original);
    *info.mutable_replacement() = DescribeIndex(replacement.value);
    info.set_provenance(Label(replacement.provenance));
  }
  return replacements;
}

}  // namespace cabin
