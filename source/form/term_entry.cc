#include <superldg/base/text.h>
#include <superldg/expression/evaluator.h>
#include <superldg/form/term.h>

namespace SuperLDG::internal
{
  namespace
  {
    using Rows = std::vector<std::vector<Expression>>;

    /** Each of the m rows has n_parts matrices or columns of this width, side by side. */
    struct EntryLayout
    {
      EntryLayout(const Term::Shape shape, const unsigned int m, const unsigned int dim)
        : is_matrix(shape == Term::Shape::matrix || shape == Term::Shape::matrix_per_direction)
        , is_per_direction(shape != Term::Shape::matrix && shape != Term::Shape::column)
        , m(m)
        , n_parts(is_per_direction ? dim : 1)
        , width(is_matrix ? m : 1)
      {}

      bool fits(const Rows &rows) const
      {
        return rows.size() == m && all_of(rows, [this](const auto &row) {
                 return row.size() == std::size_t(n_parts) * width;
               });
      }

      std::string describe() const
      {
        if (m == 1)
          return n_parts > 1 || (is_matrix && is_per_direction)
                   ? std::to_string(n_parts) + " component(s), one for each direction"
                   : "one expression";
        return std::to_string(m) + " rows between ';', each with " +
               std::to_string(n_parts * width) + " entries between ','" +
               (n_parts > 1 ? ", the directions side by side" : "");
      }

      const bool is_matrix, is_per_direction;
      const unsigned int m, n_parts, width;
    };

    std::string describe_rows(const Rows &rows, const unsigned int m)
    {
      std::vector<std::string> lengths;
      for (const std::vector<Expression> &row : rows)
        lengths.push_back(std::to_string(row.size()));
      if (m == 1 && rows.size() == 1)
        return lengths[0];
      return std::to_string(rows.size()) + " row(s), of " + abbreviate(join(lengths, " and "));
    }

    std::string names_of_nonlinear_terms()
    {
      std::vector<std::string> names;
      for (const Term &term : registered_terms())
        if (term.may_use_unknowns)
          names.push_back(term.name);
      return join(names, ", ");
    }
  } // namespace

  Coefficient coefficient_from(const Term &term, Rows rows, const unsigned int m,
                               const unsigned int dim, const std::string &place)
  {
    for (std::vector<Expression> &row : rows)
      for (Expression &entry : row)
      {
        entry = with_whole_value(entry);
        if (!fields_in(entry).empty() && !term.may_use_unknowns)
          throw InputError(place + ": it must not depend on the unknowns. These entries may: " +
                           names_of_nonlinear_terms() + ".");
      }
    if (rows.empty() || (rows.size() == 1 && rows[0].size() == 1 && rows[0][0].is_zero()))
      return {};
    const bool is_column = all_of(rows, [](const auto &row) { return row.size() == 1; });
    if (m == 1 && is_column) // as ParsedFunction lists the directions
      for (; rows.size() > 1; rows.erase(rows.begin() + 1))
        rows[0].push_back(rows[1][0]);

    const EntryLayout layout(term.shape, m, dim);
    const bool is_one_for_all = rows.size() == 1 && rows[0].size() == layout.n_parts;
    if (!is_one_for_all && !layout.fits(rows))
      throw InputError(place + ": it needs " + layout.describe() + ", but has " +
                       describe_rows(rows, m) + ".");
    Coefficient parts(layout.n_parts, ExpressionMatrix(m, layout.width));
    for (unsigned int d = 0; d < layout.n_parts; ++d)
      for (unsigned int i = 0; i < m; ++i)
        for (unsigned int j = 0; j < layout.width; ++j)
          if (!is_one_for_all)
            parts[d](i, j) = rows[i][d * layout.width + j];
          else if (!layout.is_matrix || i == j)
            parts[d](i, j) = rows[0][d];
    return parts;
  }
} // namespace SuperLDG::internal
