#include <utility>
#include <vector>

#include "client/query/json_writer.h"
#include "client/query/model_output.h"
#include "client/query/query_output.h"
#include "common/double_quoted.h"
#include "common/strings.h"

namespace cabin {
namespace {

// One line of a tree.
struct Row {
  int node = 0;
  size_t depth = 0;
  bool is_last_child = true;
  bool repeated = false;
};

using Node = v1::TreeResult::Node;

std::string OutputName(const Node& node) {
  const std::string& name = node.package().name();
  return node.variant().empty() ? name : Cat(name, '@', node.variant());
}

// Whether the package has a choice, or several forms to tell apart. Those are
// neighbours, with the plain one first.
bool ShowsFeatures(const v1::TreeResult& tree, int index) {
  const auto is_extra = [&](int at) {
    return at < tree.nodes_size() && !tree.nodes(at).variant().empty();
  };
  return is_extra(index) || is_extra(index + 1) ||
         !tree.nodes(index).choices().empty();
}

// " {tls, runtime=uv}", and " @HASH" for an extra form.
std::string FormLabel(const v1::TreeResult& tree, int index) {
  if (!ShowsFeatures(tree, index)) return "";
  const Node& node = tree.nodes(index);
  std::vector<std::string> words(node.features().begin(),
                                 node.features().end());
  words.insert(words.end(), node.choices().begin(), node.choices().end());
  return Cat(words.empty() ? "" : Cat(" {", Join(words, ", "), '}'),
             node.variant().empty() ? "" : " @", node.variant());
}

std::vector<Row> RowsFrom(const v1::TreeResult& tree, uint32_t root) {
  std::vector<Row> rows;
  std::vector<bool> shown(tree.nodes_size());
  std::vector<Row> pending{{.node = static_cast<int>(root)}};
  while (!pending.empty()) {
    Row& row = rows.emplace_back(pending.back());
    pending.pop_back();
    row.repeated = shown[row.node];
    shown[row.node] = true;
    if (row.repeated) continue;
    const auto& children = tree.nodes(row.node).children();
    for (int i = children.size() - 1; i >= 0; --i) {
      pending.push_back({.node = static_cast<int>(children[i]),
                         .depth = row.depth + 1,
                         .is_last_child = i == children.size() - 1});
    }
  }
  return rows;
}

void PrintRows(const v1::TreeResult& tree, const std::vector<Row>& rows,
               Terminal& terminal) {
  std::string text;
  std::string margin;
  std::vector<size_t> margin_sizes{0};  // In bytes, for each depth so far.
  for (const Row& row : rows) {
    const v1::PackageIdentity& package = tree.nodes(row.node).package();
    if (row.depth == 0) {
      text += NameAndVersion(package);
    } else {
      margin_sizes.resize(row.depth);
      margin.resize(margin_sizes.back());
      Append(text, margin, row.is_last_child ? "└── " : "├── ",
             NameAndVersion(package), " [", kEdgeKind, ']');
      margin += row.is_last_child ? "    " : "│   ";
      margin_sizes.push_back(margin.size());
    }
    Append(text, " (", OriginLabel(package), ')', FormLabel(tree, row.node),
           row.repeated ? " (*)\n" : "\n");
    if (text.size() >= kBytesPerWrite) terminal.Out(std::exchange(text, {}));
  }
  terminal.Out(text);
}

void WriteRows(const v1::TreeResult& tree, const std::vector<Row>& rows,
               JsonWriter& json) {
  size_t open = 0;
  const auto close_to = [&](size_t depth) {
    for (; open > depth; --open) {
      json.End();  // The children.
      json.End();  // The node.
    }
  };
  for (const Row& row : rows) {
    const v1::PackageIdentity& package = tree.nodes(row.node).package();
    close_to(row.depth);
    json.Object();
    WriteNameAndVersion(json, package);
    if (row.depth > 0) json.Key("edge_kind").String(kEdgeKind);
    WriteSource(json, package);
    const Node& node = tree.nodes(row.node);
    if (ShowsFeatures(tree, row.node)) {
      json.Key("features").Strings(node.features());
    }
    json.OptionalStrings("choices", node.choices());
    json.OptionalString("variant", node.variant());
    json.OptionalTrue("repeated", row.repeated);
    json.Key("children").Array();
    ++open;
  }
  close_to(0);
}

}  // namespace

void PrintTreeText(Terminal& terminal, const v1::TreeResult& tree) {
  for (int i = 0; i < tree.roots_size(); ++i) {
    if (i > 0) terminal.Out("\n");
    PrintRows(tree, RowsFrom(tree, tree.roots(i)), terminal);
  }
}

void PrintTreeJson(Terminal& terminal, const v1::TreeResult& tree) {
  JsonWriter json(terminal);
  json.Array();
  for (const uint32_t root : tree.roots()) {
    WriteRows(tree, RowsFrom(tree, root), json);
  }
  json.End();
}

std::string TreeDot(const v1::TreeResult& tree, bool inverted) {
  // Names and versions have no character that needs an escape, but a git URL or
  // reference may.
  std::string nodes;
  std::string edges;
  std::vector<bool> shown(tree.nodes_size());
  std::vector<int> queue(tree.roots().begin(), tree.roots().end());
  for (size_t next = 0; next < queue.size(); ++next) {
    if (shown[queue[next]]) continue;
    shown[queue[next]] = true;
    const v1::TreeResult::Node& node = tree.nodes(queue[next]);
    const std::string name = OutputName(node);
    Append(nodes, "  \"", name, "\" [label=\"", NameAndVersion(node.package()),
           "\\n", EscapeQuotes(OriginLabel(node.package())),
           FormLabel(tree, queue[next]), "\"];\n");
    for (const uint32_t child : node.children()) {
      queue.push_back(static_cast<int>(child));
      const std::string other = OutputName(tree.nodes(queue.back()));
      Append(edges, "  \"", inverted ? other : name, "\" -> \"",
             inverted ? name : other, "\";\n");
    }
  }
  return Cat("digraph dependencies {\n", nodes, edges, "}\n");
}

}  // namespace cabin
