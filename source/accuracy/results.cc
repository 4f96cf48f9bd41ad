#include <superldg/accuracy/results.h>
#include <superldg/base/text.h>

#include <cmath>
#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    /** Lists the fields of a result once, for both writing and reading. */
    template <typename Transfer>
    void for_each_field(RunResult &result, const Transfer &transfer)
    {
      const auto sized = [&](auto &list) -> auto &
      {
        std::size_t size = list.size();
        transfer(size);
        list.resize(size);
        return list;
      };
      const auto points = [&](std::vector<ErrorProfile::Point> &list) {
        for (auto &point : sized(list))
          transfer(point.x, point.error);
      };
      const auto text = [&](std::string &words) {
        for (char &letter : sized(words))
        {
          int code = static_cast<unsigned char>(letter);
          transfer(code);
          letter = static_cast<char>(code);
        }
      };
      transfer(result.scale, result.time_share, result.n_settled);
      text(result.requested_start);
      text(result.start_reason);
      transfer(result.had_costly_references);
      text(result.breakdown);
      SolutionPicture &picture = result.picture;
      text(picture.csv);
      text(picture.suffix);
      for (std::string &name : sized(picture.names))
        text(name);
      const auto numbers = [&](std::vector<double> &list) {
        for (double &value : sized(list))
          transfer(value);
      };
      for (std::vector<double> *list : {&picture.x, &picture.y, &picture.times})
        numbers(*list);
      for (std::vector<double> &list : sized(picture.values))
        numbers(list);
      for (std::string &remark : sized(result.remarks))
        text(remark);
      for (auto &cell : sized(result.profile.filtered_cells))
        points(cell);
      for (Row &row : sized(result.rows))
      {
        transfer(row.initial_data, row.degree, row.cells, row.time, row.h, row.digits,
                 row.time_steps, row.krylov_iterations, row.step, row.refinements, row.resolution);
        std::vector<std::pair<std::string, Error>> errors(row.errors.begin(), row.errors.end());
        for (auto &[name, error] : sized(errors))
        {
          std::string digits = error.full_value ? full_text(*error.full_value) : "-";
          transfer(name, error.value, error.round_off, error.unresolved, digits);
          error.full_value = digits == "-" ? std::nullopt : std::optional(Float100(digits));
        }
        row.errors.insert(errors.begin(), errors.end());
      }
      for (auto &cell : sized(result.profile.cells))
        points(cell);
      points(result.profile.radau_points);
      points(result.profile.nodes);
    }
  } // namespace

  void compute_orders(std::vector<RunResult> &runs, const std::set<std::string> &may_have_limit,
                      const std::set<std::string> &without_order)
  {
    // A value that has a limit changes ever less, so its last order is near zero.
    constexpr double least_order = 0.25;
    std::set<std::pair<std::size_t, std::string>> have_limit; // by the row
    for (std::size_t run = runs.size(); run-- > 1;)
    {
      std::vector<Row> &rows = runs[run].rows;
      const std::vector<Row> &coarse = runs[run - 1].rows;
      if (runs[run - 1].swept_case != runs[run].swept_case ||
          runs[run - 1].requested_start != runs[run].requested_start ||
          (!rows.empty() && !coarse.empty() && coarse[0].degree != rows[0].degree))
      {
        have_limit.clear();
        continue;
      }
      for (std::size_t i = 0; i < std::min(rows.size(), coarse.size()); ++i)
        for (auto &[name, error] : rows[i].errors)
        {
          const auto before = coarse[i].errors.find(name);
          const double refinement = resolution_of(rows[i]) / resolution_of(coarse[i]);
          if (before == coarse[i].errors.end() || !before->second.is_reliable() ||
              !error.is_reliable() || refinement == 1 ||
              rows[i].initial_data != coarse[i].initial_data || without_order.count(name) != 0)
            continue;
          const double order =
            std::log(std::abs(before->second.value / error.value)) / std::log(refinement);
          const bool is_finest = run + 1 == runs.size() || i >= runs[run + 1].rows.size() ||
                                 runs[run + 1].rows[i].degree != rows[i].degree ||
                                 runs[run + 1].rows[i].errors.count(name) == 0 ||
                                 !runs[run + 1].rows[i].errors.at(name).order;
          if (is_finest && order < least_order && may_have_limit.count(name) != 0)
            have_limit.emplace(i, name);
          if (have_limit.count({i, name}) == 0)
            error.order = order;
        }
    }
  }

  std::string text_of(const SweptValues &values)
  {
    const auto text = [](const auto &entry) {
      return entry.first + " = " + general(entry.second, 10);
    };
    return join(mapped<std::string>(values, text), ", ");
  }

  std::string true_digits(const Float100 &value, const double uncertainty)
  {
    constexpr int most_digits = 100;
    if (!(abs(value) > 2 * uncertainty))
      return "0";
    // The last digit is a unit of at least twice the uncertainty.
    const int first = static_cast<int>(std::floor(to_double(log10(abs(value)))));
    const int last = uncertainty > 0 ? static_cast<int>(std::ceil(std::log10(2 * uncertainty)))
                                     : first - most_digits;
    const int decimals = std::clamp(first - last, 0, most_digits);
    if (first >= -4 && last < 0 && first < 6)
      return value.str(std::max(decimals - first, 1), std::ios::fixed);
    return decimals == 0 ? scientific(to_double(value), 0)
                         : value.str(decimals, std::ios::scientific);
  }

  StatedValue state_value(const Float100 &value, const double uncertainty)
  {
    if (!std::isfinite(uncertainty))
      return {general(to_double(value), 3), "inf", HUGE_VAL};
    const std::string digits = true_digits(value, uncertainty);
    const double total = std::max(uncertainty + magnitude(Float100(digits) - value), almost_zero);
    const double unit = std::pow(10., std::floor(std::log10(total)) - 1);
    const double bound = std::ceil(total / unit) * unit;
    return {digits, scientific(bound, 1), bound};
  }

  std::string serialize(const RunResult &result)
  {
    std::ostringstream out;
    out.precision(17);
    RunResult copy = result;
    for_each_field(copy, [&](const auto &...fields) { ((out << fields << ' '), ...); });
    return out.str();
  }

  RunResult deserialize(const std::string &text)
  {
    std::istringstream in(text);
    RunResult result;
    for_each_field(result, [&](auto &...fields) { (in >> ... >> fields); });
    return result;
  }
} // namespace SuperLDG::internal
