#include <superldg/base/text.h>
#include <superldg/expression/complex_parts.h>
#include <superldg/expression/functions.h>
#include <superldg/form/strong/principal_part.h>

namespace SuperLDG::internal
{
  namespace
  {
    class EquationReader
    {
    public:
      EquationReader(const std::string &text, const std::string &place, Symbols symbols,
                     StrongForm &form, Grammar grammar)
        : items(split_list(text, ';'))
        , place(place)
        , symbols(std::move(symbols))
        , form(form)
        , notation(form.notation)
        , grammar(std::move(grammar))
      {
        this->grammar.functions["explicit"] =
          with_arguments(1, 1, [this](const std::vector<Expression> &x) {
            return notation.holds_fields(x[0]) ? notation.call("explicit", x) : x[0];
          });
      }

      FurtherEquations read(const std::vector<bool> &is_complex)
      {
        name_fields();
        while (!parse_items())
        {}
        if (sums.size() != is_complex.size())
          refuse_count(is_complex);

        FurtherEquations further;
        for (std::size_t i = 0; i < sums.size(); ++i)
        {
          const std::string number = "equation " + std::to_string(i + 1);
          const bool is_of_field = form.equations.size() < form.n_unknowns;
          const Expression factor =
            is_of_field && is_complex[i] ? factor_for(sums[i], form.equations.size()) : 1;
          const Expression sum = (factor * sums[i]).named(sums[i].name());
          const auto [re, im] = complex_parts(sum);
          if (is_of_field)
            further.factors.push_back(factor);
          for (const Expression &part :
               is_complex[i] ? std::vector{re, im}
                             : std::vector{notation.real_value(sum, place + ": " + number)})
            if (!is_of_field)
              further.of_scalars.push_back(part);
            else if (notation.holds_fields(part))
              form.equations.push_back(form.split(part));
            else
              fail(number + " holds no unknown.");
        }
        for (std::size_t field = form.n_unknowns; field < form.definitions.size(); ++field)
          form.equations.push_back(form.split(form.definitions[field]));
        return further;
      }

    private:
      [[noreturn]] void fail(const std::string &reason) const
      {
        throw InputError(place + ": " + reason);
      }

      [[noreturn]] void refuse_count(const std::vector<bool> &is_complex) const
      {
        std::size_t n_stated = 0;
        for (unsigned int c = 0; c < form.n_unknowns; ++n_stated)
          c += is_complex[n_stated] ? 2 : 1;
        const std::size_t n_scalars = is_complex.size() - n_stated;
        fail("it has " + std::to_string(sums.size()) +
             " equation(s) beside the definitions of new names, but Problem/Unknowns names " +
             std::to_string(n_stated) +
             (n_scalars == 0 ? ""
                             : " and Problem/Scalars " + std::to_string(n_scalars) +
                                 ". Each scalar needs one, after those of the unknowns") +
             ".");
      }

      Expression new_field(const std::string &name)
      {
        notation.field_names.push_back(name);
        return notation.jet(notation.field_names.size() - 1);
      }

      /** A new name on the left defines a field, which any of the equations may use. */
      void name_fields()
      {
        constexpr std::size_t max_named_fields = 64;
        for (std::size_t i = 0; i < items.size(); ++i)
        {
          const std::string name = trim(items[i].substr(0, items[i].find('=')));
          const std::size_t bar = name.rfind('_');
          const bool is_derivative = bar != std::string::npos && bar > 0 &&
                                     name.find_first_not_of("xyzt", bar + 1) == std::string::npos;
          if (form.names.count(name) != 0)
            fail("'" + name + "' is defined twice.");
          if (!is_name(name) || is_derivative || symbols.count(name) != 0 ||
              items[i].find('=') == std::string::npos)
            continue;
          if (is_reserved_function(name) || form.names.size() == max_named_fields)
            fail("'" + name + "' is the name of a function, or a field beyond the limit of " +
                 std::to_string(max_named_fields) + ".");
          name_of_item[i] = name;
          symbols[name] = form.names[name] = new_field(name);
        }
      }

      /** The real field of this name gets a second one beside it. */
      void make_complex(const std::string &name)
      {
        const Expression re = form.names.at(name), im = new_field(name + complex_suffixes[1]);
        notation.field_names[notation.written_as(re)->index] = name + complex_suffixes[0];
        form.names.erase(name);
        form.names.insert({{name + complex_suffixes[0], re}, {name + complex_suffixes[1], im}});
        symbols[name] = complex_number(re, im);
      }

      /** False if a named field turns out to be complex, so that all must be read again. */
      bool parse_items()
      {
        sums.clear();
        form.definitions.resize(notation.field_names.size());
        for (std::size_t i = 0; i < items.size(); ++i)
        {
          const auto [left, right] = parse_relation(items[i], symbols, place, grammar);
          const auto name = name_of_item.find(i);
          const Expression sum =
            (name == name_of_item.end() ? right - left : right).named("Problem/Equation");
          notation.require_number(sum, place);
          if (name == name_of_item.end())
          {
            sums.push_back(sum);
            continue;
          }
          const std::array<Expression, 2> fields = complex_parts(left), values = complex_parts(sum);
          if (!is_complex(left) && !notation.vanishes(values[1]))
          {
            make_complex(name->second);
            return false;
          }
          for (unsigned int part = 0; part < (is_complex(left) ? 2U : 1U); ++part)
            form.definitions[notation.written_as(fields[part])->index] = values[part];
        }
        return true;
      }

      /** It makes the factor of the leading derivative of unknown @p c real, so that each part of
       * the equation belongs to that part of the unknown. */
      Expression factor_for(const Expression &sum, const unsigned int c)
      {
        const Expression in_jets = notation.expanded(notation.without_marks(sum));
        std::vector<MultiIndex> leading = {along(time_variable, 2), along(time_variable, 1)};
        for (unsigned int order = max_order_in_space + 1; order-- > 0;)
          leading.push_back(along(0, order));
        for (const MultiIndex &order : leading)
        {
          const auto [re, im] =
            complex_parts(in_jets.derivative(number_of(notation.jet(c, order))));
          if (re.is_zero() && !im.is_zero())
            return complex_number(0, 1);
          if (!re.is_zero())
            return re.is_constant() && im.is_constant() ? complex_number(1, -im / re) : 1;
        }
        return 1;
      }

      const std::vector<std::string> items;
      const std::string &place;
      Symbols symbols;
      StrongForm &form;
      Notation &notation;
      Grammar grammar;
      std::map<std::size_t, std::string> name_of_item; ///< For those that define a field.
      std::vector<Expression> sums;                    ///< Of the others.
    };
  } // namespace

  FurtherEquations read_equation(const std::string &text, const std::string &place, Symbols symbols,
                                 StrongForm &form, Grammar grammar,
                                 const std::vector<bool> &is_complex)
  {
    return EquationReader(text, place, std::move(symbols), form, std::move(grammar))
      .read(is_complex);
  }
} // namespace SuperLDG::internal
