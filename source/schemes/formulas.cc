// A scheme as the report prints it.
#include <superldg/base/faces.h>

#include "scheme_checks.h"

namespace SuperLDG::internal
{
  std::vector<std::pair<std::string, std::string>> formulas_of(StrongForm &form)
  {
    Notation &notation = form.notation;
    std::vector<std::pair<std::string, std::string>> lines;
    const auto add = [&lines](const std::string &label, const std::string &text) {
      const auto line = std::find_if(lines.begin(), lines.end(),
                                     [&](const auto &other) { return other.first == label; });
      if (line == lines.end())
        lines.emplace_back(label, text);
      else if (line->second.find(text) == std::string::npos)
        line->second += "; " + text;
    };
    const auto add_value = [&](const std::string &head, const FaceValue &value,
                               const unsigned int d) {
      add(d == 0 ? "Traces" : std::string("Traces ") + "xyz"[d],
          head + " = " + notation.text(value.inner));
      for (unsigned int face = 2 * d; face < 2 * d + 2 && !form.periodic[d]; ++face)
      {
        const Expression with_data = notation.rewritten(
          value.side[face % 2], [&](const WrittenVariable &written, const Expression &itself) {
            return written.kind == Variable::datum ? form.data[written.index].value.derivative(
                                                       time_variable, written.order[time_variable])
                                                   : itself;
          });
        add(face_names[face] + std::string(" traces"), head + " = " + notation.text(with_data));
      }
    };

    for (unsigned int field = 0; field < form.equations.size(); ++field)
    {
      const FormEquation &equation = form.equations[field];
      const std::string &name = notation.field_names[field];
      add("Discretized as", field < form.n_unknowns
                              ? "0 = " + notation.text(form.sum_of(equation) + equation.free_term)
                              : name + " = " + notation.text(form.definitions[field]));
      for (const FormTerm &term : equation.terms)
        for (unsigned int i = 0; i < term.hats.size(); ++i)
          add_value("hat(" + notation.text(notation.derivative(term.argument, term.direction, i)) +
                      ")",
                    term.hats[i], term.direction);
      for (const FaceTerm &term : equation.face_terms)
        if (term.test_order == 0)
          add_value("added flux of " + name, term.value, term.direction);
    }
    for (unsigned int i = 0; i < form.data.size(); ++i)
      if (const std::string name = "g" + std::to_string(i + 1); any_of(
            lines, [&](const auto &line) { return line.second.find(name) != std::string::npos; }))
        add("Data", name + " = " + notation.text(form.data[i].value));
    return lines;
  }
} // namespace SuperLDG::internal
