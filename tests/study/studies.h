#pragma once

#include <superldg/program/study/study.h>

#include <algorithm>
#include <sstream>

#include "../tests.h"

using SuperLDG::Row;
using Rows = std::vector<Row>;

/** From "Mesh/Cells = 8, 16; Digits = 30", on top of a file of prm/ if one is named. In a value,
 * '|' stands for ';'. */
inline Rows compute(const std::string &settings, const std::string &cookbook_file = "")
{
  SuperLDG::Study study;
  if (!cookbook_file.empty())
    study.read(SOURCE_DIR "/../../prm/" + cookbook_file + ".prm");
  std::istringstream list(settings);
  for (std::string item; std::getline(list, item, ';');)
  {
    std::replace(item.begin(), item.end(), '|', ';');
    study.set(item.substr(0, item.find('=')), item.substr(item.find('=') + 1));
  }
  return study.compute();
}

inline double value(const Row &row, const std::string &column)
{
  return row.errors.at(column).value;
}

inline double order(const Row &row, const std::string &column)
{
  return row.errors.at(column).order.value_or(NAN);
}

inline void check_order(const std::string &name, const Row &row, const std::string &column,
                        const unsigned int expected)
{
  check(name + ": " + column + " has order " + std::to_string(expected),
        std::abs(order(row, column) - expected) < 0.3, std::to_string(order(row, column)));
}

/** The largest relative difference between the errors that @p rows calls reliable and the truth. */
inline double largest_difference(const Rows &rows, const Rows &truth)
{
  Worst difference;
  std::size_t count = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (const auto &[column, error] : rows[i].errors)
      if (error.is_reliable())
      {
        difference(error.value / value(truth.at(i), column) - 1);
        ++count;
      }
  return count > 0 ? difference.value : NAN;
}
