#include <superldg/assembly/any_mesh/two_level.h>
#include <superldg/expression/evaluator.h>
#include <superldg/numerics/matrix.h>

#include <numeric>

#include "mesh_errors.h"
#include "problem_forms.h"
#include "user_numbering.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    std::vector<double> times_of_clocks(const MeshProblem<dim> &problem)
    {
      std::vector<const MeshCoefficient<dim> *> coefficients = {
        &problem.diffusion, &problem.convection, &problem.reaction};
      for (const auto &boundary : problem.boundaries)
        coefficients.push_back(&boundary.second.coefficient);
      std::vector<double> times;
      for (const MeshCoefficient<dim> *coefficient : coefficients)
        for (const dealii::FunctionTime<double> *clock : coefficient->clocks)
          times.push_back(clock->get_time());
      return times;
    }

    MeshState zero_state(const FormOperator &form, const double time)
    {
      return {time, std::vector<double>(form.space->n_local() * form.width())};
    }

    /** Values may not be set yet, so only the coefficients and the kinds of the sides are checked.
     */
    void check_coefficients(const FormOperator &form)
    {
      const bool is_affine = form.form.is_affine();
      MeshForm without_values = form.form.transformed([is_affine](const Expression &part) {
        Expression linear;
        for (const unsigned int variable : part.state_variables())
          if (is_affine && InputVariable::with_number(variable).is_field())
            linear = linear + part.derivative(variable) * Expression::variable(variable);
        return linear;
      });
      form.space->communicator->collectively(
        [&] { FormOperator(form.space, std::move(without_values)).check(zero_state(form, 0)); });
    }
  } // namespace

  /** This process's share of K. Its rows and columns are the entries of a local vector. */
  template <int dim>
  struct MeshOperator<dim>::SparseRows
  {
    struct Row
    {
      std::size_t first = 0, end = 0;
    };

    explicit SparseRows(const FormOperator &form)
      : rows(form.space->n_local() * form.width())
    {
      std::vector<unsigned int> order;
      const auto keep = [&](const CellMatrix &matrix, const unsigned int cell) {
        order.resize(matrix.row(cell).columns);
        std::iota(order.begin(), order.end(), 0);
        visit_entries(
          matrix, cell, order,
          [&](const std::size_t i, const std::vector<unsigned int> &places,
              const std::vector<double> &entries) {
            rows[cell * matrix.width + i] = {values.size(), values.size() + entries.size()};
            values.insert(values.end(), entries.begin(), entries.end());
            for (const unsigned int place : places)
              columns.push_back(matrix.columns[cell][place / matrix.width] * matrix.width +
                                place % matrix.width);
          });
      };
      const MeshState state = zero_state(form, 0);
      form.space->communicator->collectively([&] {
        if (rows.size() > std::numeric_limits<unsigned int>::max())
          throw InputError("One process cannot hold more than 4e9 unknowns.");
        const CellMatrix passed_on({{form, state, -1}}, 0, keep);
      });
    }

    Local times(const Local &x, const bool is_transposed) const
    {
      Local y(x.size());
      for (std::size_t i = 0; i < rows.size(); ++i)
      {
        double sum = 0;
        for (std::size_t e = rows[i].first; e < rows[i].end && !is_transposed; ++e)
          sum += values[e] * x[columns[e]];
        y[i] += sum;
        for (std::size_t e = rows[i].first; e < rows[i].end && is_transposed; ++e)
          y[columns[e]] += values[e] * x[i];
      }
      return y;
    }

    std::vector<Row> rows;
    std::vector<unsigned int> columns;
    std::vector<double> values;
  };

  template <int dim>
  MeshOperator<dim>::MeshOperator(const dealii::DoFHandler<dim> &dof_handler,
                                  const MeshProblem<dim> &new_problem)
    : numbering(std::make_unique<UserNumbering<dim>>(dof_handler, new_problem))
    , global_indices(numbering->indices)
    , size(numbering->space->n_owned * numbering->n_unknowns * numbering->space->basis.size)
    , problem(new_problem)
    , times_of_coefficients(times_of_clocks(problem))
  {
    ProblemForms forms = forms_of(problem, *numbering->space, numbering->n_unknowns);
    unknowns = forms.unknowns;
    is_linear = forms.main.is_fixed();
    main = std::make_unique<FormOperator>(numbering->space, std::move(forms.main));
    const std::vector<Expression> others = forms.rest.source;
    if (!problem.convective_flux.empty() ||
        !std::all_of(others.begin(), others.end(), std::mem_fn(&Expression::is_zero)))
      rest = std::make_unique<FormOperator>(numbering->space, std::move(forms.rest));
    check_coefficients(*main);
  }

  template <int dim>
  MeshOperator<dim>::~MeshOperator() = default;

  template <int dim>
  void MeshOperator<dim>::follow_coefficients() const
  {
    const std::vector<double> times = times_of_clocks(problem);
    if (!times.empty() && communicator().max(times == times_of_coefficients ? 0 : 1) > 0)
      stiffness_rows.reset();
    times_of_coefficients = times;
  }

  template <int dim>
  void MeshOperator<dim>::bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler) const
  {
    numbering->require_unchanged(dof_handler);
    follow_coefficients();
  }

  template <int dim>
  const Communicator &MeshOperator<dim>::communicator() const
  {
    return *numbering->space->communicator;
  }

  template <int dim>
  void MeshOperator<dim>::set_time(const Time time) const
  {
    if (!time)
      return;
    for (const auto &boundary : problem.boundaries)
      boundary.second.value.set_time(*time);
    problem.source.set_time(*time);
    follow_coefficients(); // one of those may be a coefficient too
  }

  template <int dim>
  void MeshOperator<dim>::require_linear() const
  {
    if (!is_linear)
      throw InputError(
        "The equation or a condition is nonlinear, or varies in time, so there is no one "
        "matrix K. Use residual() and assemble_jacobian().");
  }

  template <int dim>
  auto MeshOperator<dim>::multiply(const Product which, Local u) const -> Local
  {
    const MeshSpace &space = *numbering->space;
    if (which == mass || which == inverse_mass)
      return which == mass ? space.times_mass(u, unknowns.size())
                           : space.times_inverse_mass(u, unknowns.size());
    require_linear();
    if (!stiffness_rows)
      stiffness_rows = std::make_unique<const SparseRows>(*main);
    Local image =
      stiffness_rows->times(main->state_of(0, std::move(u)).u, which == transposed_stiffness);
    space.add_ghosts(image, main->width());
    image.resize(size);
    return image;
  }

  template <int dim>
  auto MeshOperator<dim>::boundary_vector(const Time time) const -> Local
  {
    set_time(time);
    const MeshState state = zero_state(*main, time.value_or(0));
    if (!problem.equation.empty())
      return main->residual(state);
    Local result(state.u.size());
    communicator().collectively([&] { main->add_residual(state, main->boundary_cells, result); });
    main->space->add_ghosts(result, main->width());
    result.resize(size);
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::load_vector(const dealii::Function<dim> *function) const -> Local
  {
    MeshForm load = main->form.transformed([](const Expression & /*part*/) { return 0; });
    load.source = add_function(function, unknowns.size(), "The Function to project", load.data);
    const FormOperator form(main->space, std::move(load));
    return form.residual(zero_state(form, 0));
  }

  template <int dim>
  auto MeshOperator<dim>::residual(const double time, Local u) const -> Local
  {
    set_time(time);
    const bool uses_matrix = is_linear && problem.equation.empty();
    Local result = uses_matrix ? boundary_vector(time) : Local(size);
    if (uses_matrix && communicator().max(max_norm(u)) > 0)
      add_scaled(-1., multiply(stiffness, u), result);
    const MeshState state = main->state_of(time, std::move(u));
    if (!uses_matrix)
      result = main->residual(state);
    if (rest)
      add_scaled(1., rest->residual(state), result);
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::rate(const double time, const Local &u) const -> Local
  {
    bool is_plain = true;
    for (unsigned int c = 0; c < unknowns.size() && !problem.equation.empty(); ++c)
    {
      if (!uses(main->form.source[c], Input::rate))
        throw InputError("Equation " + std::to_string(c + 1) +
                         " has no rate, so use residual() in place of rate().");
      for (unsigned int j = 0; j < unknowns.size(); ++j)
        is_plain =
          is_plain && with_whole_value(main->form.capacity(c, j) - (c == j ? 1 : 0)).is_zero();
    }
    const Local load = residual(time, u);
    if (is_plain)
      return multiply(inverse_mass, load);
    CellDiagonal capacity = CellDiagonal::capacity_of(*main, main->state_of(time, u));
    capacity.invert();
    Local result(size);
    capacity.add_image(1, load.data(), result.data());
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::gradient(const Time time, Local u, const unsigned int direction) const
    -> Local
  {
    if (direction >= dim)
      throw InputError("There is no direction " + std::to_string(direction) + " in " +
                       std::to_string(dim) + "D; they count from 0.");
    set_time(time);
    const MeshState state = main->state_of(time.value_or(0), std::move(u));
    Local q;
    communicator().collectively(
      [&] { q = std::move(main->gradient(state, static_cast<int>(direction))[direction]); });
    return q;
  }

  template <int dim>
  void MeshOperator<dim>::add_couplings(dealii::DynamicSparsityPattern &pattern) const
  {
    numbering->add_couplings(pattern, problem.flux_weight);
  }

  template <int dim>
  template <typename Use>
  void MeshOperator<dim>::with_terms(const double factor, const double time, Local u,
                                     const Use &use) const
  {
    const bool is_jacobian = communicator().max(u.empty() ? 0 : 1) > 0;
    if (is_jacobian)
      set_time(time);
    else if (factor != 0)
      require_linear();
    const MeshState state = main->state_of(time, std::move(u));
    std::vector<CellMatrix::Term> terms = {{*main, state, -factor}};
    if (is_jacobian && rest)
      terms.push_back({*rest, state, -factor});
    use(terms);
  }

  template <int dim>
  void MeshOperator<dim>::visit_rows(const double mass_factor, const double stiffness_factor,
                                     const RowSink &sink, const double time, Local state) const
  {
    with_terms(stiffness_factor, time, std::move(state),
               [&](const std::vector<CellMatrix::Term> &terms) {
                 numbering->visit_rows(terms, mass_factor, sink);
               });
  }

  template <int dim>
  auto MeshOperator<dim>::preconditioner(const double mass_factor, const double stiffness_factor,
                                         const double time, Local state) const
    -> std::function<Local(const Local &)>
  {
    struct Parts
    {
      std::optional<CellMatrix> matrix;
      CellDiagonal none;
      std::optional<TwoLevel> cycle;
    };
    const auto parts = std::make_shared<Parts>();
    with_terms(stiffness_factor, time, std::move(state),
               [&](const std::vector<CellMatrix::Term> &terms) {
                 communicator().collectively([&] { parts->matrix.emplace(terms, mass_factor); });
               });
    parts->cycle.emplace(*parts->matrix, parts->none, 0);
    return [parts](const Local &b) {
      Local x(b.size());
      parts->cycle->apply(b.data(), x.data());
      return x;
    };
  }

  template class MeshOperator<1>;
  template class MeshOperator<2>;
  template class MeshOperator<3>;
} // namespace SuperLDG::internal
