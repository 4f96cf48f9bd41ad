// errors.csv, the tables on the screen, and Markdown.

#include <superldg/base/text.h>
#include <superldg/program/report/table.h>

namespace SuperLDG::internal
{
  namespace
  {
    constexpr std::size_t screen_width = 100;

    std::string screen_table(const Table &table)
    {
      std::vector<std::vector<std::string>> rows = table.rows;
      append_range(rows, table.predicted);
      std::vector<std::string> lines(rows.size() + 1);
      for (std::size_t pair = 0; pair <= table.measures.size(); ++pair)
      {
        std::vector<std::string> cells = {pair == 0 ? right_aligned(table.variable, 6) + " digits"
                                                    : table.measures[pair - 1]};
        for (const auto &row : rows)
          cells.push_back(row[2 * pair] + " " +
                          right_aligned(row[2 * pair + 1], pair == 0 ? 6 : 5));
        std::size_t width = pair == 0 ? 0 : 14;
        for (const std::string &cell : cells)
          width = std::max(width, cell.size());
        for (std::size_t i = 0; i < lines.size(); ++i)
          lines[i] += right_aligned(cells[i], width + (pair == 0 ? 0 : 2));
      }
      return join(lines, "\n") + "\n";
    }

    std::string escape_markdown(const std::string &text)
    {
      std::string escaped;
      for (const char c : text)
        if (c == '<' || c == '>' || c == '&')
          escaped += escape_xml(std::string(1, c));
        else if (std::string("\\`*_[]|#$~").find(c) != std::string::npos)
          escaped += std::string("\\") + c;
        else
          escaped += c == '\n' ? ' ' : c;
      return escaped;
    }

    std::string markdown_row(std::vector<std::string> cells)
    {
      for (std::string &cell : cells)
        cell = escape_markdown(cell);
      return "| " + join(cells, " | ") + " |\n";
    }

    /** The value, and its uncertainty. Beyond the usual seven digits, all are true. */
    std::pair<std::string, std::string> quantity_text(const Error &error)
    {
      constexpr double eighth_digit = 1e-8;
      const double uncertainty = error.round_off + error.unresolved;
      if (!error.full_value || !(uncertainty < eighth_digit * std::abs(error.value)))
        return {scientific(error.value, 6), scientific(uncertainty, 1)};
      const StatedValue stated = state_value(*error.full_value, uncertainty);
      return {stated.value, stated.uncertainty};
    }

    std::string csv_row(const Report &report, const Row &row)
    {
      std::vector<std::string> cells = {row.initial_data,          std::to_string(row.degree),
                                        std::to_string(row.cells), general(row.time, 15),
                                        general(row.h, 15),        std::to_string(row.digits)};
      if (report.is_in_time)
        cells.push_back(general(row.step, 15));
      for (const auto &constant : row.swept)
        cells.push_back(general(constant.second, 15));
      std::vector<std::string> at_floor, unresolved;
      for (const ReportColumn &column : report.columns)
      {
        const auto entry = row.errors.find(column.name());
        if (entry == row.errors.end())
        {
          cells.resize(cells.size() + (column.is_quantity() ? 3 : 2));
          continue;
        }
        const Error &error = entry->second;
        const auto [value, uncertainty] = quantity_text(error);
        cells.insert(cells.end(), {value, error.order ? fixed(*error.order, 4) : ""});
        if (column.is_quantity())
          cells.push_back(uncertainty);
        if (!error.is_reliable())
          (error.unresolved > error.round_off ? unresolved : at_floor).push_back(column.name());
      }
      cells.insert(cells.end(), {std::to_string(row.time_steps),
                                 row.krylov_iterations > 0 ? fixed(row.krylov_iterations, 1) : "",
                                 join(at_floor, " "), join(unresolved, " ")});
      return join(cells, ",") + "\n";
    }
  } // namespace

  std::string csv_text(const Report &report)
  {
    std::string text = "initial_data,degree,cells,time,h,digits,";
    text += report.is_in_time ? "step," : "";
    for (const auto &constant : report.cases[0])
      text += constant.first + ",";
    for (const ReportColumn &column : report.columns)
      text += column.name() + "," + column.name() + "_order," +
              (column.is_quantity() ? column.name() + "_uncertainty," : "");
    text += "time_steps,krylov_iterations,round_off,unresolved\n";
    for (const RunResult &run : report.runs)
      for (const Row &row : run.rows)
        text += csv_row(report, row);
    return text;
  }

  std::string screen_text(const Report &report)
  {
    std::string text;
    for (const Refinement &refinement : refinements_of(report))
    {
      std::vector<std::string> tables;
      for (std::size_t n_measures = 5; n_measures > 0 && tables.empty(); --n_measures)
        for (const Table &table : tables_of(report, refinement, n_measures))
        {
          tables.push_back(screen_table(table));
          if (n_measures > 1 && tables.back().find('\n') > screen_width)
          {
            tables.clear();
            break;
          }
        }
      text += refinement.title() + ": errors and observed orders\n\n" + join(tables, "\n") + "\n";
    }
    for (const std::string &note : notes_of(report))
      text += wrap("Note: " + note, screen_width, "      ") + "\n";
    return text;
  }

  std::string markdown_text(const Report &report)
  {
    std::string text = "# " + escape_markdown(report.title) + "\n\n";
    for (const auto &[key, value] : report.problem)
      text += "- " + key + ": " + escape_markdown(value) + "\n";
    for (const std::string &note : notes_of(report))
      text += "\n" + escape_markdown(note) + "\n";
    for (const Refinement &refinement : refinements_of(report))
    {
      text += "\n## " + escape_markdown(refinement.title()) + "\n";
      for (const Table &table : tables_of(report, refinement, 5))
      {
        std::vector<std::string> head = {table.variable, "digits"};
        for (const std::string &measure : table.measures)
          head.insert(head.end(), {measure, "order"});
        text +=
          "\n" + markdown_row(head) + markdown_row(std::vector<std::string>(head.size(), "---:"));
        for (const auto &row : table.rows)
          text += markdown_row(row);
        for (const auto &row : table.predicted)
          text += markdown_row(row);
      }
    }
    return text;
  }
} // namespace SuperLDG::internal
