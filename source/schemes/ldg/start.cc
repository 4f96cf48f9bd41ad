#include <superldg/schemes/ldg/initial_data.h>
#include <superldg/schemes/ldg/start.h>
#include <superldg/schemes/ldg/trace_sides.h>

namespace SuperLDG::internal
{
  namespace
  {
    template <typename Number>
    class Cell : public InitialCell<Number>
    {
    public:
      Cell(Interpolants<Number> &initial, const GlobalStart<Number> &corrected,
           const GlobalStart<Number> &own, const unsigned int unknown)
        : initial(initial)
        , corrected(corrected)
        , own(own)
        , unknown(unknown)
      {}

      unsigned int dimension() const override { return initial.problem.dim; }
      unsigned int degree() const override { return initial.space.grid->degree; }
      Number width(const unsigned int d) const override
      {
        return initial.space.interval(index, d).width;
      }
      Side trace_end(const unsigned int d) const override
      {
        return internal::trace_end(initial.problem, solution_component, d);
      }

      std::vector<Number> values(const std::vector<Number> &unit_points) override
      {
        Samples<Number> samples(1);
        if (!sampler)
          sampler = initial.functions[unknown]({MultiIndex{}});
        if (!unit_points.empty())
          sampler(index, tensor_points(dimension(), unit_points), initial.time, samples);
        return samples[0];
      }

      std::vector<Number> l2_projection() override { return part_of(initial.l2(unknown)); }
      std::vector<Number> gauss_radau_projection() override
      {
        return part_of(initial.gauss_radau({unknown}));
      }
      std::vector<Number> corrected_projection() override
      {
        if (corrected_values == nullptr)
          corrected_values = &corrected(unknown);
        return part_of(*corrected_values);
      }

      std::vector<Number> own_projection() { return part_of(own(unknown)); }

      /** The Taylor polynomial at the center, of degree k in each direction. */
      std::vector<Number> taylor_polynomial()
      {
        const std::size_t n = degree() + 1, dofs = initial.space.grid->dofs_per_cell;
        if (!derivatives)
        {
          std::vector<MultiIndex> orders(dofs);
          for (std::size_t i = 0; i < dofs; ++i)
            for (unsigned int d = 0; d < dimension(); ++d)
              orders[i][d] = index_along(i, n, d);
          derivatives = initial.functions[unknown](orders);
        }
        Samples<Number> samples;
        derivatives(index, tensor_points<Number>(dimension(), {0.5}), initial.time, samples);

        const IntervalRule<Number> &rule = *gauss_interval_rule<Number>(n, degree());
        std::array<Matrix<Number>, 3> tables;
        std::array<const Matrix<Number> *, 3> matrices{};
        for (unsigned int d = 0; d < dimension(); ++d)
        {
          Matrix<Number> powers(rule.points.size(), n);
          for (std::size_t q = 0; q < powers.rows(); ++q)
            for (unsigned int j = 0; j < n; ++j)
              powers(q, j) = j == 0
                               ? Number(1)
                               : Number(powers(q, j - 1) * (rule.points[q] - 0.5) * width(d) / j);
          matrices[d] = &(tables[d] = rule.moments * powers);
        }
        std::vector<Number> at_center(dofs), coefficients(dofs, Number(0));
        for (std::size_t i = 0; i < dofs; ++i)
          at_center[i] = samples[i][0];
        tensor_multiply_add(matrices, at_center.data(), coefficients.data());
        return coefficients;
      }

      std::size_t index = 0;
      double round_off = 0;

    private:
      std::vector<Number> part_of(const Projected<Number> &whole)
      {
        round_off = std::max(round_off, whole.round_off[index]);
        const std::size_t dofs = initial.space.grid->dofs_per_cell;
        return {whole.coefficients.begin() + index * dofs,
                whole.coefficients.begin() + (index + 1) * dofs};
      }

      Interpolants<Number> &initial;
      const GlobalStart<Number> &corrected, &own;
      const Projected<Number> *corrected_values = nullptr;
      const unsigned int unknown;
      Sampler<Number> sampler, derivatives;
    };

    template <typename Number>
    std::vector<Number> projection_start(InitialCell<Number> &cell)
    {
      return dynamic_cast<Cell<Number> &>(cell).own_projection();
    }

    template <typename Number>
    std::vector<Number> taylor_start(InitialCell<Number> &cell)
    {
      return dynamic_cast<Cell<Number> &>(cell).taylor_polynomial();
    }

    /** The interpolant at the k+1 Gauss points. */
    template <typename Number>
    std::vector<Number> gauss_start(InitialCell<Number> &cell)
    {
      const unsigned int n = cell.degree() + 1;
      const QuadratureRule<Number> &rule = gauss_rule<Number>(n);
      const Matrix<Number> moments = inverse_of(legendre_values(cell.degree(), rule.points));
      std::array<const Matrix<Number> *, 3> matrices{};
      std::fill_n(matrices.begin(), cell.dimension(), &moments);
      std::vector<Number> coefficients(integer_power(n, cell.dimension()), Number(0));
      tensor_multiply_add(matrices, cell.values(rule.points).data(), coefficients.data());
      return coefficients;
    }
  } // namespace

  Registry<InitialData> &initial_data_registry()
  {
    static Registry<InitialData> registry = [] {
      Registry<InitialData> built_in;
      built_in.add({"corrected", [](auto &cell) { return cell.corrected_projection(); }});
      built_in.add({"gauss-radau", [](auto &cell) { return cell.gauss_radau_projection(); }});
      built_in.add({"l2", [](auto &cell) { return cell.l2_projection(); }});
      built_in.add_replaceable({"taylor", [](auto &cell) { return taylor_start(cell); }});
      built_in.add_replaceable({"gauss", [](auto &cell) { return gauss_start(cell); }});
      built_in.add_replaceable({"projection", [](auto &cell) { return projection_start(cell); }});
      return built_in;
    }();
    return registry;
  }

  template <typename Number>
  Start<Number>
  discretize_initial_value(Interpolants<Number> &initial, const GlobalStart<Number> &corrected,
                           const GlobalStart<Number> &own_projection, const std::string &name)
  {
    const InitialData *const plugin = initial_data_registry().find(name);
    if (plugin == nullptr)
      throw InputError("There is no initial discretization '" + name + "'.");
    const Grid &grid = *initial.space.grid;
    Start<Number> start{name};
    start.coefficients.reserve(initial.functions.size() * grid.n_owned_dofs());
    for (unsigned int unknown = 0; unknown < initial.functions.size(); ++unknown)
    {
      Cell<Number> cell(initial, corrected, own_projection, unknown);
      for (; cell.index < grid.n_owned_cells; ++cell.index)
      {
        const std::vector<Number> coefficients = std::get<InitialRule<Number>>(plugin->rules)(cell);
        if (coefficients.size() != grid.dofs_per_cell || !std::isfinite(max_norm(coefficients)))
          throw InputError("The initial discretization '" + name + "' must give " +
                           std::to_string(grid.dofs_per_cell) +
                           " finite coefficients for each cell.");
        append_range(start.coefficients, coefficients);
      }
      start.round_off =
        std::max(start.round_off, cell.round_off / initial.problem.survey.scales.unit(unknown));
    }
    return start;
  }

#define INSTANTIATE(Number) SUPERLDG_INSTANTIATE(discretize_initial_value<Number>);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
