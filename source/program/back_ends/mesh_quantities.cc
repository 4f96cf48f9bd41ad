// Output/Quantities on a general mesh.

#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/evaluator.h>
#include <superldg/schemes/any_mesh/mesh_system.h>

#include "mesh_back_end.h"

namespace SuperLDG::internal
{
  namespace
  {
    using Kind = MeshReduction::Kind;

    void require_no_field(const Expression &expression)
    {
      if (uses_fields(expression) || uses(expression, Variable::geometry) ||
          uses(expression, Variable::normal) ||
          (expression.nodes().back().variables & space_bits) != 0)
        throw InputError("it varies in space. Put at(), integral() or the like around it");
    }

    /** Calls @p visit with each reduction that an expression holds, at any depth. */
    void for_each_reduction(const Expression &expression, const MeshStudy &study,
                            const std::function<void(unsigned int number)> &visit)
    {
      for (const unsigned int variable : expression.state_variables())
        if (const auto [kind, index] = Variable::with_number(variable);
            kind == Variable::placeholder)
        {
          visit(index);
          for_each_reduction(study.reductions[index].argument, study, visit);
        }
    }

    bool holds_event(const Expression &expression, const MeshStudy &study)
    {
      bool holds = false;
      for_each_reduction(expression, study, [&](const unsigned int number) {
        holds = holds || study.reductions[number].kind == Kind::when;
      });
      return holds;
    }

    bool is_of_events_alone(const Expression &expression, const MeshStudy &study)
    {
      return expression.depends_on_state() && !expression.depends_on(time_variable) &&
             all_of(expression.state_variables(), [&](const unsigned int variable) {
               return study.reductions.at(Variable::with_number(variable).index).kind == Kind::when;
             });
    }

    double number_from(const Expression &argument)
    {
      if (!argument.is_constant())
        throw InputError("on a general mesh, a place or a boundary id must be a constant");
      return constant_value<double>(argument);
    }

    /** @p arguments are those after the expression. */
    MeshReduction checked(MeshReduction reduction, const std::vector<Expression> &arguments,
                          const MeshStudy &study)
    {
      for (std::size_t d = 0; d < arguments.size() && reduction.kind == Kind::at; ++d)
        reduction.place[d] = number_from(arguments[d]);
      if (reduction.kind != Kind::at && !arguments.empty())
      {
        const double id = number_from(arguments[0]);
        if (!std::binary_search(study.source->boundary_ids.begin(),
                                study.source->boundary_ids.end(), id))
          throw InputError("the mesh has no boundary id " + general(id));
        reduction.boundary_id = static_cast<unsigned int>(id);
      }
      if (reduction.kind != Kind::boundary_integral && uses(reduction.argument, Variable::normal))
        throw InputError("the normal is known only in boundary_integral()");
      for (unsigned int c = 0; c < study.form.n_unknowns(); ++c)
        if (!derivative_by(reduction.argument, Variable::rate, c).is_zero() &&
            !uses(study.form.source[c], Variable::rate))
          throw InputError("only the rate of an unknown that evolves is known");
      if (reduction.kind == Kind::when &&
          (study.problem.is_steady || holds_event(reduction.argument, study)))
        throw InputError("a steady problem has no events, and when() cannot stand inside when()");
      return reduction;
    }
  } // namespace

  void MeshBackEnd::read_quantities(const EntryReader &entries, Statement &statement)
  {
    const std::string path = "Output/Quantities";
    MeshSystem system(statement.form, path);
    Symbols symbols = statement.symbols(entries.constants);
    Grammar grammar =
      statement.grammar_of_side(variables_for(Variable::normal, statement.dim), symbols);
    bool compares = false;
    for (const char *name : {"exact", "error"})
      grammar.functions[name] =
        [&compares, plain = grammar.functions[name]](const std::vector<Expression> &x) {
          compares = true;
          return plain(x);
        };
    std::set<unsigned int> of_other_times; // the events, and the histories but for initial()
    const auto add_in_time = [&](const std::string &name, const Expression &argument) {
      require_no_field(argument);
      for_each_reduction(argument, *study, [&](const unsigned int number) {
        if (of_other_times.count(number) != 0)
          throw InputError(misplaced_history);
        if (study->reductions[number].kind == Kind::mode)
          throw InputError(misplaced_mode);
      });
      if (name != "initial")
        of_other_times.insert(study->reductions.size() - 1);
      if (name == "when")
        return;
      if (study->problem.is_steady)
        throw InputError("a steady problem has no past");

      QuantityHistory &history = quantities.histories.emplace_back(
        QuantityHistory{QuantityHistory::kinds().at(name), {}, statement.domain.box()});
      history.add_part(argument);
      for_each_reduction(argument, *study, [&](const unsigned int number) {
        history.add_part(study->reductions[number].argument);
      });
    };

    const auto define = [&](const std::string &name, const Kind kind, const std::size_t least,
                            const std::size_t most) {
      grammar.functions[name] =
        with_arguments(least, most, [&, name, kind](const std::vector<Expression> &x) {
          const auto of_real = [&](const Expression &argument) {
            study->problem.border.require_known(argument);
            study->reductions.push_back(
              checked({kind, system.in_integrand(argument, "its argument")},
                      {x.begin() + 1, x.end()}, *study));
            if (kind >= Kind::when)
              add_in_time(name, study->reductions.back().argument);
            if (kind == Kind::mode)
              quantities.want_mode(argument);
            study->reductions.back().is_frequency = name == "frequency";
            return variable_for(Variable::placeholder, study->reductions.size() - 1);
          };
          Notation &notation = statement.form.notation;
          notation.require_number(x[0], "its argument");
          const bool is_linear =
            kind < Kind::maximum || name == "initial" || name == "time_integral";
          if (!is_linear || notation.vanishes(complex_parts(x[0])[1]))
            return of_real(notation.real_value(x[0], "its argument"));
          return by_complex_parts(x[0], of_real);
        });
    };
    define("at", Kind::at, statement.dim + 1, statement.dim + 1);
    define("integral", Kind::integral, 1, 1);
    define("boundary_integral", Kind::boundary_integral, 1, 2);
    define("maximum", Kind::maximum, 1, 2);
    define("minimum", Kind::minimum, 1, 2);
    define("when", Kind::when, 1, 1);
    define("growth_rate", Kind::mode, 1, 1);
    define("frequency", Kind::mode, 1, 1);
    for (const char *name : {"delta", "left", "right", "mean", "jump"})
      grammar.functions.erase(name);
    for (const auto &history : QuantityHistory::kinds())
      define(history.first, Kind::history, 1, 1);
    for (const char *name : {"face_integral", "gauss", "lobatto", "radau_left", "radau_right"})
      grammar.functions[name] = [](const std::vector<Expression> & /*x*/) -> Expression {
        throw InputError("it is for boxes. A general mesh has at, integral, boundary_integral, "
                         "maximum, minimum and when");
      };

    quantities.read(
      entries.text(path), entries.prefix(path), symbols, grammar, [&](const Quantity &written) {
        statement.form.notation.require_number(written.expression, "its value");
        const Expression &expression =
          study->quantities.emplace_back(system.in_integrand(written.expression, "its value"));
        require_no_field(expression);
        study->problem.border.require_known(expression);
        bool holds_modes = false;
        for_each_reduction(expression, *study, [&](const unsigned int number) {
          holds_modes = holds_modes || study->reductions[number].kind == Kind::mode;
        });
        quantities.list.push_back({written.name, written.text, 0, std::exchange(compares, false),
                                   false, holds_event(expression, *study),
                                   is_of_events_alone(expression, *study), holds_modes});
      });
  }
} // namespace SuperLDG::internal
