#pragma once

#include <superldg/expression/enclosure.h>

#include <map>

namespace SuperLDG::internal
{
  /** What a quantity takes from the past of another: its initial(), time_integral() and so on. */
  struct QuantityHistory
  {
    enum class Kind : unsigned char
    {
      initial,
      integral,
      maximum,
      minimum
    };

    /** By the names of their functions. */
    static const std::map<std::string, Kind> &kinds()
    {
      static const std::map<std::string, Kind> list = {{"initial", Kind::initial},
                                                       {"time_integral", Kind::integral},
                                                       {"time_maximum", Kind::maximum},
                                                       {"time_minimum", Kind::minimum}};
      return list;
    }

    /** Keeps an expression of the other quantity if it holds t. Its fields count as 1. */
    void add_part(Expression part)
    {
      for (const unsigned int variable : part.state_variables())
        part = part.substitute(variable, 1);
      if (part.depends_on(time_variable))
        parts_in_time.push_back(part);
    }

    Kind kind;
    /** The parts of that other quantity that hold t, and may hide a pulse in this box. */
    std::vector<Expression> parts_in_time = {};
    Box domain = {};
  };
} // namespace SuperLDG::internal
