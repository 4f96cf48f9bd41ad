#include <superldg/base/text.h>
#include <superldg/expression/data_table.h>
#include <superldg/expression/evaluator.h>
#include <superldg/expression/text.h>

namespace SuperLDG::internal
{
  namespace
  {
    enum class Binding
    {
      comparison,
      sum,
      product,
      power,
      operand
    };

    struct Phrase
    {
      std::string text;
      Binding binding = Binding::operand;

      std::string within(const Binding outer) const
      {
        return binding < outer ? "(" + text + ")" : text;
      }
      bool is_number() const { return text.find_first_not_of("-.0123456789") == std::string::npos; }
      bool is_negative() const { return text[0] == '-'; }
    };

    /** In the order of Operation, from sqrt on. */
    std::string function_name(const Operation operation)
    {
      static const std::vector<std::string> names = split_list(
        "sqrt,exp,log,sin,cos,tan,asin,acos,atan,atan2,sinh,cosh,tanh,asinh,acosh,atanh,erf,erfc,"
        "besselj,bessely,besseli,besselk,expint,gamma,psi,airy,jacobisn,jacobicn,jacobidn,,,"
        "series,root,argmin,abs,,sign,floor,,,if");
      return names.at(static_cast<int>(operation) - static_cast<int>(Operation::sqrt));
    }

    Phrase sum_of(const Phrase &a, const Phrase &b)
    {
      if (a.is_negative() && !b.is_negative())
        return sum_of(b, a);
      const std::string second = b.within(Binding::sum);
      return {a.within(Binding::sum) +
                (second[0] == '-' ? " - " + second.substr(1) : " + " + second),
              Binding::sum};
    }

    Phrase phrase_of(const Node &node, const std::vector<Phrase> &earlier)
    {
      std::vector<std::string> arguments;
      for (const int operand : node.operands)
        if (operand >= 0)
          arguments.push_back(earlier[operand].text);
      const Phrase &a = earlier[node.operands[0]], &b = earlier[std::max(node.operands[1], 0)];
      switch (node.operation)
      {
        case Operation::watch:
          return a;
        case Operation::scalar: {
          const auto order = std::stoul(arguments[2]);
          return {node.digits + (order > 0 ? "_" : "") + std::string(order, 't')};
        }
        case Operation::table:
          return {node.table->name + std::string(node.value, '\'') + "(" + a.text + ")"};
        case Operation::negate:
          if (a.is_negative() && a.binding >= Binding::product)
            return {a.text.substr(1), Binding::product};
          return {"-" + a.within(Binding::product), Binding::product};
        case Operation::add:
          return sum_of(a, b);
        case Operation::multiply:
          if (node.operands[0] == node.operands[1])
            return {a.within(Binding::operand) + "^2", Binding::power};
          if (b.is_number() && !a.is_number())
            return {b.text + "*" + a.within(a.is_negative() ? Binding::power : Binding::product),
                    Binding::product};
          return {a.within(Binding::product) + "*" +
                    b.within(b.is_negative() ? Binding::power : Binding::product),
                  Binding::product};
        case Operation::divide:
          return {a.within(Binding::product) + "/" + b.within(Binding::power), Binding::product};
        case Operation::power:
          return {a.within(Binding::operand) + "^" + b.within(Binding::operand), Binding::power};
        case Operation::less:
        case Operation::equal:
          return {a.within(Binding::sum) + (node.operation == Operation::less ? " < " : " == ") +
                    b.within(Binding::sum),
                  Binding::comparison};
        default:
          if (node.operation >= Operation::bessel_j && node.operation <= Operation::airy)
            std::reverse(arguments.begin(), arguments.end());
          return {function_name(node.operation) + "(" + join(arguments, ", ") + ")"};
      }
    }
  } // namespace

  std::string text_of(const Expression &expression,
                      const std::function<std::string(unsigned int)> &name_of)
  {
    constexpr std::size_t longest_text = 2000; // shared nodes could double it at each step
    std::vector<Phrase> phrases;
    for (const Node &node : expression.nodes())
    {
      Phrase phrase;
      if (node.operands[0] >= 0)
        phrase = phrase_of(node, phrases);
      else if (node.operation == Operation::variable)
        phrase.text = node.value < first_state_variable ? std::string(1, "xyztwlmn"[node.value])
                                                        : name_of(node.value);
      else if (node.operation == Operation::decimal)
        phrase.text = general(std::strtod(node.digits.c_str(), nullptr), 15);
      else
        phrase.text = node.operation == Operation::pi ? "pi" : std::to_string(node.value);
      if (node.operands[0] < 0 && phrase.is_negative())
        phrase.binding = Binding::product;
      phrases.push_back(phrase.text.size() > longest_text ? Phrase{"..."} : phrase);
    }
    return phrases.back().text;
  }
} // namespace SuperLDG::internal
