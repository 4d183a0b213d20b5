// Environments, for people and as JSON.
#pragma once

#include <string>
#include <vector>

#include "cabin/v1/env.pb.h"
#include "client/output/terminal.h"

namespace cabin {

enum class EnvListing {
  kEnvs,
  kCells,  // A matrix gives way to its cells.
};

// One line for each.
std::string EnvListText(const v1::ShowEnvsResult& shown, EnvListing listing);
// An array, with one object for each.
void PrintEnvListJson(Terminal& terminal, const v1::ShowEnvsResult& shown,
                      EnvListing listing);

// The project's constraints, and then its envs.
std::string OverviewText(const v1::ShowEnvsResult& shown);
void PrintOverviewJson(Terminal& terminal, const v1::ShowEnvsResult& shown);

// All that one cell sets; or what a matrix's cells share, and then their list.
std::string EnvText(const v1::ShowEnvsResult::Env& env);
void PrintEnvJson(Terminal& terminal, const v1::ShowEnvsResult::Env& env);

// What running `words` in `cell` would come to.
std::string DryRunText(const v1::Cell& cell,
                       const std::vector<std::string>& words);

// A line for each constraint that is set.
std::string ConstraintLines(const v1::ConstraintReport& report);

bool IsSatisfied(const v1::ConstraintReport& report);

}  // namespace cabin
