#include "line_corrections.h"

#include <superldg/schemes/ldg/weighted_trace.h>

#include "local_problem.h"

namespace SuperLDG::internal
{
  namespace
  {
    std::vector<MultiIndex> orders_up_to(const unsigned int in_x, const unsigned int in_time = 0)
    {
      std::vector<MultiIndex> orders;
      for (unsigned int j = 0; j <= in_x; ++j)
        orders.push_back({{j, 0, 0, in_time}});
      return orders;
    }

    /** factor |M| sizes, with the moduli of the entries, so that it holds in any units. */
    template <typename Number>
    std::vector<double> bound_of_product(const double factor, const Matrix<Number> &matrix,
                                         const std::vector<double> &sizes)
    {
      std::vector<double> bound(sizes.size());
      for (std::size_t i = 0; i < sizes.size(); ++i)
        for (std::size_t j = 0; j < sizes.size(); ++j)
          bound[i] += factor * magnitude(matrix(i, j)) * sizes[j];
      return bound;
    }

    template <typename Number>
    class LineRecursion
    {
    public:
      explicit LineRecursion(Interpolants<Number> &of)
        : of(of)
        , space(of.space)
        , m(of.problem.n_unknowns())
        , n(space.grid->dofs_per_cell)
        , order(of.problem.has_diffusion() ? 2 : 1)
        , highest(of.weights.size() + order - 1)
        , traces{{{space, of.problem, solution_component, 0}, {space, of.problem, 0, 0}}}
        , identity(space, ExpressionMatrix::diagonal(m, 1), {})
        , diffusion(space, of.problem.traits.diffusion, orders_up_to(highest))
        , convection(space, of.problem.traits.convection[0], orders_up_to(highest))
        , reaction(space, of.problem.traits.reaction, orders_up_to(highest))
      {
        SUPERLDG_ASSERT(of.problem.dim == 1, "no line");
        SUPERLDG_ASSERT(traces[0].is_one_sided() || of.problem.has_constant_coefficients(),
                        "weighted traces with coefficients that vary");
        set_up_samplers();
        sums.assign(order * m, {std::vector<Number>(space.grid->n_owned_dofs(), Number(0)),
                                std::vector<double>(space.grid->n_owned_cells)});

        // Weighted traces couple all cells, and one-sided ones none.
        const std::size_t n_cells = space.grid->n_owned_cells;
        const std::size_t n_coupled = traces[0].is_one_sided() ? 1 : n_cells;
        for (std::size_t first = 0; first < n_cells; first += n_coupled)
        {
          cells.clear();
          for (std::size_t index = first; index < first + n_coupled; ++index)
            cells.push_back(sample_cell(index));
          correct_cells();
        }
        for (Projected<Number> &sum : sums)
          if (n_coupled > 1)
            sum.round_off.assign(n_cells, max_norm(sum.round_off));
      }

      std::vector<Projected<Number>> sums; ///< Entry f m + c is of field f of unknown c.

    private:
      static constexpr unsigned int field_u = 0, field_q = 1;

      /** The derivatives in x, from order 0. */
      using Jet = std::vector<Column<Number>>;
      /** The coefficients of a term on each of the cells. */
      using Term = std::vector<Column<Number>>;

      struct Cell
      {
        std::size_t index;
        const IntervalRule<Number> &rule;
        MatrixJet<Number> nu, a, c;
        /** What multiplies e, and r, in the equation that is solved for it. */
        std::array<MatrixJet<Number>, 2> weights = {};
        /** errors[field][j] is the derivative j in t of e or r, at the points. */
        std::array<std::vector<Column<Number>>, 2> errors = {};
      };

      void set_up_samplers()
      {
        const Problem &problem = of.problem;
        jet_samplers.resize(highest / order + 1);
        std::vector<Expression> data = problem.source;
        for (unsigned int c = 0; c < m; ++c)
        {
          jet_samplers[0].push_back(of.functions[c](orders_up_to(highest)));
          const Field<Number> source = expression_field(space, problem.source[c]);
          for (unsigned int j = 1; j < jet_samplers.size(); ++j)
            jet_samplers[j].push_back(source(orders_up_to(highest - j * order, j - 1)));
        }
        for (const Expression &coefficient : problem.coefficients)
          data.push_back(coefficient);
        const unsigned int least_points = 2 * space.grid->degree + 1; // for W phi_i phi_j'
        for (const Expression &function : data)
          if (!function.is_constant())
            quadratures.emplace_back(space, expression_field(space, function), of.time, -1,
                                     least_points);
      }

      const IntervalRule<Number> &finest_rule(const std::size_t cell) const
      {
        const IntervalRule<Number> *finest = nullptr;
        const auto consider = [&](const AdaptedQuadrature<Number> &quadrature) {
          if (finest == nullptr || quadrature.rule(cell, 0)->points.size() > finest->points.size())
            finest = quadrature.rule(cell, 0).get();
        };
        for (unsigned int c = 0; c < m; ++c)
          consider(of.quadrature(c));
        std::for_each(quadratures.begin(), quadratures.end(), consider);
        return *finest;
      }

      /** With u and q themselves in place of their errors. */
      Cell sample_cell(const std::size_t index)
      {
        const IntervalRule<Number> &rule = finest_rule(index);
        const TensorPoints<Number> points = tensor_points(1, rule.points);
        Cell cell{index, rule, diffusion(index, points, of.time),
                  convection(index, points, of.time), reaction(index, points, of.time)};
        cell.weights = {{order == 2 ? identity(index, points, of.time) : cell.a, cell.nu}};

        const Column<Number> zero = zero_column<Number>(m, rule.points.size());
        for (const Jet &jet : time_derivatives(cell, points))
          for (unsigned int field = 0; field < order; ++field)
            cell.errors[field].push_back(field < jet.size() ? jet[field] : zero);
        record_round_off(cell);
        return cell;
      }

      /** Each from the one before, by u_t = (nu u_x)_x - A u_x - C u + f. */
      std::vector<Jet> time_derivatives(const Cell &cell, const TensorPoints<Number> &points) const
      {
        std::vector<Jet> jets;
        for (const std::vector<Sampler<Number>> &samplers : jet_samplers)
        {
          Jet jet;
          for (const Sampler<Number> &sampler : samplers)
          {
            Samples<Number> derivatives;
            sampler(cell.index, points, of.time, derivatives);
            jet.resize(derivatives.size());
            for (std::size_t i = 0; i < derivatives.size(); ++i)
              jet[i].push_back(std::move(derivatives[i]));
          }
          for (unsigned int i = 0; i < jet.size() && !jets.empty(); ++i)
          {
            if (order == 2)
              add_derivative_of_product(1, cell.nu, jets.back(), 1, i + 1, jet[i]);
            add_derivative_of_product(-1, cell.a, jets.back(), 1, i, jet[i]);
            add_derivative_of_product(-1, cell.c, jets.back(), 0, i, jet[i]);
          }
          jets.push_back(std::move(jet));
        }
        return jets;
      }

      /** sum += factor (W u^(shift))^(count), by Leibniz's rule. */
      static void add_derivative_of_product(Number factor, const MatrixJet<Number> &w, const Jet &u,
                                            const unsigned int shift, const unsigned int count,
                                            Column<Number> &sum)
      {
        for (unsigned int i = 0; i <= count; ++i)
        {
          w.add_product(factor, i, u.at(count - i + shift), sum);
          factor = factor * (count - i) / (i + 1);
        }
      }

      void correct_cells()
      {
        const std::size_t n_rates = cells[0].errors[field_u].size();
        for (unsigned int field = 0; field < order; ++field)
          for (std::size_t j = 0; j < n_rates; ++j)
          {
            add_to_errors(-1, projections_of(field, j, true), field, j);
            // That leaves round-off in the low moments, which the integrations would not damp.
            add_to_errors(-1, projections_of(field, j, false), field, j);
          }

        const std::size_t n_levels = of.weights.size();
        for (std::size_t level = 1; level <= n_levels; ++level)
        {
          // Each derivative in t takes `order` more levels to reach the terms.
          const std::size_t last_needed = (n_levels - level + order - 1) / order;
          // Ascending, so that derivative j + 1 is still that of the level before
          for (std::size_t j = 0; j <= last_needed && j < n_rates; ++j)
          {
            const std::array<Term, 2> terms = raise_level(j);
            for (unsigned int field = 0; field < order && j == 0; ++field)
              add_to_sums(of.weights[level - 1], terms[field], field);
          }
        }
      }

      const Matrix<Number> &gauss_radau_of(const IntervalRule<Number> &rule,
                                           const unsigned int field)
      {
        auto &[last_rule, matrix] = projections[field];
        if (std::exchange(last_rule, &rule) != &rule)
          matrix = gauss_radau_matrix(rule, traces[field].end);
        return matrix;
      }

      /** With the moments below k, and with the one-sided trace or else with none. */
      Term projections_of(const unsigned int field, const std::size_t j, const bool with_trace)
      {
        Term term;
        for (const Cell &cell : cells)
        {
          Column<Number> values = cell.errors[field][j];
          for (unsigned int c = 0; c < m && !with_trace; ++c)
            values[c][cell.rule.index_of(traces[field].end)] = 0; // the moments do not read it
          add_transformed<Number>(1, gauss_radau_of(cell.rule, field), values,
                                  term.emplace_back(zero_column<Number>(m, n)));
        }
        return term;
      }

      /** Takes the derivative j in t of e and r to the next level. Returns what they gain. */
      std::array<Term, 2> raise_level(const std::size_t j)
      {
        Term rates, slopes; // the moments of (d/dt + C - A_x) e and of r, on the real cell
        for (const Cell &cell : cells)
        {
          const Number &h = space.interval(cell.index, 0).width;
          const std::vector<Column<Number>> &e = cell.errors[field_u];
          Column<Number> rate =
            j + 1 < e.size() ? e[j + 1] : zero_column<Number>(m, cell.rule.points.size());
          cell.c.add_product(1, 0, e[j], rate);
          cell.a.add_product(-1, 1, e[j], rate);
          add_transformed<Number>(order == 2 ? Number(-h) : h, cell.rule.moments, rate,
                                  rates.emplace_back(zero_column<Number>(m, n)));
          if (order == 2)
            add_transformed<Number>(-h, cell.rule.moments, cell.errors[field_q][j],
                                    slopes.emplace_back(zero_column<Number>(m, n)));
        }
        if (order == 1)
          return {{solve_for(field_u, j, rates)}};

        const Term term_of_u = solve_for(field_u, j, slopes);
        for (std::size_t i = 0; i < cells.size(); ++i)
          add_slope_moments(1, cells[i], cells[i].a, cells[i].errors[field_u][j], rates[i]);
        return {{term_of_u, solve_for(field_q, j, rates)}};
      }

      /** sum += factor (W values, phi_i'). */
      void add_slope_moments(const Number &factor, const Cell &cell, const MatrixJet<Number> &w,
                             const Column<Number> &values, Column<Number> &sum) const
      {
        Column<Number> product = zero_column<Number>(m, cell.rule.points.size());
        w.add_product(1, 0, values, product);
        add_transformed(factor, cell.rule.slope_moments, product, sum);
      }

      /** Adds the term that gives (W error, phi_i') the values @p targets, and returns it. */
      Term solve_for(const unsigned int field, const std::size_t j, Term targets)
      {
        for (std::size_t i = 0; i < cells.size(); ++i)
        {
          const Cell &cell = cells[i];
          add_slope_moments(-1, cell, cell.weights[field], cell.errors[field][j], targets[i]);
          targets[i] = local_problem(cell, field).solve(targets[i]);
        }
        return add_to_errors(1, targets, field, j);
      }

      /** With constant coefficients all cells share it. */
      const LocalProblem<Number> &local_problem(const Cell &cell, const unsigned int field)
      {
        auto &[index, problem] = local_problems[field];
        if (!problem || (index != cell.index && varies))
          problem.emplace(cell.rule, cell.weights[field], of.problem, traces[field].end);
        index = cell.index;
        return *problem;
      }

      /** First gives the term the weighted traces that are now its one-sided ones. Returns it. */
      Term add_to_errors(const Number &factor, Term term, const unsigned int field,
                         const std::size_t j)
      {
        for (unsigned int c = 0; c < m && !traces[field].is_one_sided(); ++c)
        {
          std::vector<Number> line;
          for (const Column<Number> &on_cell : term)
            append_range(line, on_cell[c]);
          traces[field].generalize(line);
          for (std::size_t i = 0; i < term.size(); ++i)
            std::copy_n(&line[i * n], n, term[i][c].begin());
        }
        for (std::size_t i = 0; i < cells.size(); ++i)
          add_transformed(factor, cells[i].rule.values, term[i], cells[i].errors[field][j]);
        return term;
      }

      void add_to_sums(const Number &weight, const Term &term, const unsigned int field)
      {
        for (std::size_t i = 0; i < cells.size(); ++i)
          for (unsigned int c = 0; c < m; ++c)
            for (std::size_t mode = 0; mode < n; ++mode)
              sums[field * m + c].coefficients[cells[i].index * n + mode] +=
                weight * term[i][c][mode];
      }

      /**
       * An integration gains h / (4k + 2). So each derivative in t enters with the time in which
       * the equation crosses that part of a cell, and each level with that part's Peclet number.
       */
      void record_round_off(const Cell &cell)
      {
        const double part =
          to_double(space.interval(cell.index, 0).width) / (4 * space.grid->degree + 2);
        const double gain = traces[field_u].gain();
        const std::size_t middle = cell.rule.points.size() / 2;
        const Matrix<Number> slowness = inverse_of(cell.weights[order - 1].at(middle, m));

        std::vector<double> noise(m);
        for (std::size_t j = cell.errors[field_u].size(); j-- > 0;)
        {
          noise = bound_of_product(std::pow(part * gain, order), slowness, noise);
          for (unsigned int c = 0; c < m; ++c)
            noise[c] +=
              gain * of.quadrature(c).relative_noise() * max_norm(cell.errors[field_u][j][c]);
        }
        const Matrix<Number> peclet = slowness * cell.a.at(middle, m);
        for (std::size_t level = 0; level < of.weights.size() && order == 2; ++level)
          add_scaled(1., bound_of_product(part, peclet, noise), noise);
        for (unsigned int field = 0; field < order; ++field)
          for (unsigned int c = 0; c < m; ++c)
            sums[field * m + c].round_off[cell.index] = noise[c] / std::pow(part, field);
      }

      Interpolants<Number> &of;
      const Space<Number> &space;
      const unsigned int m;              ///< The number of unknowns.
      const std::size_t n;               ///< That of the modes on a cell.
      const unsigned int order, highest; ///< Of the equation, and of the derivatives of u in x.
      const bool varies = !of.problem.has_constant_coefficients();
      const std::array<WeightedTrace<Number>, 2> traces; ///< By field.

      const MatrixSampler<Number> identity, diffusion, convection, reaction;
      /** jet_samplers[j][c] is of u_c for j = 0, and else of derivative j - 1 in t of f_c. */
      std::vector<std::vector<Sampler<Number>>> jet_samplers;
      std::vector<AdaptedQuadrature<Number>> quadratures; ///< Of the coefficients and sources.

      std::vector<Cell> cells; ///< Those that are being corrected.
      /** By field, with the rule that it was last asked for. */
      std::array<std::pair<const IntervalRule<Number> *, Matrix<Number>>, 2> projections = {};
      /** By field, with the cell that it was last asked for. */
      std::array<std::pair<std::size_t, std::optional<LocalProblem<Number>>>, 2> local_problems;
    };
  } // namespace

  template <typename Number>
  std::vector<Projected<Number>> line_corrections(Interpolants<Number> &of)
  {
    return LineRecursion<Number>(of).sums;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(line_corrections<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
