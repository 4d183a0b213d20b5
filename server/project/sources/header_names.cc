#include "server/project/sources/header_names.h"

#include <algorithm>
#include <span>
#include <string_view>

#include "common/strings.h"

namespace cabin {
namespace {

constexpr std::string_view kCommonEndings[] = {".h", ".inc", ".inl"};
constexpr std::string_view kCxxEndings[] = {
    ".hh", ".hp", ".hpp", ".hxx", ".h++", ".ipp", ".tcc", ".tpp", ".txx"};

bool EndsIn(const Path& file, std::span<const std::string_view> endings) {
  return std::ranges::count(endings, Lowercase(file.extension().native())) > 0;
}

}  // namespace

bool IsHeaderName(const Path& file) {
  return EndsIn(file, kCommonEndings) || EndsIn(file, kCxxEndings);
}

bool IsCxxHeaderName(const Path& file) {
  return file.extension() == ".H" || EndsIn(file, kCxxEndings);
}

}  // namespace cabin
