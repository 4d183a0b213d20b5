// Each adds one command to `cabin`. Its options may write to `session`.
#pragma once

#include "client/session.h"
#include "client/syntax/syntax.h"

namespace cabin {

void DefineAdd(Command& cabin, Session& session);
void DefineBuild(Command& cabin, Session& session);
void DefineCache(Command& cabin, Session& session);
void DefineDaemon(Command& cabin, Session& session);
void DefineExplain(Command& cabin, Session& session);
void DefineInit(Command& cabin, Session& session);
void DefineMetadata(Command& cabin, Session& session);
void DefineNew(Command& cabin, Session& session);
void DefineRemove(Command& cabin, Session& session);
void DefineRun(Command& cabin, Session& session);
void DefineTree(Command& cabin, Session& session);
void DefineVersion(Command& cabin, Session& session);
void DefineWatch(Command& cabin, Session& session);

// What `cabin version` and `--version` do.
int PrintVersion(Terminal& terminal);

}  // namespace cabin
