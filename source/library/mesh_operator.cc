#include <superldg/assembly/any_mesh/kept_matrices.h>
#include <superldg/numerics/matrix.h>
#include <superldg/solvers/two_level.h>

#include "mesh_errors.h"
#include "problem_forms.h"
#include "user_numbering.h"

namespace SuperLDG::internal
{
  namespace
  {
    template <int dim>
    std::vector<const MeshCoefficient<dim> *> coefficients_of(const MeshProblem<dim> &problem)
    {
      std::vector<const MeshCoefficient<dim> *> coefficients = {
        &problem.diffusion, &problem.convection, &problem.reaction};
      for (const auto &boundary : problem.boundaries)
        coefficients.push_back(&boundary.second.coefficient);
      return coefficients;
    }

    template <int dim>
    std::vector<double> times_of_clocks(const MeshProblem<dim> &problem)
    {
      std::vector<double> times;
      for (const MeshCoefficient<dim> *coefficient : coefficients_of(problem))
        for (const dealii::FunctionTime<double> *clock : coefficient->clocks)
          times.push_back(clock->get_time());
      return times;
    }

    /**
     * Values may not be set yet, so only the coefficients and the kinds of the sides are checked.
     */
    void check_coefficients(const FormOperator &form)
    {
      const bool is_affine = form.form.is_affine();
      MeshForm without_values = form.form.transformed([is_affine](const Expression &part) {
        Expression linear;
        for (const unsigned int variable : part.state_variables())
          if (is_affine && Variable::with_number(variable).is_field())
            linear = linear + part.derivative(variable) * Expression::variable(variable);
        return linear;
      });
      form.space->communicator->collectively(
        [&] { FormOperator(form.space, std::move(without_values)).check(form.zero_state(0)); });
    }
  } // namespace

  /** Each is made when it is first needed. */
  template <int dim>
  struct MeshOperator<dim>::KeptMatrices
  {
    std::optional<SparseRows> stiffness;
    std::optional<BoundaryLoad> boundary_load;
    std::array<std::optional<KeptGradient>, dim> gradients;
    std::optional<FormOperator> capacity;
  };

  template <int dim>
  MeshOperator<dim>::MeshOperator(const dealii::DoFHandler<dim> &dof_handler,
                                  const MeshProblem<dim> &new_problem)
    : numbering(std::make_unique<UserNumbering<dim>>(dof_handler, new_problem))
    , global_indices(numbering->indices)
    , width(numbering->n_unknowns * numbering->space->basis.size)
    , size(numbering->space->n_owned * width)
    , problem(new_problem)
    , kept(std::make_unique<KeptMatrices>())
    , times_of_coefficients(times_of_clocks(problem))
  {
    ProblemForms forms = forms_of(problem, *numbering->space, numbering->n_unknowns);
    unknowns = forms.unknowns;
    is_linear = forms.main.has_constant_jacobian();
    has_boundary_load = BoundaryLoad::suits(forms.main);
    has_identity_mass = forms.main.has_identity_mass();
    main = std::make_unique<FormOperator>(numbering->space, std::move(forms.main));
    const std::vector<Expression> others = forms.rest.source;
    if (!problem.convective_flux.empty() || !all_of(others, std::mem_fn(&Expression::is_zero)))
      rest = std::make_unique<FormOperator>(numbering->space, std::move(forms.rest));
    loaded_cells = has_boundary_load ? BoundaryLoad::cells_in_reach(*main) : main->owned_cells;
    check_coefficients(*main);
  }

  template <int dim>
  MeshOperator<dim>::~MeshOperator() = default;

  template <int dim>
  void MeshOperator<dim>::follow_coefficients() const
  {
    const std::vector<double> times = times_of_clocks(problem);
    if (!times.empty() && communicator().max(times == times_of_coefficients ? 0 : 1) > 0)
      forget_matrices();
    times_of_coefficients = times;
  }

  template <int dim>
  void MeshOperator<dim>::forget_matrices() const
  {
    kept->stiffness.reset();
    kept->boundary_load.reset();
  }

  template <int dim>
  const FormOperator *MeshOperator<dim>::capacity_form() const
  {
    const MeshForm &form = main->form;
    const bool is_steady =
      !any_of(form.source, [](const Expression &source) { return uses(source, Variable::rate); });
    if (has_identity_mass || is_steady)
      return nullptr;
    if (kept->capacity)
      return &*kept->capacity;
    MeshForm of_capacity = form.transformed([](const Expression & /*part*/) { return 0; });
    for (unsigned int c = 0; c < unknowns.size(); ++c)
      for (unsigned int j = 0; j < unknowns.size(); ++j)
      {
        const Expression capacity = form.capacity(c, j);
        if (uses_fields(capacity) || capacity.depends_on(time_variable))
          throw InputError("The factor of a rate depends on the solution or on t, so there is no "
                           "one mass matrix. Use rate(), or divide the equation by that factor.");
        of_capacity.source[c] = of_capacity.source[c] - capacity * variable_for(Variable::value, j);
      }
    return &kept->capacity.emplace(main->space, std::move(of_capacity));
  }

  template <int dim>
  void MeshOperator<dim>::bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler) const
  {
    bring_up_to_date(dof_handler, main->owned_cells);
  }

  template <int dim>
  void MeshOperator<dim>::bring_up_to_date(const dealii::DoFHandler<dim> &dof_handler,
                                           const std::vector<unsigned int> &cells) const
  {
    numbering->require_unchanged(dof_handler, cells);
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
    for (const MeshCoefficient<dim> *coefficient : coefficients_of(problem))
      for (dealii::FunctionTime<double> *clock : coefficient->driven_clocks)
        clock->set_time(*time);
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
    const FormOperator *const capacity =
      which == mass || which == inverse_mass ? capacity_form() : nullptr;
    if (capacity != nullptr && which == inverse_mass)
      return divided_by_capacity(main->zero_state(0), u);
    if (capacity != nullptr)
    {
      std::transform(u.begin(), u.end(), u.begin(), std::negate<>());
      return capacity->residual(capacity->state_of(0, std::move(u)));
    }
    if (which == mass)
      return space.times_mass(u, unknowns.size());
    if (which == inverse_mass || which == inverse_gram)
      return space.times_inverse_mass(u, unknowns.size());
    require_linear();
    communicator().collectively([&] { // after a failure, some processes have it and some do not
      if (!kept->stiffness)
        kept->stiffness = stiffness_of(*main);
    });
    const MeshState state = main->state_of(0, std::move(u));
    Local image(state.u.size());
    if (which == transposed_stiffness)
      kept->stiffness->add_transposed_image(state.u.data(), image.data());
    else
      kept->stiffness->add_image(state.u.data(), image.data());
    return main->sum_on_owners(std::move(image));
  }

  template <int dim>
  auto MeshOperator<dim>::boundary_vector(const Time time) const -> Local
  {
    set_time(time);
    if (!has_boundary_load)
      return main->residual(main->zero_state(time.value_or(0)));
    Local result(main->space->n_local() * width);
    communicator().collectively([&] {
      if (!kept->boundary_load)
        kept->boundary_load.emplace(*main);
      kept->boundary_load->add_to(time.value_or(0), result);
    });
    return main->sum_on_owners(std::move(result));
  }

  template <int dim>
  auto MeshOperator<dim>::load_vector(const dealii::Function<dim> *function) const -> Local
  {
    MeshForm load = main->form.transformed([](const Expression & /*part*/) { return 0; });
    load.source = add_function(function, unknowns.size(), "The Function to project", load.data);
    const FormOperator form(main->space, std::move(load));
    return form.residual(form.zero_state(0));
  }

  template <int dim>
  auto MeshOperator<dim>::residual(const double time, Local u) const -> Local
  {
    set_time(time);
    Local result = has_boundary_load ? boundary_vector(time) : Local(size);
    if (has_boundary_load && communicator().max(max_norm(u)) > 0)
      add_scaled(-1., multiply(stiffness, u), result);
    const MeshState state = main->state_of(time, std::move(u));
    if (!has_boundary_load)
      result = main->residual(state);
    if (rest)
      add_scaled(1., rest->residual(state), result);
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::divided_by_capacity(const MeshState &state, const Local &load) const
    -> Local
  {
    for (unsigned int c = 0; c < unknowns.size(); ++c)
      if (!uses(main->form.source[c], Variable::rate))
        throw InputError("Equation " + std::to_string(c + 1) +
                         " has no rate, so use residual() in place of rate().");
    CellDiagonal capacity = CellDiagonal::capacity_of(*main, state);
    capacity.invert();
    Local result(size);
    capacity.add_image(1, load.data(), result.data());
    return result;
  }

  template <int dim>
  auto MeshOperator<dim>::rate(const double time, const Local &u) const -> Local
  {
    const Local load = residual(time, u);
    return has_identity_mass ? multiply(inverse_mass, load)
                             : divided_by_capacity(main->state_of(time, u), load);
  }

  /** The residual against the function 1, without the terms of the cells, the inner faces and the
   * other sides. The diffusive flux stays for the side to read, and adds nothing. */
  template <int dim>
  std::vector<double> MeshOperator<dim>::inflow(const double time, Local u,
                                                const unsigned int id) const
  {
    if (main->form.sides.count(id) == 0)
      throw InputError("MeshProblem::boundaries has no condition for the id " + std::to_string(id) +
                       ".");
    set_time(time);
    const MeshState state = main->state_of(time, std::move(u));
    const std::vector<Expression> zeros(unknowns.size());
    Local load(size);
    for (const FormOperator *const whole : {main.get(), rest.get()})
    {
      if (whole == nullptr)
        continue;
      MeshForm form = whole->form;
      form.source = form.face_term = zeros;
      for (auto &[other, side] : form.sides)
        side.term = other == id ? side.term : zeros;
      add_scaled(1., FormOperator(main->space, std::move(form)).residual(state), load);
    }
    const dealii::Functions::ConstantFunction<dim> one(1);
    const Local of_one = multiply(inverse_gram, load_vector(&one));
    std::vector<double> sums(unknowns.size());
    for (std::size_t i = 0; i < size; ++i)
      sums[i / main->space->basis.size % sums.size()] += of_one[i] * load[i];
    communicator().sum(sums);
    return sums;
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
    communicator().collectively([&] {
      std::optional<KeptGradient> &matrix = kept->gradients[direction];
      if (!matrix)
        matrix.emplace(*main, direction);
      q = matrix->of(state);
    });
    return q;
  }

  template <int dim>
  auto MeshOperator<dim>::single_gradient(const Time time, Local u,
                                          const unsigned int direction) const -> Local
  {
    set_time(time);
    const MeshState state = main->state_of(time.value_or(0), std::move(u));
    Local q(size);
    communicator().collectively(
      [&] { main->set_gradient(state, main->owned_cells, direction, q); });
    return q;
  }

  template <int dim>
  void MeshOperator<dim>::add_couplings(dealii::DynamicSparsityPattern &pattern) const
  {
    numbering->add_couplings(pattern, problem.flux_weight);
  }

  template <int dim>
  template <typename Use>
  void MeshOperator<dim>::with_terms(const double mass_factor, const double factor,
                                     const double time, Local u, const Use &use) const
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
    const FormOperator *const capacity = mass_factor != 0 ? capacity_form() : nullptr;
    if (capacity != nullptr)
      terms.push_back({*capacity, state, -mass_factor});
    use(terms, capacity != nullptr ? 0 : mass_factor);
  }

  template <int dim>
  void MeshOperator<dim>::visit_rows(const double mass_factor, const double stiffness_factor,
                                     const RowSink &sink, const double time, Local state) const
  {
    with_terms(mass_factor, stiffness_factor, time, std::move(state),
               [&](const std::vector<CellMatrix::Term> &terms, const double of_gram) {
                 numbering->visit_rows(terms, of_gram, sink);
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
    with_terms(mass_factor, stiffness_factor, time, std::move(state),
               [&](const std::vector<CellMatrix::Term> &terms, const double of_gram) {
                 communicator().collectively([&] { parts->matrix.emplace(terms, of_gram); });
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
