#include "client/envs/matrix_run.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <list>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/flags.h"
#include "client/output/columns.h"
#include "client/output/raw_output.h"
#include "client/programs/relayed_program.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Clock = std::chrono::steady_clock;

// One cell's process, and what it has printed if that is held back.
class RunningCell {
 public:
  explicit RunningCell(size_t index) : index_(index) {}

  absl::Status Start(const CellJob& job, bool hold_output) {
    CABIN_ASSIGN_OR_RETURN(SpawnSpec spec, job.process());
    if (!hold_output) {
      return process_.program().Start(spec, Program::OnSignal::kEndToo);
    }
    const UniqueFd nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
    return process_.Start(std::move(spec), nothing.get());
  }

  size_t index() const { return index_; }
  // Only for one whose output is held back.
  RelayedProgram& process() { return process_; }

  // Prints what was held back, and says how the process failed, if it did.
  std::optional<std::string> Finish(Terminal& terminal) {
    Program& program = process_.program();
    const std::optional<int> code = program.Wait();
    process_.out().Finish();
    process_.err().Finish();
    for (const auto& [fd, text] : held_) PassOn(terminal, fd, text);
    if (code == 0) return std::nullopt;
    return code ? Cat("exit ", *code) : Cat("signal ", program.killed_by());
  }

  double Age() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  Relay Holding(int fd) {
    return {"", Relay::Timing::kAtOnce, [this, fd](std::string_view text) {
              held_.emplace_back(fd, text);
            }};
  }

  size_t index_;
  Clock::time_point start_ = Clock::now();
  std::vector<std::pair<int, std::string>> held_;  // In the order it came.
  RelayedProgram process_{Holding(STDOUT_FILENO), Holding(STDERR_FILENO)};
};

class MatrixRun {
 public:
  MatrixRun(Terminal& terminal, const std::vector<CellJob>& jobs,
            const MatrixOptions& options)
      : terminal_(terminal), jobs_(jobs), options_(options) {
    table_.reserve(jobs.size());
    for (const CellJob& job : jobs) table_.push_back({job.cell, "not run"});
  }

  absl::Status Run() {
    const size_t most =
        std::min<size_t>(options_.parallel, Program::kMostAtOnce);
    for (size_t next = 0;;) {
      if (next < jobs_.size() && running_.size() < most &&
          (failed_.empty() || options_.keep_going)) {
        Start(next++);
      } else if (!running_.empty()) {
        FinishOne();
      } else {
        return Conclude();
      }
    }
  }

 private:
  bool HoldsOutput() const { return options_.parallel > 1; }

  void Start(size_t index) {
    if (!HoldsOutput()) PrintHeading(index);
    const absl::Status started =
        running_.emplace_back(index).Start(jobs_[index], HoldsOutput());
    if (started.ok()) return;
    running_.pop_back();
    if (HoldsOutput()) PrintHeading(index);
    terminal_.Report(DiagnosticOf(started));
    Record(index, "not started");
  }

  std::list<RunningCell>::iterator AwaitOne() {
    while (true) {
      std::vector<const RelayedProgram*> programs;
      programs.reserve(running_.size());
      for (auto cell = running_.begin(); cell != running_.end(); ++cell) {
        if (cell->process().Advance()) return cell;
        programs.push_back(&cell->process());
      }
      RelayedProgram::AwaitNews(programs);
    }
  }

  void FinishOne() {
    const auto cell = HoldsOutput() ? AwaitOne() : running_.begin();
    if (HoldsOutput()) PrintHeading(cell->index());
    Record(cell->index(), cell->Finish(terminal_));
    table_[cell->index()].push_back(absl::StrFormat("%.2fs", cell->Age()));
    running_.erase(cell);
  }

  void Record(size_t index, const std::optional<std::string>& failure) {
    table_[index][1] = failure ? Cat("FAILED (", *failure, ')') : "ok";
    if (failure) {
      failed_.push_back(index);
    } else {
      ++passed_;
    }
  }

  void PrintHeading(size_t index) {
    Print(Cat(passed_ + failed_.size() == 0 ? "" : "\n",
              "==== ", jobs_[index].cell, " (", index + 1, '/', jobs_.size(),
              ") ====\n"));
  }

  void Print(std::string_view text) {
    options_.keep_stdout_clean ? terminal_.Err(text) : terminal_.Out(text);
  }

  absl::Status Conclude() {
    const size_t not_run = jobs_.size() - passed_ - failed_.size();
    Print(Cat('\n', Columns(table_), "\nmatrix result: ",
              failed_.empty() ? "ok" : "FAILED", ". ", passed_, " passed; ",
              failed_.size(), " failed; ", not_run, " not run\n"));
    if (failed_.empty()) return absl::OkStatus();
    return FailedPrecondition(
        {.code = "cabin::env::cells_failed",
         .message = Cat(failed_.size(), " of ", Counted(jobs_.size(), "cell"),
                        " failed"),
         .help = Cat("to repeat one, name it as '",
                     jobs_[std::ranges::min(failed_)].cell, '\'',
                     not_run > 0 ? "; --keep-going runs every cell" : "")});
  }

  Terminal& terminal_;
  const std::vector<CellJob>& jobs_;
  const MatrixOptions& options_;
  std::list<RunningCell> running_;
  Rows table_;
  size_t passed_ = 0;
  std::vector<size_t> failed_;
};

}  // namespace

void AddKeepGoingFlag(Command& command, MatrixOptions& options) {
  command.Flag("--keep-going", "Run the other cells after one has failed",
               [&] { options.keep_going = true; });
}

void AddParallelFlag(Command& command, MatrixOptions& options) {
  command
      .Value("--parallel", "N", "Run this many cells at once (default: 1)",
             [&](const std::string& text) {
               options.parallel = ParseInteger<uint32_t>(text).value_or(1);
             })
      .CheckedBy(CheckPositiveInteger);
}

absl::Status RunMatrix(Terminal& terminal, const std::vector<CellJob>& jobs,
                       const MatrixOptions& options) {
  return MatrixRun(terminal, jobs, options).Run();
}

}  // namespace cabin
