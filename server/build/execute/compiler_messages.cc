#include "server/build/execute/compiler_messages.h"

#include <algorithm>
#include <map>
#include <utility>

#include "common/escape_sequences.h"
#include "common/strings.h"
#include "server/build/execute/message_line.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/files/source_lines.h"

namespace cabin {
namespace {

using Role = MessageLine::Role;

constexpr size_t kMostMessages = 1000;
constexpr size_t kMostNotes = 100;
constexpr size_t kLongestText = size_t{64} << 10;

// Told by the colours: only GCC erases to the end of the line after each.
enum class Compiler { kUnknown, kGcc, kClang };

Compiler CompilerOf(std::string_view colored) {
  if (Contains(colored, "\033[K")) return Compiler::kGcc;
  return Contains(colored, "\033[") ? Compiler::kClang : Compiler::kUnknown;
}

// Gathers lines into messages.
class Parser {
 public:
  Parser(const MessageOrigin& origin, Compiler compiler)
      : origin_(origin), compiler_(compiler) {}

  std::vector<ToolMessage> Parse(std::string_view text) && {
    lines_ = Split(text, '\n');
    for (size_t index = 0; index < lines_.size(); ++index) {
      const MessageLine line = Classify(index);
      if (line.role == Role::kHeadline) {
        if (messages_.size() == kMostMessages) break;
        AddHeadline(line, index);
      } else if (line.role == Role::kLeadIn) {
        if (!line.text.empty()) AddNote(lead_in_, MessageAt(line, index));
        AddText(lead_in_, lines_[index]);
      } else if (line.role != Role::kSummary) {
        AddFollower(line, index);
      }
    }
    return std::move(messages_);
  }

 private:
  // Older compilers quote source without a margin, and it may look like
  // anything.
  MessageLine Classify(size_t index) const {
    const bool is_quoted =
        index + 1 < lines_.size() && IsMarks(lines_[index + 1]);
    return is_quoted ? MessageLine() : ClassifyLine(lines_[index]);
  }

  void AddHeadline(const MessageLine& line, size_t index) {
    ToolMessage message = MessageAt(line, index);
    ToolMessage lead_in = std::exchange(lead_in_, {});
    if (line.severity == Severity::kNote && !messages_.empty()) {
      AddNote(messages_.back(), std::move(message));
    } else {
      message.notes = std::move(lead_in.notes);
      messages_.push_back(std::move(message));
    }
    AddText(messages_.back(), Cat(lead_in.text, lines_[index]));
  }

  void AddFollower(const MessageLine& line, size_t index) {
    if (lines_[index].empty()) return;
    if (!lead_in_.text.empty() || messages_.empty()) {
      AddText(lead_in_, lines_[index]);
      return;
    }
    ToolMessage& message = messages_.back();
    AddText(message, lines_[index]);
    if (line.role != Role::kAddition) return;
    ToolMessage note = MessageAt(line, index);
    if (message.diagnostic.where.file.empty()) {
      message.diagnostic.where = note.diagnostic.where;
    }
    AddNote(message, std::move(note));
  }

  static void AddNote(ToolMessage& message, ToolMessage note) {
    if (message.notes.size() < kMostNotes) {
      message.notes.push_back(std::move(note));
    }
  }

  static void AddText(ToolMessage& message, std::string_view line) {
    if (message.text.size() >= kLongestText) return;
    Append(message.text, line.substr(0, kLongestText), '\n');
  }

  ToolMessage MessageAt(const MessageLine& line, size_t index) {
    ToolMessage message{
        .diagnostic = {
            .severity = line.severity,
            .code = line.option.empty() ? CodeOf(line.severity) : line.option,
            .message = line.text.substr(0, kLongestText),
            .where = line.where}};
    Location& where = message.diagnostic.where;
    if (where.line == 0) return message;
    where.file = PlainPath(origin_.directory / where.file);
    const std::optional<std::string_view> source = SourceLine(where);
    if (!source) return message;
    message.diagnostic.excerpt = AsExcerpt(*source);
    if (where.column == 0) return message;
    const MarkedColumns columns = ColumnsOf(index, *source, where.column);
    where.column = columns.caret;
    message.range = columns.range;
    return message;
  }

  std::string CodeOf(Severity severity) const {
    return Cat("cabin::", origin_.tool, "::",
               severity == Severity::kError     ? "error"
               : severity == Severity::kWarning ? "warning"
                                                : "note");
  }

  // Without dots. What comes before ".." may be a link.
  static Path PlainPath(const Path& path) {
    if (!Contains(path.native(), "/../")) return path.lexically_normal();
    std::error_code error;
    Path real = std::filesystem::weakly_canonical(path, error);
    return error ? path : real;
  }

  std::optional<std::string_view> SourceLine(const Location& where) {
    const auto [entry, is_new] = files_.try_emplace(where.file);
    SourceFile& file = entry->second;
    if (is_new) {
      if (auto text = ReadFile(where.file); text.ok()) {
        file.text = *std::move(text);
        file.lines = SourceLines(file.text);
      }
    }
    if (where.line > file.lines.size()) return std::nullopt;
    return file.lines[where.line - 1];
  }

  // For the line at `index`, by the source that is quoted under it if any is.
  MarkedColumns ColumnsOf(size_t index, std::string_view source,
                          uint32_t column) const {
    const MarkedColumns counted = ColumnsFromNumber(
        source, column,
        compiler_ == Compiler::kGcc ? ColumnUnit::kCells : ColumnUnit::kBytes);
    std::optional<uint32_t> known_caret;
    if (compiler_ == Compiler::kClang) known_caret = counted.caret;
    const auto text = [&](size_t at) {
      return AfterMargin(lines_[at]).value_or(lines_[at]);
    };
    for (size_t at = index + 1;
         at + 1 < lines_.size() && Classify(at).role == Role::kOther; ++at) {
      if (!IsMarks(lines_[at + 1])) continue;
      return ColumnsFromMarks(source, text(at), text(at + 1), known_caret)
          .value_or(counted);
    }
    return counted;
  }

  struct SourceFile {
    std::string text;
    std::vector<std::string_view> lines;
  };

  const MessageOrigin& origin_;
  const Compiler compiler_;
  std::vector<std::string_view> lines_;
  std::map<std::string, SourceFile> files_;
  // The notes and the text that wait for their headline.
  ToolMessage lead_in_;
  std::vector<ToolMessage> messages_;
};

}  // namespace

std::vector<ToolMessage> ParseToolMessages(std::string_view colored,
                                           const MessageOrigin& origin) {
  return Parser(origin, CompilerOf(colored)).Parse(WithoutEscapes(colored));
}

}  // namespace cabin
