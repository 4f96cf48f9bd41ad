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
      if (text.empty() || text == "theory" || text == "Fourier")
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

    /** "$\\varepsilon = 10^{-4}$". */
    std::string latex_values(const SweptValues &values)
    {
      static const std::set<std::string> greek = {
        "alpha", "beta", "gamma", "delta", "zeta", "eta", "theta", "kappa", "lambda", "mu",
        "nu",    "xi",   "rho",   "sigma", "tau",  "phi", "chi",   "psi",   "omega"};
      std::vector<std::string> parts;
      for (const auto &[name, value] : values)
      {
        std::string symbol =
          greek.count(name) != 0 ? "\\" + name : "\\textit{" + escape_latex(name) + "}";
        if (name == "eps" || name == "epsilon")
          symbol = "\\varepsilon";
        constexpr double least_plain = 0.05; // smaller values are written with a power of ten
        const double exponent = value == 0 ? 0 : std::floor(std::log10(std::abs(value)) + 1e-9);
        const std::string mantissa = general(value / std::pow(10., exponent), 10);
        const bool is_plain = value == 0 || (std::abs(value) >= least_plain && exponent < 4);
        const std::string power =
          (mantissa == "1" ? "" : mantissa + "\\times") + "10^{" + general(exponent) + "}";
        parts.push_back(symbol + " = " + (is_plain ? general(value, 10) : power));
      }
      return "$" + join(parts, ",\\ ") + "$";
    }

    /** Gives each of these rows two further cells, from the row of the @p others with its label. */
    void add_beside(std::vector<std::vector<std::string>> &rows,
                    const std::vector<std::vector<std::string>> &others, const std::size_t n_before)
    {
      for (const std::vector<std::string> &other : others)
      {
        auto own = std::find_if(rows.begin(), rows.end(),
                                [&](const auto &row) { return row[0] == other[0]; });
        if (own == rows.end())
          own = rows.insert(own, {other[0]});
        own->resize(2 + 2 * n_before);
        own->insert(own->end(), other.begin() + 2, other.end());
      }
      for (std::vector<std::string> &row : rows)
        row.resize(4 + 2 * n_before);
    }

    /** One measure for several swept values, each with its head. */
    Table side_by_side(const std::vector<Refinement> &cases, const ReportColumn &column)
    {
      Table all;
      for (const Refinement &refinement : cases)
      {
        const Table own = make_table(refinement, {&column});
        add_beside(all.rows, own.rows, all.columns.size());
        add_beside(all.predicted, own.predicted, all.columns.size());
        all.columns.push_back(&column);
        all.measures.push_back(latex_values(refinement.finest().swept));
      }
      return all;
    }

    /** Of one degree, each with its circumstances. The heads of their columns are in LaTeX. */
    std::vector<PaperTable> blocks_of(const Report &report)
    {
      constexpr std::size_t columns_on_a_page = 3;
      std::vector<PaperTable> blocks;
      std::map<std::pair<std::string, unsigned int>, std::vector<Refinement>> swept;
      for (const Refinement &refinement : refinements_of(report))
      {
        const unsigned int degree = refinement.finest().degree;
        if (report.is_swept())
        {
          swept[{refinement.circumstances(), degree}].push_back(refinement);
          continue;
        }
        for (Table &table : tables_of(report, refinement, columns_on_a_page))
        {
          table.measures = mapped<std::string>(
            table.columns, [](const ReportColumn *column) { return latex_symbol(*column); });
          blocks.push_back({refinement.circumstances(), {{degree, table}}});
        }
      }

      constexpr std::size_t values_on_a_page = 4;
      for (const ReportColumn &column : report.columns)
        for (const auto &[key, cases] : swept)
          for (std::size_t first = 0; first < cases.size(); first += values_on_a_page)
          {
            const std::vector<Refinement> part(cases.begin() + first,
                                               cases.begin() +
                                                 std::min(first + values_on_a_page, cases.size()));
            if (any_of(part, [&](const Refinement &own) { return own.has(column); }))
              blocks.push_back({key.first, {{key.second, side_by_side(part, column)}}});
          }
      return blocks;
    }

    std::vector<PaperTable> paper_tables(const Report &report)
    {
      constexpr std::size_t lines_on_a_page = 40;
      std::vector<PaperTable> tables;
      for (const PaperTable &single : blocks_of(report))
      {
        const Table &table = single.blocks[0].second;
        auto home = std::find_if(tables.begin(), tables.end(), [&](const PaperTable &other) {
          const Table &first = other.blocks[0].second;
          return other.circumstances == single.circumstances && first.columns == table.columns &&
                 first.measures == table.measures &&
                 other.n_lines + table.rows.size() < lines_on_a_page;
        });
        if (home == tables.end())
          home = tables.insert(home, {single.circumstances, {}});
        home->blocks.push_back(single.blocks[0]);
        home->n_lines += table.rows.size() + 2;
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
        names += " & \\multicolumn{2}{c}{" + paper.blocks[0].second.measures[i] + "}";
        rules +=
          " \\cmidrule(lr){" + std::to_string(2 * i + 3) + "-" + std::to_string(2 * i + 4) + "}";
        head += " & error & order";
        if (i == 0 || columns[i] != columns[0])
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
        for (const auto &row : table.predicted)
          text += "    " + latex_row(row);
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
      text += "\\textbf{" + escape_latex(key) + ":} \\texttt{" +
              escape_latex(value, value.size() > 60) + "}\\par\n";
    for (const std::string &note : notes_of(report))
      text += "\n\\medskip\n" + escape_latex(note) + "\n";
    text += "\n";
    std::size_t count = 0;
    for (const PaperTable &table : paper_tables(report)) // LaTeX holds only so many floats
      text += latex_table(report, table) + (++count % 12 == 0 ? "\\clearpage\n\n" : "");
    return text + "\\end{document}\n";
  }
} // namespace SuperLDG::internal
