#include <superldg/accuracy/results.h>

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
      text(result.breakdown);
      for (std::string &remark : sized(result.remarks))
        text(remark);
      for (auto &cell : sized(result.profile.filtered_cells))
        points(cell);
      for (Row &row : sized(result.rows))
      {
        transfer(row.initial_data, row.degree, row.cells, row.time, row.h, row.digits,
                 row.time_steps, row.krylov_iterations);
        std::vector<std::pair<std::string, Error>> errors(row.errors.begin(), row.errors.end());
        for (auto &[name, error] : sized(errors))
          transfer(name, error.value, error.round_off, error.unresolved);
        row.errors.insert(errors.begin(), errors.end());
      }
      for (auto &cell : sized(result.profile.cells))
        points(cell);
      points(result.profile.radau_points);
      points(result.profile.nodes);
    }
  } // namespace

  void compute_orders(std::vector<RunResult> &runs)
  {
    for (std::size_t run = 1; run < runs.size(); ++run)
      for (std::size_t i = 0; i < std::min(runs[run].rows.size(), runs[run - 1].rows.size()); ++i)
      {
        Row &row = runs[run].rows[i];
        const Row &coarse = runs[run - 1].rows[i];
        if (runs[run - 1].requested_start != runs[run].requested_start ||
            coarse.degree != row.degree)
          continue;
        for (auto &[name, error] : row.errors)
          if (const auto before = coarse.errors.find(name);
              before != coarse.errors.end() && before->second.is_reliable() && error.is_reliable())
            error.order = std::log(before->second.value / error.value) /
                          std::log(1. * row.cells / coarse.cells);
      }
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
