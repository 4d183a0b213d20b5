#include "server/project/manifest/entry_text.h"

#include "common/strings.h"
#include "server/project/text/toml.h"

namespace cabin {

std::string TomlStrings(std::vector<std::string> items) {
  for (std::string& item : items) item = TomlString(item);
  return Cat('[', Join(items, ", "), ']');
}

std::string GitKeys(const GitSource& source) {
  std::string keys = Cat("git = ", TomlString(source.url));
  if (source.selector != GitSource::Selector::kDefaultBranch) {
    Append(keys, ", ", GitSelectorKey(source.selector), " = ",
           TomlString(source.reference));
  }
  return keys;
}

}  // namespace cabin
