#include "common/env_matrix.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "common/add_once.h"
#include "common/strings.h"
#include "common/suggest.h"

namespace cabin {
namespace {

// Values by the name of their axis.
using Assignments = std::map<std::string, std::string>;
using ValuesByAxis = std::map<std::string, std::set<std::string>>;

std::string CellName(const std::string& env, const Matrix& matrix,
                     const std::vector<size_t>& values) {
  std::string name = env;
  for (size_t i = 0; i < values.size(); ++i) {
    const MatrixAxis& axis = matrix.axes[i];
    Append(name, i == 0 ? '[' : ',', axis.name, '=', axis.values[values[i]]);
  }
  return name + ']';
}

// Nothing unless `assignments` gives each axis of the matrix one of its values,
// and has no other.
std::optional<MatrixCell> CellWith(const EnvShape& env, size_t index,
                                   const Assignments& assignments) {
  const Matrix& matrix = env.matrices[index];
  if (assignments.size() != matrix.axes.size()) return std::nullopt;
  MatrixCell cell{.matrix = index};
  for (const MatrixAxis& axis : matrix.axes) {
    const auto assigned = assignments.find(axis.name);
    if (assigned == assignments.end()) return std::nullopt;
    const auto value = std::ranges::find(axis.values, assigned->second);
    if (value == axis.values.end()) return std::nullopt;
    cell.values.push_back(value - axis.values.begin());
  }
  cell.name = CellName(env.name, matrix, cell.values);
  return cell;
}

// Stops counting once it is past the limit, so that it cannot overflow.
size_t CellCount(const Matrix& matrix) {
  size_t count = 1;
  for (const MatrixAxis& axis : matrix.axes) {
    count = std::min(count * axis.values.size(), kMostCells + 1);
  }
  return count;
}

absl::Status Collision(const EnvShape& env, size_t index,
                       const Assignments& assignments) {
  return InvalidInput(
      {.code = "cabin::env::duplicate_cell",
       .message =
           Cat("duplicate cell `",
               CellWith(env, index, assignments).value_or(MatrixCell()).name,
               "`: the matrices of `", env.name, "` generate it twice"),
       .where = env.matrices[index].where,
       .help = "remove or rename one of the values"});
}

absl::StatusOr<ValuesByAxis> DistinctValues(const EnvShape& env, size_t index) {
  ValuesByAxis distinct;
  Assignments example;
  bool repeats = false;
  for (const MatrixAxis& axis : env.matrices[index].axes) {
    for (const std::string& value : axis.values) {
      example.emplace(axis.name, value);
      if (distinct[axis.name].insert(value).second) continue;
      example[axis.name] = value;
      repeats = true;
    }
  }
  if (repeats) return Collision(env, index, example);
  return distinct;
}

// A cell that both matrices generate, if there is one.
std::optional<Assignments> SharedCell(const ValuesByAxis& a,
                                      const ValuesByAxis& b) {
  if (a.size() != b.size()) return std::nullopt;
  Assignments shared;
  for (const auto& [axis, values] : a) {
    const auto other = b.find(axis);
    if (other == b.end()) return std::nullopt;
    const auto value = std::ranges::find_if(
        values, [&](const auto& name) { return other->second.contains(name); });
    if (value == values.end()) return std::nullopt;
    shared.emplace(axis, *value);
  }
  return shared;
}

// Finds the one cell that "env[axis=value,...]" names.
class CellFinder {
 public:
  CellFinder(const EnvShape& env, std::string_view selector)
      : env_(env), selector_(selector) {}

  absl::StatusOr<MatrixCell> Find() const {
    if (env_.matrices.empty()) {
      return Error("unknown_axis", Cat('`', env_.name, "` has no matrix"),
                   Cat("select it as `", env_.name, '`'));
    }
    CABIN_ASSIGN_OR_RETURN(const Assignments assignments, Parse());
    for (size_t index = 0; index < env_.matrices.size(); ++index) {
      if (auto cell = CellWith(env_, index, assignments)) return *cell;
    }
    return WhyNot(assignments);
  }

 private:
  absl::StatusOr<Assignments> Parse() const {
    const auto malformed = [&](std::string_view fault) {
      return Error("invalid_cell", fault,
                   Cat("write it as in `", ExpandEnv(env_).front().name, '`'));
    };
    if (!selector_.ends_with(']')) return malformed("it must end in `]`");
    std::string_view list = selector_.substr(env_.name.size() + 1);
    list.remove_suffix(1);
    Assignments assignments;
    for (const std::string_view item : Split(list, ',')) {
      const std::vector<std::string_view> sides = Split(item, '=');
      if (sides.size() != 2) {
        return malformed(Cat('`', item, "` is not of the form AXIS=VALUE"));
      }
      if (!assignments.emplace(Trim(sides[0]), Trim(sides[1])).second) {
        return malformed(Cat("the axis `", Trim(sides[0]), "` is given twice"));
      }
    }
    return assignments;
  }

  absl::Status WhyNot(const Assignments& assignments) const {
    for (const auto& [axis, value] : assignments) {
      const std::vector<std::string> values = ValuesOf(axis);
      if (values.empty()) {
        return Error("unknown_axis", Cat("unknown axis `", axis, '`'),
                     ListChoices("axes", axis, AxisNames()));
      }
      if (std::ranges::count(values, value) == 0) {
        return Error("unknown_value",
                     Cat("unknown value `", value, "` of `", axis, '`'),
                     ListChoices("values", value, values));
      }
    }
    if (env_.matrices.size() == 1) {
      for (const MatrixAxis& axis : env_.matrices.front().axes) {
        if (assignments.contains(axis.name)) continue;
        return Error("invalid_cell",
                     Cat("the axis `", axis.name, "` has no value"),
                     Cat("give it one of ", Join(axis.values, ", ")));
      }
    }
    return Error(
        "invalid_cell", "no one matrix has exactly these values",
        Cat("`cabin env list --expanded ", env_.name, "` lists the cells"));
  }

  std::vector<std::string> AxisNames() const {
    std::vector<std::string> names;
    for (const Matrix& matrix : env_.matrices) {
      for (const MatrixAxis& axis : matrix.axes) AddOnce(names, axis.name);
    }
    return names;
  }

  std::vector<std::string> ValuesOf(const std::string& name) const {
    std::vector<std::string> values;
    for (const Matrix& matrix : env_.matrices) {
      const auto axis = std::ranges::find(matrix.axes, name, &MatrixAxis::name);
      if (axis == matrix.axes.end()) continue;
      for (const std::string& value : axis->values) AddOnce(values, value);
    }
    return values;
  }

  absl::Status Error(std::string_view code, std::string_view fault,
                     std::string help) const {
    return InvalidInput(
        {.code = Cat("cabin::env::", code),
         .message = Cat("there is no cell `", selector_, "`: ", fault),
         .help = std::move(help)});
  }

  const EnvShape& env_;
  std::string_view selector_;
};

absl::StatusOr<EnvShape> FindEnv(const std::vector<EnvShape>& envs,
                                 std::string_view selector) {
  const std::string_view name = selector.substr(0, selector.find('['));
  std::vector<std::string> names;
  for (const EnvShape& env : envs) {
    if (env.name == name) return env;
    names.push_back(env.name);
  }
  if (name == kDefaultEnv) return EnvShape{.name = std::string(name)};
  return InvalidInput(
      {.code = "cabin::env::unknown_env",
       .message = Cat("unknown environment `", selector, '`'),
       .help = names.empty() ? "declare it as [envs.NAME] in the root manifest"
                             : ListChoices("environments", name, names)});
}

}  // namespace

absl::Status CheckMatrices(const EnvShape& env) {
  size_t count = 0;
  for (const Matrix& matrix : env.matrices) {
    count += CellCount(matrix);
    if (count <= kMostCells) continue;
    return InvalidInput({.code = "cabin::env::too_many_cells",
                         .message = Cat("the matrix of `", env.name,
                                        "` has over ", kMostCells, " cells"),
                         .where = matrix.where,
                         .help = "drop an axis, or list the combinations that "
                                 "matter in several smaller matrix tables"});
  }
  std::vector<ValuesByAxis> earlier;
  for (size_t index = 0; index < env.matrices.size(); ++index) {
    CABIN_ASSIGN_OR_RETURN(ValuesByAxis values, DistinctValues(env, index));
    for (const ValuesByAxis& other : earlier) {
      if (const auto cell = SharedCell(values, other)) {
        return Collision(env, index, *cell);
      }
    }
    earlier.push_back(std::move(values));
  }
  return absl::OkStatus();
}

std::vector<MatrixCell> ExpandEnv(const EnvShape& env) {
  if (env.matrices.empty()) return {{.name = env.name}};
  std::vector<MatrixCell> cells;
  for (size_t index = 0; index < env.matrices.size(); ++index) {
    const Matrix& matrix = env.matrices[index];
    const size_t count = CellCount(matrix);
    for (size_t number = 0; number < count; ++number) {
      std::vector<size_t> values(matrix.axes.size());
      for (size_t axis = values.size(), rest = number; axis-- > 0;) {
        values[axis] = rest % matrix.axes[axis].values.size();
        rest /= matrix.axes[axis].values.size();
      }
      cells.push_back({CellName(env.name, matrix, values), index, values});
    }
  }
  return cells;
}

absl::StatusOr<SelectedCells> SelectCells(const std::vector<EnvShape>& envs,
                                          std::string_view selector) {
  SelectedCells selected;
  CABIN_ASSIGN_OR_RETURN(selected.env, FindEnv(envs, selector));
  if (selector == selected.env.name) {
    selected.cells = ExpandEnv(selected.env);
    selected.whole_matrix = !selected.env.matrices.empty();
  } else {
    CABIN_ASSIGN_OR_RETURN(selected.cells.emplace_back(),
                           CellFinder(selected.env, selector).Find());
  }
  return selected;
}

absl::Status CheckOneCell(const SelectedCells& selected) {
  if (!selected.whole_matrix) return absl::OkStatus();
  return InvalidInput(
      {.code = "cabin::env::not_one_cell",
       .message = Cat('`', selected.env.name, "` is a matrix of ",
                      Counted(selected.cells.size(), "cell"),
                      ", and this works on one"),
       .help = Cat("name one, as in '", selected.cells.front().name,
                   "'; `cabin env list --expanded` lists them")});
}

}  // namespace cabin
