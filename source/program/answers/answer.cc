#include <superldg/program/answers/answer.h>

namespace SuperLDG
{
  const Answer::Quantity &Answer::quantity(const std::string &name) const
  {
    for (auto line = quantities.rbegin(); line != quantities.rend(); ++line)
      if (line->name == name)
        return *line;
    throw InputError("The answer has no value of '" + name + "'. " + failure);
  }

  Answer::Value Answer::at(const std::vector<double> &point, const unsigned int unknown) const
  {
    if (!solution)
      throw InputError("The answer has no solution. " + failure);
    return solution(point, unknown);
  }
} // namespace SuperLDG
