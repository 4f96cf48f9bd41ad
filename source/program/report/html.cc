#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/program/report/table.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <regex>

namespace SuperLDG::internal
{
  namespace
  {
    /** An observed order counts as reached down to this much below the prediction. */
    constexpr double order_slack = 0.3;

    const char *const style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: white; max-width: 66rem; margin: 2rem auto; padding: 0 1rem; }
h1, td, li { overflow-wrap: break-word; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
nav a { margin-right: 1rem; }
.scroll, pre { overflow-x: auto; }
table { border-collapse: collapse; margin: 0.8rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.6rem; text-align: left; vertical-align: top; }
thead, tfoot { border-top: 1px solid #444; border-bottom: 1px solid #444; }
.numbers th, .numbers td { text-align: right; white-space: nowrap; }
.reached { color: #00693e; white-space: nowrap; }
.below { color: #b3261e; font-weight: bold; white-space: nowrap; }
tbody th + td { white-space: nowrap; } tbody th + td code { white-space: normal; }
figure { margin: 1.5rem 0; }
svg { max-width: 100%; height: auto; }
.math { font-family: serif; font-size: 1.1em; white-space: normal; }
.hat { text-decoration: overline; }
pre { background: #f5f5f5; padding: 0.8rem; }
)";

    std::string element(const std::string &tag, const std::string &text)
    {
      return "<" + tag + ">" + escape_xml(text) + "</" + tag + ">";
    }

    std::string table_row(const std::vector<std::string> &cells, const std::string &tag = "td")
    {
      std::string html = "<tr>";
      for (const std::string &cell : cells)
        html += element(tag, cell);
      return html + "</tr>\n";
    }

    std::string symbol_of(const ReportColumn &column)
    {
      return boost::algorithm::replace_all_copy(column.plain_symbol, "@", column.field);
    }

    std::string html_table(const Table &table)
    {
      std::vector<std::string> head = {table.variable, "digits"}, symbols(2);
      for (const ReportColumn *column : table.columns)
      {
        head.insert(head.end(), {column->name(), "order"});
        symbols.insert(symbols.end(), {symbol_of(*column), ""});
      }
      std::string html = R"(<div class="scroll"><table class="numbers"><thead>)" +
                         table_row(symbols, "th") + table_row(head, "th") + "</thead><tbody>\n";
      for (const auto &row : table.rows)
        html += table_row(row);
      std::string foot;
      for (const auto &row : table.predicted)
        foot += table_row(row);
      return html + "</tbody>" + (foot.empty() ? "" : "<tfoot>" + foot + "</tfoot>") +
             "</table></div>\n";
    }

    std::string verdict(const std::optional<double> observed,
                        const std::optional<Prediction> &predicted)
    {
      if (!observed)
        return "<td>no order</td>";
      if (!predicted)
        return "<td>" + fixed(*observed, 2) + ", no prediction</td>";
      const bool reached = *observed >= predicted->order - order_slack;
      const std::string start = reached ? "<td class=\"reached\">" : "<td class=\"below\">";
      const std::string verdict = reached ? " reaches " : " is below ";
      return start + fixed(*observed, 2) + verdict + general(predicted->order) +
             (predicted->is_of_symbol ? " (Fourier)" : "") + "</td>";
    }

    std::string verdicts(const Report &report, const std::vector<Refinement> &refinements)
    {
      std::vector<std::string> head = {"measure", "symbol", "meaning"};
      for (const Refinement &refinement : refinements)
        head.push_back(refinement.title());
      std::string html = "<p>The observed order on the finest mesh that gives one, against the "
                         "order that theory predicts for the corrected start, with a slack of " +
                         general(order_slack) + ".</p>\n" +
                         R"(<div class="scroll"><table><thead>)" + table_row(head, "th") +
                         "</thead><tbody>\n";
      for (const ReportColumn &column : report.columns)
      {
        if (!any_of(refinements,
                    [&](const Refinement &refinement) { return refinement.has(column); }))
          continue;
        html += "<tr>" + element("th", column.name()) + element("td", symbol_of(column)) +
                element("td", column.description);
        for (const Refinement &refinement : refinements)
          html += verdict(refinement.last_order(column), refinement.prediction(column));
        html += "</tr>\n";
      }
      return html + "</tbody></table></div>\n";
    }

    /** Whether the factors around this '*' would read as one number, a difference or a divisor. */
    bool needs_dot(const std::string &formula, const std::size_t star)
    {
      const std::size_t next = formula.find_first_not_of(' ', star + 1);
      if (next != std::string::npos &&
          std::string("0123456789.+-").find(formula[next]) != std::string::npos)
        return true;
      int depth = 0;
      for (std::size_t i = star; i-- > 0 && depth >= 0;)
      {
        if (depth == 0 && std::string("/*=;").find(formula[i]) != std::string::npos)
          return formula[i] == '/';
        depth += (formula[i] == ')' ? 1 : 0) - (formula[i] == '(' ? 1 : 0);
      }
      return false;
    }

    /** With subscripts and powers, and the usual signs for the traces. */
    std::string mathematics(const std::string &text)
    {
      static const std::map<std::string, std::array<std::string, 2>> signs = {
        {"hat", {{"<span class=\"hat\">", "</span>"}}},
        {"left", {{"(", ")<sup>−</sup>"}}},
        {"right", {{"(", ")<sup>+</sup>"}}},
        {"mean", {{"{", "}"}}},
        {"jump", {{"⟦", "⟧"}}}};
      std::string html, word;
      std::vector<std::string> closings;
      const std::string formula = std::regex_replace(text, std::regex(R"(\*\*)"), "^") + " ";
      for (std::size_t i = 0; i < formula.size(); ++i)
      {
        const char c = formula[i];
        if (c >= 'a' && c <= 'z')
        {
          word += c;
          continue;
        }
        if (c == '(')
        {
          const auto sign = signs.find(word);
          html += sign == signs.end() ? word + "(" : sign->second[0];
          closings.push_back(sign == signs.end() ? ")" : sign->second[1]);
        }
        else if (c == ')' && !closings.empty())
        {
          html += word + closings.back();
          closings.pop_back();
        }
        else if (c == '*')
          html += word + (needs_dot(formula, i) ? "·" : " ");
        else
        {
          static const std::map<char, std::string> signs = {{';', "<br>"}, {'-', "−"}};
          html += word + (signs.count(c) != 0 ? signs.at(c) : escape_xml({c}));
        }
        word.clear();
      }
      static const std::regex subscript("_([xyztn]{1,20})\\b"),
        power(R"(\^ ?(\d{1,20}(\.\d{1,20})?)(?![\w.]| ?\^))"),
        one_name(R"(\((\w{1,40})\)<sup>([^\d<]{1,3})</sup>(?! ?\^))"),
        power_of_side(R"(</sup> ?\^)");
      html = std::regex_replace(html, one_name, "$1<sup>$2</sup>");
      // The sign of a side is no sign of the exponent.
      html = std::regex_replace(html, power_of_side, "</sup>&#94;");
      return std::regex_replace(std::regex_replace(html, subscript, "<sub>$1</sub>"), power,
                                "<sup>$1</sup>");
    }

    std::string heading(const std::string &section)
    {
      return "<h2 id=\"" + section + "\">" + section + "</h2>\n";
    }

    std::string figures_of(const std::vector<Figure> &figures)
    {
      std::string html;
      for (const Figure &figure : figures)
        html += "<figure>" + figure.svg + element("figcaption", figure.caption) + "</figure>\n";
      return html;
    }

    std::string problem_section(const Report &report)
    {
      std::string html = "<div class=\"scroll\"><table>\n";
      for (const auto &[key, value] : report.problem)
      {
        const bool is_formula = key == "Equation" || key.rfind("Discretized as", 0) == 0 ||
                                lower_case(key).find("traces") != std::string::npos;
        html += "<tr>" + element("th", key) + "<td>" +
                (is_formula ? "<span class=\"math\">" + mathematics(value) + "</span>"
                            : element("code", value)) +
                "</td></tr>\n";
      }
      html += "</table></div>\n";
      for (const std::string &note : notes_of(report))
        html += element("p", note) + "\n";
      return html;
    }

    /** Of sections, each with its name. The parameters come last. */
    std::string page(const Report &report,
                     std::vector<std::pair<std::string, std::string>> sections)
    {
      sections.emplace_back("Parameters", element("pre", report.parameters));
      std::string html =
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n";
      html += element("title", report.title) + "\n<style>" + style + "</style></head><body>\n" +
              element("h1", report.title) + "\n<nav>";
      std::string body;
      for (const auto &[name, contents] : sections)
        if (!contents.empty())
        {
          html += "<a href=\"#" + name + "\">" + name + "</a> ";
          body += heading(name) + contents;
        }
      return html + "</nav>\n" + body + "\n</body></html>\n";
    }

    /** Of the last run, and of that of each swept case. */
    std::vector<Figure> pictures_of(const Report &report)
    {
      std::map<std::size_t, const RunResult *> last_runs;
      for (const RunResult &run : report.runs)
        last_runs[run.swept_case] = &run;

      std::vector<std::pair<std::string, SolutionPicture>> on_lines;
      for (const auto &[number, run] : last_runs)
        if (report.is_swept() && !run->picture.times.empty() && run->picture.y.empty())
          on_lines.emplace_back(text_of(report.cases[number]), run->picture);
      std::vector<Figure> pictures =
        on_lines.empty() ? solution_figures(report.runs.back().picture) : swept_profiles(on_lines);

      for (const ReportColumn &column : report.columns)
      {
        std::vector<Curve> curves;
        for (const auto &[number, run] : last_runs)
        {
          Curve &curve = curves.emplace_back(Curve{text_of(report.cases[number]), {}});
          for (const Row &row : run->rows)
            if (column.is_quantity() && run->rows.size() > 1 &&
                row.errors.count(column.name()) != 0)
              curve.points.emplace_back(row.time, row.errors.at(column.name()).value);
        }
        append_range(pictures, quantity_figure(column.name(), "time t", curves));
      }
      return pictures;
    }
  } // namespace

  std::string escape_xml(const std::string &text)
  {
    static const std::map<char, std::string> entities = {
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}};
    std::string escaped;
    for (const char c : text)
      if (const auto entity = entities.find(c); entity != entities.end())
        escaped += entity->second;
      else
        escaped += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
    return escaped;
  }

  std::string html_text(const Report &report, const std::vector<Figure> &figures,
                        const std::vector<Figure> &pictures)
  {
    const std::vector<Refinement> refinements = refinements_of(report);
    std::string tables;
    for (const Refinement &refinement : refinements)
    {
      tables += element("h3", refinement.title()) + "\n";
      for (const Table &table : tables_of(report, refinement, 5))
        tables += html_table(table);
    }
    const std::string plots =
      figures.empty()
        ? "<p>No error lies above the round-off floor, so there is nothing to plot.</p>\n"
        : figures_of(figures);
    std::vector<std::pair<std::string, std::string>> sections = {
      {"Problem", problem_section(report)},
      {"Orders", verdicts(report, refinements)},
      {"Plots", plots},
      {"Tables", tables}};
    sections.emplace(figures.empty() ? sections.begin() : sections.end(), "Solution",
                     figures_of(pictures));
    return page(report, sections);
  }

  std::string html_of_answer(const Report &report,
                             const std::vector<std::vector<std::string>> &rows,
                             const std::vector<Figure> &pictures)
  {
    std::string table =
      R"(<div class="scroll"><table><thead>)" + table_row(rows[0], "th") + "</thead><tbody>\n";
    for (std::size_t i = 1; i < rows.size(); ++i)
      table += table_row(rows[i]);
    return page(report, {{"Answer", rows.size() > 1 ? table + "</tbody></table></div>\n" : ""},
                         {"Solution", figures_of(pictures)},
                         {"Problem", problem_section(report)}});
  }

  void write_report(const Report &report, const std::filesystem::path &directory)
  {
    const std::vector<Figure> figures = make_figures(report);
    const std::vector<Figure> pictures = pictures_of(report);
    for (const std::vector<Figure> *list : {&figures, &pictures})
      for (const Figure &figure : *list)
        replace_file(directory / figure.file_name, figure.svg);
    for (const RunResult &run : report.runs)
      if (!run.picture.csv.empty())
        replace_file(directory / ("solution" + run.picture.suffix + ".csv"), run.picture.csv);
    replace_file(directory / "tables.md", markdown_text(report));
    replace_file(directory / "tables.tex", latex_text(report));
    replace_file(directory / "report.html", html_text(report, figures, pictures));
  }
} // namespace SuperLDG::internal
