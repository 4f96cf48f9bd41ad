#include "joint_projection.h"

#include <superldg/accuracy/uncertainty.h>
#include <superldg/numerics/cyclic_system.h>

#include <numeric>

#include "trace_conditions.h"

namespace SuperLDG::internal
{
  namespace
  {
    /**
     * Along each axis a cell holds k + 1 Legendre moments, and then derivative j at end e, on the
     * unit cell, as entry k + 1 + 2 j + e. Its tensor of these has the x index fastest.
     */
    struct Layout
    {
      std::size_t of_end(const unsigned int order, const unsigned int end) const
      {
        return n_moments + 2 * order + end;
      }
      std::size_t along_axis() const { return of_end(highest_order + 1, 0); }
      std::size_t of_cell() const { return integer_power(along_axis(), dim); }

      unsigned int dim, n_moments, highest_order;
    };

    template <typename Number>
    std::vector<Number> moments_and_ends(const Layout &layout, Interpolants<Number> &functions,
                                         const std::size_t field)
    {
      const Space<Number> &space = functions.space;
      const AdaptedQuadrature<Number> &quadrature = functions.quadrature(field);
      std::vector<MultiIndex> orders(integer_power(layout.highest_order + 1, layout.dim));
      for (std::size_t i = 0; i < orders.size(); ++i)
        for (unsigned int d = 0; d < layout.dim; ++d)
          orders[i][d] = index_along(i, layout.highest_order + 1, d);
      const Sampler<Number> sampler = functions.functions[field](orders);

      std::vector<Number> entries(space.grid->n_owned_cells * layout.of_cell(), Number(0));
      Samples<Number> samples;
      for (std::size_t cell = 0; cell < space.grid->n_owned_cells; ++cell)
      {
        sampler(cell, quadrature.points(cell), functions.time, samples);
        for (std::size_t i = 0; i < orders.size(); ++i)
        {
          std::array<Matrix<Number>, 3> tables;
          std::array<const Matrix<Number> *, 3> matrices{};
          for (unsigned int d = 0; d < layout.dim; ++d)
          {
            const IntervalRule<Number> &rule = *quadrature.rule(cell, d);
            matrices[d] = &(tables[d] = Matrix<Number>(layout.along_axis(), rule.points.size()));
            for (std::size_t q = 0; q < rule.points.size() && orders[i][d] == 0; ++q)
              for (unsigned int j = 0; j < layout.n_moments; ++j)
                tables[d](j, q) = rule.moments(j, q);
            Number factor = 1;
            for (unsigned int j = 0; j < orders[i][d]; ++j)
              factor *= space.interval(cell, d).width;
            for (unsigned int end = 0; end < 2; ++end)
              tables[d](layout.of_end(orders[i][d], end), rule.index_of(side_of(end))) = factor;
          }
          tensor_multiply_add(matrices, samples[i].data(), &entries[cell * layout.of_cell()]);
        }
      }
      return entries;
    }

    /** The rows that do not depend on those before them, by their first @p n columns. */
    template <typename Number>
    std::vector<std::size_t> independent_rows(const Matrix<Number> &matrix, const std::size_t n)
    {
      constexpr double least_new_part = 1e-7; // of a row with the greatest entry 1
      std::vector<std::vector<double>> basis;
      std::vector<std::size_t> rows;
      for (std::size_t i = 0; i < matrix.rows(); ++i)
      {
        std::vector<double> row(n);
        for (std::size_t j = 0; j < n; ++j)
          row[j] = to_double(matrix(i, j));
        for (const std::vector<double> &earlier : basis)
          add_scaled(-std::inner_product(row.begin(), row.end(), earlier.begin(), 0.), earlier,
                     row);
        if (const double length = euclidean_norm(row); length > least_new_part)
        {
          add_scaled(1 / length, row, basis.emplace_back(n));
          rows.push_back(i);
        }
      }
      return rows;
    }

    /** Changes the highest moments along one axis, so that the traces across it are exact. */
    template <typename Number>
    class AxisSolver
    {
    public:
      /** By measured field, as moments_and_ends() gives them. */
      using Entries = std::map<std::size_t, std::vector<Number>>;

      AxisSolver(const LinearizationPoint<Number> &point, TraceConditions given,
                 const Layout &layout, const unsigned int d, Entries &entries)
        : point(point)
        , grid(*point.space.grid)
        , conditions(std::move(given))
        , n(conditions.traces.size())
        , layout(layout)
        , d(d)
        , stride(integer_power(layout.along_axis(), d))
        , entries(entries)
        , coefficients({{of_traces(&WeakTrace::trace, 1), of_traces(&WeakTrace::boundary, 0),
                         of_traces(&WeakTrace::boundary, 1)}})
      {
        for (std::size_t i = 0; i < layout.of_cell(); ++i)
          if (index_along(i, layout.along_axis(), d) == 0)
            lines.push_back(i);
        slopes = {legendre_values<Number>(grid.degree, {Number(0), Number(1)})};
        while (slopes.size() <= layout.highest_order)
          slopes.push_back(slopes.back() * LegendreBasis<Number>::get(grid.degree).derivative);
      }

      /** Returns by how much it may magnify round-off; no less than 1 / epsilon if it is singular.
       */
      double solve_from(const std::size_t first_cell)
      {
        std::vector<std::size_t> cells = {first_cell};
        while (cells.size() < point.space.axes[d].size())
          cells.push_back(grid.cells[cells.back()].across[2 * d + 1]);

        std::vector<Matrix<Number>> rows;
        for (std::size_t j = 0; j < cells.size(); ++j)
        {
          const std::array<std::size_t, 2> pair = {{cells[j], cells[(j + 1) % cells.size()]}};
          const bool is_inner = j + 1 < cells.size() || point.space.periodic[d];
          rows.push_back(is_inner ? rows_at(pair, 0, 1) : rows_at_sides(pair));
          if (rows.back().rows() != n)
            return HUGE_VAL;
          for (std::size_t i = 0; i < n; ++i) // a last right side shows the gain
            rows.back()(i, 2 * n + lines.size()) = scattered_value(j * n + i);
        }

        const std::vector<Matrix<Number>> changes = solve_cyclic_system(rows);
        double gain = 1;
        for (std::size_t j = 0; j < cells.size(); ++j)
          for (std::size_t i = 0; i < n; ++i)
          {
            const TraceConditions::Jet &jet = conditions.traces[i].first;
            for (std::size_t line = 0; line < lines.size(); ++line)
              entry(jet.field, cells[j], line, grid.degree - jet.order) +=
                changes[j](i, line) * unit_of(jet.field);
            const Number &response = changes[j](i, lines.size());
            gain = is_finite(response) ? std::max(gain, magnitude(response)) : HUGE_VAL;
          }
        return gain;
      }

    private:
      /** The factor of each jet from the left and from the right, in each trace. */
      FaceCoefficients<Number> of_traces(std::array<Expression, 2> WeakTrace::*const place,
                                         const unsigned int end) const
      {
        std::vector<Expression> list;
        for (const auto &condition : conditions.traces)
          for (const auto &jet : conditions.jets)
            for (const Variable::Kind side : {Variable::left, Variable::right})
              list.push_back(derivative_by((condition.second.*place)[end], side, jet.first));
        return {point, list, d};
      }

      Number &entry(const std::size_t field, const std::size_t cell, const std::size_t line,
                    const std::size_t i)
      {
        return entries.at(field)[cell * layout.of_cell() + lines[line] + i * stride];
      }

      /** The unknowns of the solve are about equally large in these. */
      double unit_of(const std::size_t field) const
      {
        const MeasuredField &own = point.problem.measured_fields[field];
        const double width = to_double(point.space.length(d)) / point.space.axes[d].size();
        return point.problem.survey.scales.unit(own.id.unknown) / std::pow(width, own.order);
      }

      /** That the error of a jet at the end of a cell adds this multiple to a row. */
      void add_jet(Matrix<Number> &rows, const std::size_t row, Number factor,
                   const TraceConditions::Jet &jet, const std::size_t cell, const unsigned int end)
      {
        for (unsigned int j = 0; j < jet.order; ++j)
          factor /= point.space.interval(cell, d).width;
        const Matrix<Number> &values = slopes[jet.order];
        for (std::size_t i = 0; i < n; ++i)
          if (const TraceConditions::Jet &freed = conditions.traces[i].first;
              freed.field == jet.field)
            rows(row, (1 - end) * n + i) +=
              factor * values(end, grid.degree - freed.order) * unit_of(jet.field);

        for (std::size_t line = 0; line < lines.size(); ++line)
        {
          Number error = entry(jet.field, cell, line, layout.of_end(jet.order, end));
          for (unsigned int i = 0; i <= grid.degree; ++i)
            error -= values(end, i) * entry(jet.field, cell, line, i);
          rows(row, 2 * n + line) += factor * error;
        }
      }

      /** Between two @p cells, with one kind of `coefficients` at this @p end of its cell. */
      Matrix<Number> rows_at(const std::array<std::size_t, 2> &cells, const unsigned int kind,
                             const unsigned int end)
      {
        const std::vector<Number> factors = coefficients[kind].at(cells[1 - end], side_of(end));
        auto factor = factors.begin();
        Matrix<Number> rows(n, 2 * n + lines.size() + 1);
        for (std::size_t row = 0; row < n; ++row)
        {
          for (const auto &jet : conditions.jets)
            for (unsigned int side = 0; side < 2; ++side, ++factor)
              if (*factor != 0)
                add_jet(rows, row, *factor, jet.second, cells[side], 1 - side);

          // At a side, a trace that the conditions fix leaves round-off alone.
          double size = 0;
          for (std::size_t j = 0; j < 2 * n; ++j)
            size = std::max(size, magnitude(rows(row, j)));
          if (kind == 0)
            sizes[row] = size;
          size = std::max(size, sizes[row]);
          for (std::size_t j = 0; j < rows.columns() && size > 0; ++j)
            rows(row, j) /= size;
        }
        return rows;
      }

      /** Those of the traces at both ends of the line that the boundary values leave free. */
      Matrix<Number> rows_at_sides(const std::array<std::size_t, 2> &last_and_first)
      {
        std::vector<std::pair<Matrix<Number>, std::size_t>> chosen;
        for (unsigned int end = 0; end < 2; ++end)
        {
          const std::size_t cell = last_and_first[1 - end];
          rows_at({{cell, cell}}, 0, end); // for the sizes
          const Matrix<Number> all = rows_at(last_and_first, 1 + end, end);
          for (const std::size_t row : independent_rows(all, 2 * n))
            chosen.emplace_back(all, row);
        }

        Matrix<Number> rows(chosen.size(), 2 * n + lines.size() + 1);
        for (std::size_t i = 0; i < rows.rows(); ++i)
          for (std::size_t j = 0; j < rows.columns(); ++j)
            rows(i, j) = chosen[i].first(chosen[i].second, j);
        return rows;
      }

      const LinearizationPoint<Number> &point;
      const Grid &grid;
      const TraceConditions conditions;
      const std::size_t n; ///< The traces at a node, and the moments that a cell frees.
      const Layout layout;
      const unsigned int d;
      const std::size_t stride;
      Entries &entries;
      /** At an inner face, at the lower side and at the upper one. */
      std::array<FaceCoefficients<Number>, 3> coefficients;
      std::vector<double> sizes = std::vector<double>(n); ///< Of the latest inner rows.
      std::vector<std::size_t> lines;                     ///< The first entry of each, in a cell.
      std::vector<Matrix<Number>> slopes; ///< By order: of each basis function at both ends.
    };

    /** Without the traces and the jets of other fields, and the jets that no trace holds. */
    TraceConditions conditions_of(const Problem &problem, const std::vector<std::size_t> &fields,
                                  const unsigned int d)
    {
      const TraceConditions all(problem, d);
      TraceConditions own = all;
      own.traces.clear();
      own.jets.clear();
      for (const auto &[jet, trace] : all.traces)
      {
        if (!contains(fields, jet.field))
          continue;
        own.traces.emplace_back(jet, trace);
        for (const Expression &part : {trace.trace[1], trace.boundary[0], trace.boundary[1]})
          for (const Variable &variable : fields_in(part))
            if (const auto held = all.jets.find(variable.index);
                held != all.jets.end() && contains(fields, held->second.field))
              own.jets.insert(*held);
      }
      return own;
    }
  } // namespace

  template <typename Number>
  std::vector<Projected<Number>> project_jointly(const LinearizationPoint<Number> &point,
                                                 const std::vector<std::size_t> &fields,
                                                 Interpolants<Number> &functions)
  {
    constexpr double largest_gain = 1e8; // beyond it, the system counts as singular
    const Grid &grid = *point.space.grid;
    const Problem &problem = point.problem;
    if (problem.has_total_degree || !point.space.fills_box())
      return {};

    Layout layout{grid.dim, grid.degree + 1, 0};
    std::vector<TraceConditions> conditions;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      for (const auto &jet : conditions.emplace_back(conditions_of(problem, fields, d)).jets)
        layout.highest_order = std::max(layout.highest_order, jet.second.order);
      if (any_of(conditions[d].traces,
                 [&](const auto &own) { return own.first.order > grid.degree; }))
        return {};
    }

    typename AxisSolver<Number>::Entries entries;
    double relative_noise = 0;
    for (const std::size_t field : fields)
    {
      entries[field] = moments_and_ends(layout, functions, field);
      relative_noise = std::max(relative_noise, functions.quadrature(field).relative_noise());
    }

    double gain = 1;
    for (unsigned int d = 0; d < grid.dim; ++d)
    {
      if (conditions[d].traces.empty())
        continue;
      AxisSolver<Number> solver(point, conditions[d], layout, d, entries);
      double along_axis = 1;
      for (std::size_t cell = 0; cell < grid.n_owned_cells; ++cell)
        if (grid.cells[cell].interval[d] == 0)
          along_axis = std::max(along_axis, solver.solve_from(cell));
      if (!(along_axis < largest_gain))
        return {};
      gain *= along_axis * projection_gain(grid.degree);
    }

    std::vector<Projected<Number>> results;
    for (const std::size_t field : fields)
    {
      const std::vector<Number> &own = entries.at(field);
      Projected<Number> &result = results.emplace_back();
      for (std::size_t i = 0; i < own.size(); ++i)
        if (largest_index(i % layout.of_cell(), layout.along_axis()) <= grid.degree)
          result.coefficients.push_back(own[i]);
      result.round_off.assign(grid.n_owned_cells, gain * relative_noise * max_norm(own));
    }
    return results;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(project_jointly<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
