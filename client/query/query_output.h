// The answers to queries, for people and as JSON. Each ends with a newline.
#pragma once

#include <string>

#include "cabin/v1/query.pb.h"
#include "client/output/terminal.h"

namespace cabin {

std::string MetadataText(const v1::MetadataResult& metadata);
void PrintMetadataJson(Terminal& terminal, const v1::MetadataResult& metadata);

// Under each root, a package's children are shown only the first time.
void PrintTreeText(Terminal& terminal, const v1::TreeResult& tree);
void PrintTreeJson(Terminal& terminal, const v1::TreeResult& tree);

// For Graphviz. Arrows point at dependencies even if the tree is `inverted`.
std::string TreeDot(const v1::TreeResult& tree, bool inverted);

std::string ExplanationText(const v1::ExplainResult& explanation);
void PrintExplanationJson(Terminal& terminal,
                          const v1::ExplainResult& explanation);

}  // namespace cabin
