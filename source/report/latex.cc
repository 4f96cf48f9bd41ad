#include <superldg/base/text.h>
#include <superldg/report/table.h>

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
      std::string line = "    " + latex_number(cells[0]);
      for (std::size_t i = 2; i < cells.size(); ++i)
        line += " & " + latex_number(cells[i]);
      return line + " \\\\\n";
    }

    std::string latex_table(const Table &table)
    {
      std::string names, rules, head = "    $N$";
      for (std::size_t i = 0; i < table.measures.size(); ++i)
      {
        names += " & \\multicolumn{2}{c}{\\texttt{" + escape_latex(table.measures[i]) + "}}";
        rules +=
          " \\cmidrule(lr){" + std::to_string(2 * i + 2) + "-" + std::to_string(2 * i + 3) + "}";
        head += " & error & order";
      }
      std::string text =
        "\\begin{table}[!htbp]\n  \\centering\\small\n  \\caption{Errors and observed orders for " +
        escape_latex(table.title) + ".}\n  \\begin{tabular}{r" +
        std::string(2 * table.measures.size(), 'r') + "}\n    \\toprule\n   " + names +
        " \\\\\n   " + rules + "\n" + head + " \\\\\n    \\midrule\n";
      for (const auto &row : table.rows)
        text += latex_row(row);
      if (!table.predicted.empty())
        text += "    \\midrule\n" + latex_row(table.predicted);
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
    for (const Sweep &sweep : sweeps_of(report))
    {
      for (const Table &table : tables_of(report, sweep, 3))
        text += latex_table(table);
      text += "\\clearpage\n\n"; // LaTeX holds only so many floats
    }
    return text + "\\end{document}\n";
  }
} // namespace SuperLDG::internal
