#include <superldg/base/text.h>
#include <superldg/program/report/table.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <sstream>

namespace SuperLDG::internal
{
  namespace
  {
    /** Plain pdflatex knows few characters beyond ASCII, so those appear by their code. */
    std::string escape_latex(const std::string &text, const bool may_break = false)
    {
      static const std::map<char32_t, std::string> special = {{'\\', "\\textbackslash{}"},
                                                              {'^', "\\textasciicircum{}"},
                                                              {'~', "\\textasciitilde{}"},
                                                              {'<', "\\textless{}"},
                                                              {'>', "\\textgreater{}"},
                                                              {'|', "\\textbar{}"},
                                                              {'{', "\\{"},
                                                              {'}', "\\}"},
                                                              {'$', "\\$"},
                                                              {'&', "\\&"},
                                                              {'#', "\\#"},
                                                              {'%', "\\%"},
                                                              {'_', "\\_"},
                                                              {'[', "{[}"},
                                                              {']', "{]}"}};
      std::ostringstream out;
      for (const char32_t c : boost::locale::conv::utf_to_utf<char32_t>(text))
        if (const auto entry = special.find(c); entry != special.end())
          out << entry->second;
        else if (c < ' ' || c > '~')
          out << "(U+" << std::hex << std::uppercase << static_cast<unsigned int>(c) << ")";
        else
          out << static_cast<char>(c)
              << (may_break && (c == '+' || c == '*' || c == '-') ? "\\allowbreak{}%\n" : "");
      return out.str();
    }

    /** "1.23e-05" becomes $1.23\times10^{-5}$. */
    std::string latex_number(const std::string &text)
    {
      if (text.empty() || text == "theory")
        return text;
      if (text == "-")
        return "--";
      const std::size_t e = text.find('e');
      if (e == std::string::npos)
        return "$" + text + "$";
      return "$" + text.substr(0, e) + "\\times10^{" +
             std::to_string(std::stoi(text.substr(e + 1))) + "}$";
    }

    /** The column of digits is left out: it is of no interest in a paper. */
    std::string latex_row(const std::vector<std::string> &cells)
    {
      std::string line = " & " + latex_number(cells[0]);
      for (std::size_t i = 2; i < cells.size(); ++i)
        line += " & " + latex_number(cells[i]);
      return line + " \\\\\n";
    }

    /** u, q, q_x, or for the unknown v of a system v and q^v. */
    std::string field_symbol(const std::string &field)
    {
      const auto name = [](const std::string &text) {
        return text.size() == 1 && text != "_" ? text : "\\textit{" + escape_latex(text) + "}";
      };
      const std::size_t end = std::min(field.find('_'), field.size());
      if (field[0] != 'q' || end > 2 || (end == 2 && (field[1] < 'x' || field[1] > 'z')))
        return name(field);
      if (field == "q")
        return field;
      const std::string subscript = end == 2 ? "_" + field.substr(1, 1) : "";
      const std::string superscript =
        end < field.size() ? "^{" + name(field.substr(end + 1)) + "}" : "";
      return "{q" + subscript + superscript + "}";
    }

    std::string latex_symbol(const ReportColumn &column)
    {
      return column.symbol.empty() ? "\\texttt{" + escape_latex(column.name()) + "}"
                                   : "$" +
                                       boost::algorithm::replace_all_copy(
                                         column.symbol, "@", field_symbol(column.field)) +
                                       "$";
    }

    /** The same measures of the same runs, with a block for each degree. */
    struct PaperTable
    {
      std::string circumstances;
      std::vector<std::pair<unsigned int, Table>> blocks;
      std::size_t n_lines = 0;
    };

    std::vector<PaperTable> paper_tables(const Report &report)
    {
      constexpr std::size_t lines_on_a_page = 40;
      std::vector<PaperTable> tables;
      std::map<std::string, std::vector<std::size_t>> by_circumstances;
      for (const Sweep &sweep : sweeps_of(report))
      {
        const std::string circumstances = sweep.circumstances();
        std::vector<std::size_t> &alike = by_circumstances[circumstances];
        for (const Table &table : tables_of(report, sweep, 3))
        {
          auto home = std::find_if(alike.begin(), alike.end(), [&](const std::size_t other) {
            return tables[other].blocks[0].second.columns == table.columns &&
                   tables[other].n_lines + table.rows.size() < lines_on_a_page;
          });
          if (home == alike.end())
          {
            home = alike.insert(home, tables.size());
            tables.push_back({circumstances, {}});
          }
          tables[*home].blocks.emplace_back(sweep.finest().degree, table);
          tables[*home].n_lines += table.rows.size() + 2;
        }
      }
      return tables;
    }

    std::string latex_table(const Report &report, const PaperTable &paper)
    {
      const std::vector<const ReportColumn *> &columns = paper.blocks[0].second.columns;
      std::string names, rules,
        head = report.is_in_time ? "    $k$ & $\\Delta t$" : "    $k$ & $N$", key;
      for (std::size_t i = 0; i < columns.size(); ++i)
      {
        names += " & \\multicolumn{2}{c}{" + latex_symbol(*columns[i]) + "}";
        rules +=
          " \\cmidrule(lr){" + std::to_string(2 * i + 3) + "-" + std::to_string(2 * i + 4) + "}";
        head += " & error & order";
        key += (i == 0 ? " " : "; ") + latex_symbol(*columns[i]) + ": " +
               escape_latex(columns[i]->description);
      }
      std::string text =
        "\\begin{table}[!htbp]\n  \\centering\\small\n  \\caption{Errors and observed orders for " +
        escape_latex(report.scheme + "; " + paper.circumstances) + ".\n   " + key +
        ".}\n  \\begin{tabular}{rr" + std::string(2 * columns.size(), 'r') +
        "}\n    \\toprule\n    &" + names + " \\\\\n   " + rules + "\n" + head + " \\\\\n";
      for (const auto &[degree, table] : paper.blocks)
      {
        text += "    \\midrule\n";
        for (const auto &row : table.rows)
          text += "    " + (&row == table.rows.data() ? "$" + std::to_string(degree) + "$" : "") +
                  latex_row(row);
        if (!table.predicted.empty())
          text += "    " + latex_row(table.predicted);
      }
      return text + "    \\bottomrule\n  \\end{tabular}\n\\end{table}\n\n";
    }
  } // namespace

  std::string latex_text(const Report &report)
  {
    std::string text =
      "% A complete document. Each table environment needs only the booktabs package.\n"
      "\\documentclass{article}\n\\usepackage[margin=25mm]{geometry}\n\\usepackage{booktabs}\n"
      "\\setlength{\\belowcaptionskip}{6pt}\n\\begin{document}\n\\raggedright\n\n";
    text += "\\section*{" + escape_latex(report.title) + "}\n\n";
    for (const auto &[key, value] : report.problem)
      text +=
        "\\textbf{" + key + ":} \\texttt{" + escape_latex(value, value.size() > 60) + "}\\par\n";
    for (const std::string &note : notes_of(report))
      text += "\n\\medskip\n" + escape_latex(note) + "\n";
    text += "\n";
    std::size_t count = 0;
    for (const PaperTable &table : paper_tables(report)) // LaTeX holds only so many floats
      text += latex_table(report, table) + (++count % 12 == 0 ? "\\clearpage\n\n" : "");
    return text + "\\end{document}\n";
  }
} // namespace SuperLDG::internal
