#pragma once

#include "common/path.h"

namespace cabin {

// Makes compile_commands.json in the directory above `work_directory`, where
// clangd looks, a link to the one in it. Anything else of that name is the
// user's, and stays. It is for editors only, so a failure is not reported.
void LinkToDatabaseIn(const Path& work_directory);

// Whether `link` is such a link, and not one to another tool's database.
bool IsOwnDatabaseLink(const Path& link);

}  // namespace cabin
