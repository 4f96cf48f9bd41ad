#include <superldg/base/text.h>
#include <superldg/expression/functions.h>
#include <superldg/expression/parser.h>

#include <algorithm>
#include <set>

namespace SuperLDG::internal
{
  namespace
  {
    bool is_digit(const char c)
    {
      return c >= '0' && c <= '9';
    }

    /** Bytes beyond ASCII count as letters, so that a constant may have a Greek name. */
    bool is_letter(const char c)
    {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
    }

    /** MATLAB's elementwise operators. A space takes the dot's place, so that columns stay. */
    std::string without_elementwise_dots(std::string text)
    {
      for (std::size_t i = 0; i + 1 < text.size(); ++i)
        if (text[i] == '.' && (text[i + 1] == '*' || text[i + 1] == '/' || text[i + 1] == '^'))
          text[i] = ' ';
      return text;
    }

    /** Recursive descent, from the loosest binding to the tightest. */
    class Parser
    {
    public:
      Parser(const std::string &typed, const Symbols &symbols, const std::string &name,
             const Grammar &grammar)
        : text(without_elementwise_dots(plain_characters(typed)))
        , symbols(symbols)
        , name(name)
        , grammar(grammar)
      {
        if (text.size() > max_expression_length)
          throw InputError(name + ": the expression is longer than the limit of " +
                           std::to_string(max_expression_length) + " characters.");
      }

      /** Up to an equals sign, which it passes. */
      Expression left_side()
      {
        const int result = conditional();
        expect("=");
        return graph.extract(result).named(name);
      }

      Expression parse()
      {
        const int result = conditional();
        if (peek() == ')')
          fail("this ')' has no '('");
        if (peek() == ',')
          fail("one value is expected here, not a list; the decimal mark is '.'");
        if (peek() == '=')
          fail("'=' is not an operator; to compare, write '=='");
        if (position < text.size())
          fail("unexpected character");
        return graph.extract(result).named(name);
      }

    private:
      [[noreturn]] void fail(const std::string &reason) const
      {
        const std::size_t from = position > 60 ? position - 60 : 0;
        throw InputError(name + ", column " + std::to_string(position + 1) + ": " + reason +
                         "\n    " + abbreviate(text.substr(from)) + "\n    " +
                         std::string(position - from, ' ') + "^");
      }

      char peek()
      {
        while (text[position] == ' ')
          ++position;
        return text[position];
      }

      bool accept(const std::string &token)
      {
        peek();
        if (text.compare(position, token.size(), token) != 0)
          return false;
        position += token.size();
        return true;
      }

      void expect(const std::string &token)
      {
        if (!accept(token))
          fail("'" + token + "' is missing");
      }

      int nested(int (Parser::*rule)())
      {
        if (++nesting > max_expression_nesting)
          fail("the nesting is deeper than the limit of " + std::to_string(max_expression_nesting));
        const int result = (this->*rule)();
        --nesting;
        return result;
      }

      int choose(const int condition, const int if_true, const int if_false)
      {
        return graph.apply(Operation::select, condition, if_true, if_false);
      }
      int truth(const int a) { return choose(a, graph.integer(1), graph.integer(0)); }
      int negation(const int a) { return choose(a, graph.integer(0), graph.integer(1)); }

      int conditional()
      {
        const int condition = disjunction();
        if (!accept("?"))
          return condition;
        const int if_true = nested(&Parser::conditional);
        expect(":");
        return choose(condition, if_true, nested(&Parser::conditional));
      }

      int disjunction()
      {
        int left = conjunction();
        while (accept("||") || accept("|"))
          left = choose(left, graph.integer(1), truth(conjunction()));
        return left;
      }

      int conjunction()
      {
        int left = comparison();
        while (accept("&&") || accept("&"))
          left = choose(left, truth(comparison()), graph.integer(0));
        return left;
      }

      int comparison()
      {
        const int left = sum();
        int result = left;
        if (accept("<="))
          result = negation(graph.apply(Operation::less, sum(), left));
        else if (accept(">="))
          result = negation(graph.apply(Operation::less, left, sum()));
        else if (accept("<"))
          result = graph.apply(Operation::less, left, sum());
        else if (accept(">"))
          result = graph.apply(Operation::less, sum(), left);
        else if (accept("=="))
          result = graph.apply(Operation::equal, left, sum());
        else if (accept("!="))
          result = negation(graph.apply(Operation::equal, left, sum()));
        if (peek() == '<' || peek() == '>')
          fail("comparisons do not chain; write 'a < x && x < b'");
        return result;
      }

      int sum()
      {
        for (int left = product();;)
          if (accept("+"))
            left = graph.add(left, product());
          else if (accept("-"))
            left = graph.subtract(left, product());
          else
            return left;
      }

      int product()
      {
        for (int left = signed_power();;)
          if (accept("*"))
            left = graph.multiply(left, signed_power());
          else if (accept("/"))
            left = graph.divide(left, signed_power());
          else
            return left;
      }

      /** -x^2 is -(x^2), and 2^3^2 is 2^(3^2). */
      int signed_power()
      {
        if (accept("-"))
          return graph.negate(nested(&Parser::signed_power));
        if (accept("+"))
          return nested(&Parser::signed_power);
        peek();
        const std::size_t start = position;
        const int base = with_subscripts(operand());
        if (is_letter(peek()) || is_digit(peek()) || peek() == '(')
        {
          const std::string left = abbreviate(trim(text.substr(start, position - start)));
          fail("an operator is missing; for a product write '" + left + "*" +
               (peek() == '(' ? "(...)" : next_word()) + "'");
        }
        if (accept("^") || accept("**"))
          return graph.apply(Operation::power, base, nested(&Parser::signed_power));
        return base;
      }

      /** Marks an InputError of @p work at the place @p start. */
      template <typename Work>
      int placed_at(const std::size_t start, const Work &work)
      {
        try
        {
          return work();
        }
        catch (const InputError &error)
        {
          position = start;
          fail(error.what());
        }
      }

      int with_subscripts(int node)
      {
        if (!grammar.differentiate || text[position] != '_')
          return node;
        for (; is_letter(text[position]); ++position)
          if (text[position] != '_')
            node = placed_at(position, [&] {
              return graph.insert(grammar.differentiate(graph.extract(node), text[position]));
            });
        return node;
      }

      /** The name at the position, without a subscript that stands for derivatives. */
      std::string next_name() const
      {
        std::string word = next_word();
        for (std::string stem = word; grammar.differentiate;)
        {
          if (symbols.count(stem) != 0)
            return stem;
          const std::size_t bar = stem.rfind('_');
          if (bar == std::string::npos || bar + 1 == stem.size() ||
              stem.find_first_not_of("xyztn", bar + 1) != std::string::npos)
            break;
          stem.resize(bar);
        }
        return word;
      }

      int call_of_grammar(const Grammar::Function &function, const std::size_t start,
                          const std::string &closing)
      {
        std::vector<Expression> arguments;
        do
          arguments.push_back(graph.extract(nested(&Parser::conditional)));
        while (accept(","));
        expect(closing);
        return placed_at(start, [&] { return graph.insert(function(arguments)); });
      }

      int operand()
      {
        if (grammar.functions.count("[") != 0 && accept("["))
          return call_of_grammar(grammar.functions.at("["), position - 1, "]");
        if (accept("("))
        {
          const int inner = nested(&Parser::conditional);
          expect(")");
          return inner;
        }
        if (is_digit(peek()) || (peek() == '.' && is_digit(text[position + 1])))
          return number();
        if (!is_letter(peek()))
          fail(position == text.size() ? "the expression ends where a value is expected"
                                       : "a number, a name or '(' is expected");
        return named_operand();
      }

      int number()
      {
        const std::size_t start = position;
        const auto skip_digits = [this] {
          while (is_digit(text[position]))
            ++position;
        };
        skip_digits();
        if (text[position] == '.')
          ++position;
        skip_digits();
        if (text[position] == 'e' || text[position] == 'E')
        {
          const std::size_t first_digit =
            position + (text[position + 1] == '-' || text[position + 1] == '+' ? 2 : 1);
          if (is_digit(text[first_digit]))
          {
            position = first_digit;
            skip_digits();
            if (position - first_digit > 4)
              fail("the exponent has more than four digits");
          }
        }
        return graph.decimal(text.substr(start, position - start));
      }

      std::string next_word() const
      {
        std::size_t end = position;
        while (is_letter(text[end]) || is_digit(text[end]))
          ++end;
        return text.substr(position, end - position);
      }

      int named_operand()
      {
        const std::size_t start = position;
        const std::string word = next_name(), lower = lower_case(word);
        const std::size_t after = text.find_first_not_of(' ', position + word.size());
        const bool is_called = after != std::string::npos && text[after] == '(';
        if (const auto own = symbols.find(function_symbol(word)); own != symbols.end() && is_called)
        {
          position = after + 1;
          const int argument = nested(&Parser::conditional);
          expect(")");
          return graph.insert(own->second, {{first_bound_variable, argument}});
        }
        if (const auto own = grammar.functions.find(word);
            own != grammar.functions.end() && is_called)
        {
          position = after + 1;
          return call_of_grammar(own->second, start, ")");
        }

        const auto function = named_functions().find(lower);
        int result = -1;
        if (const auto own = std::find(bound_names.rbegin(), bound_names.rend(), word);
            own != bound_names.rend())
          result = graph.variable(first_bound_variable + (bound_names.rend() - own));
        else if (const auto symbol = symbols.find(word); symbol != symbols.end())
          result = graph.insert(symbol->second);
        else if (lower == "pi" || lower == "_pi")
          result = graph.apply(Operation::pi);
        else if (word == "e" || word == "_e")
          result = graph.apply(Operation::exp, graph.integer(1));
        else if (lower == "series" || lower == "root")
        {
          position += word.size();
          return lower == "series" ? series() : root();
        }
        else if (function == named_functions().end())
          fail_at_unknown(word);
        position += word.size();
        return result >= 0 ? result : call(lower, function->second);
      }

      /** Reads "(NAME," and returns the name. */
      std::string new_variable(const std::string &usage)
      {
        expect("(");
        std::string word = is_letter(peek()) ? next_word() : "";
        position += word.size();
        if (word.empty() || !accept(","))
          fail("write " + usage);
        if (first_bound_variable + bound_names.size() + 1 == first_state_variable)
          fail("series and root nest at most " + std::to_string(bound_names.size()) + " deep");
        return word;
      }

      /** Returns the number of the variable, and the expression in it. */
      std::pair<unsigned int, int> body_in(const std::string &variable)
      {
        bound_names.push_back(variable);
        const std::pair<unsigned int, int> result(first_bound_variable + bound_names.size(),
                                                  nested(&Parser::conditional));
        bound_names.pop_back();
        return result;
      }

      int series_limit()
      {
        const int limit = nested(&Parser::conditional);
        if ((graph[limit].variables & ~bound_bits) != 0 ||
            (graph[limit].variables == 0 &&
             !graph.is_integer(
               graph.apply(Operation::equal, limit, graph.apply(Operation::floor, limit)), 1)))
          fail("the limits of a series are whole numbers");
        return limit;
      }

      int series()
      {
        const std::string index = new_variable("series(n, first, last, term)");
        const int first = series_limit();
        expect(",");
        peek();
        const bool is_infinite =
          lower_case(next_word()) == "inf" && symbols.count(next_word()) == 0;
        position += is_infinite ? 3 : 0;
        const int last = is_infinite ? -1 : series_limit();
        expect(",");
        const auto [variable, term] = body_in(index);
        expect(")");
        return graph.bind(Operation::series, variable, term, first, last);
      }

      int root()
      {
        const auto [variable, function] = body_in(new_variable("root(w, expression, guess)"));
        if ((graph[function].variables & bit_of(variable)) == 0)
          fail("the expression of root() does not depend on its unknown");
        expect(",");
        const int guess = nested(&Parser::conditional);
        expect(")");
        return graph.bind(Operation::root, variable, function, guess);
      }

      int call(const std::string &function_name, const NamedFunction &function)
      {
        if (!accept("("))
          fail("the argument needs parentheses; write '" + function_name + "(" +
               (next_word().empty() ? "..." : next_word()) + ")'");
        std::vector<int> arguments;
        do
          arguments.push_back(nested(&Parser::conditional));
        while (accept(","));
        if (peek() == ')' && function.n_arguments != 0 && arguments.size() != function.n_arguments)
          fail(function_name + " takes " + std::to_string(function.n_arguments) +
               " argument(s), not " + std::to_string(arguments.size()));
        expect(")");
        return placed_at(position - 1, [&] { return function.build(graph, arguments); });
      }

      [[noreturn]] void fail_at_unknown(const std::string &word) const
      {
        std::vector<std::string> values = {"pi"}, functions = {"root", "series"};
        for (const auto &entry : symbols)
          values.push_back(entry.first);
        for (const auto &entry : named_functions())
          functions.push_back(entry.first);
        for (const auto &entry : grammar.functions)
          functions.push_back(entry.first);
        const std::size_t after = text.find_first_not_of(' ', position + word.size());
        if (after != std::string::npos && text[after] == '(')
          fail("unknown function '" + abbreviate(word) + "'; the nearest is '" +
               nearest_name(word, functions) + "'");
        const std::string known = "; the names known here are " + abbreviate(join(values, ", "));
        if (word.size() == 1)
          fail("unknown name '" + word + "'" + known);
        append_range(values, functions);
        fail("unknown name '" + abbreviate(word) + "'; the nearest is '" +
             nearest_name(word, values) + "'" + known);
      }

      const std::string text;
      const Symbols &symbols;
      const std::string &name;
      const Grammar &grammar;
      std::size_t position = 0;
      unsigned int nesting = 0;
      std::vector<std::string> bound_names; ///< From the outermost.
      Graph graph;
    };
  } // namespace

  Symbols with_variables(Symbols symbols, const unsigned int dim, const bool with_time)
  {
    for (unsigned int d = 0; d < dim; ++d)
      symbols[std::string(1, "xyz"[d])] = Expression::variable(d);
    if (with_time)
      symbols["t"] = Expression::variable(time_variable);
    return symbols;
  }

  Expression parse_expression(const std::string &text, const Symbols &symbols,
                              const std::string &name, const Grammar &grammar)
  {
    return Parser(text, symbols, name, grammar).parse();
  }

  std::vector<std::vector<Expression>> parse_rows(const std::string &text, const Symbols &symbols,
                                                  const std::string &name)
  {
    std::vector<std::vector<Expression>> rows;
    for (const std::string &row : split_list(text, ';'))
    {
      rows.emplace_back();
      for (const std::string &item : split_list(row))
        rows.back().push_back(parse_expression(item, symbols, name));
    }
    return rows;
  }

  std::pair<Expression, Expression> parse_relation(const std::string &text, const Symbols &symbols,
                                                   const std::string &name, const Grammar &grammar)
  {
    Parser parser(text, symbols, name, grammar);
    const Expression left = parser.left_side();
    return {left, parser.parse()};
  }

  bool is_name(const std::string &text)
  {
    return !text.empty() && is_letter(text[0]) &&
           all_of(text, [](const char c) { return is_letter(c) || is_digit(c); });
  }

  Symbols parse_constants(const std::string &text, const std::string &name, const Symbols &known,
                          const Symbols &overridden)
  {
    static const std::set<std::string> variables = {"x", "y", "z", "t"};
    if (text.size() > max_expression_length)
      throw InputError(name + ": the list is longer than the limit of " +
                       std::to_string(max_expression_length) + " characters.");
    Symbols constants = known;
    std::set<std::string> defined;
    for (const std::string &item : split_list(plain_characters(text)))
    {
      const std::size_t equals = item.find('=');
      const std::string key = trim(item.substr(0, equals));
      if (equals == std::string::npos || !is_name(key))
        throw InputError(name + ": '" + abbreviate(item) + "' is not of the form 'name = value'.");
      if (variables.count(key) != 0 || is_reserved_function(key))
        throw InputError(name + ": '" + key + "' is the name of a variable or a function.");
      if (!defined.insert(key).second)
        throw InputError(name + ": '" + key + "' is defined twice.");
      if (overridden.count(key) == 0)
        constants.insert_or_assign(
          key, parse_expression(item.substr(equals + 1), constants, name + " (" + key + ")"));
    }
    return constants;
  }
} // namespace SuperLDG::internal
