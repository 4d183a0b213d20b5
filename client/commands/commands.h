// Each adds one command to `cabin`. Its options may write to `session`.
#pragma once

#include "client/session.h"
#include "client/syntax/syntax.h"

namespace cabin {

void DefineAdd(Command& cabin, Session& session);
void DefineAllow(Command& cabin, Session& session);
void DefineAudit(Command& cabin, Session& session);
void DefineBuild(Command& cabin, Session& session);
void DefineCache(Command& cabin, Session& session);
void DefineCheck(Command& cabin, Session& session);
void DefineClean(Command& cabin, Session& session);
void DefineCompgen(Command& cabin, Session& session);
void DefineDaemon(Command& cabin, Session& session);
void DefineDoctor(Command& cabin, Session& session);
void DefineEnv(Command& cabin, Session& session);
void DefineExplain(Command& cabin, Session& session);
void DefineFetch(Command& cabin, Session& session);
void DefineFmt(Command& cabin, Session& session);
void DefineHelp(Command& cabin, Session& session);
void DefineInit(Command& cabin, Session& session);
void DefineInstall(Command& cabin, Session& session);
void DefineLock(Command& cabin, Session& session);
void DefineMangen(Command& cabin, Session& session);
void DefineMetadata(Command& cabin, Session& session);
void DefineNew(Command& cabin, Session& session);
void DefinePackage(Command& cabin, Session& session);
void DefinePort(Command& cabin, Session& session);
void DefinePublish(Command& cabin, Session& session);
void DefineRemove(Command& cabin, Session& session);
void DefineResolve(Command& cabin, Session& session);
void DefineRun(Command& cabin, Session& session);
void DefineStamp(Command& cabin, Session& session);
void DefineTest(Command& cabin, Session& session);
void DefineTidy(Command& cabin, Session& session);
void DefineTree(Command& cabin, Session& session);
void DefineUpdate(Command& cabin, Session& session);
void DefineVendor(Command& cabin, Session& session);
void DefineVersion(Command& cabin, Session& session);
void DefineWatch(Command& cabin, Session& session);

// What `cabin version` and `--version` do.
int PrintVersion(Terminal& terminal);

// What `cabin ...` and `--list` do.
int ListCommands(Terminal& terminal, const Command& cabin);

// The exit code for a bad command line.
inline constexpr int kUsageError = 2;

// For a fault that the options' own rules cannot express. Returns kUsageError.
int ReportUsageError(Session& session, std::string_view command,
                     std::string message);

}  // namespace cabin
