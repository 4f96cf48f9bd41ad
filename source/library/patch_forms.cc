#include <superldg/library/patch_forms.h>

#include "problem_forms.h"
#include "user_numbering.h"

namespace SuperLDG::internal
{
  namespace
  {
    /** Convection, reaction and penalties. A face gives each direction the share n_d^2. */
    MeshForm transport_along(MeshForm form, const unsigned int d)
    {
      const std::vector<Expression> zeros(form.dim);
      std::vector<Expression> slopes = zeros;
      slopes[d] = variable_for(Variable::slope, d);
      form.diffusive_flux = zeros;
      form.source[0] = substituted(form.source[0], Variable::slope, slopes);
      if (d > 0)
        form.source[0] = substituted(form.source[0], Variable::value, {0});
      const Expression share =
        variable_for(Variable::normal, d) * variable_for(Variable::normal, d);
      form.face_term[0] = share * form.face_term[0];
      for (auto &[id, side] : form.sides)
        side.term[0] = share * substituted(substituted(side.term[0], Variable::gradient, zeros),
                                           Variable::flux, zeros);
      return form;
    }
  } // namespace

  template <int dim>
  PatchForms<dim>::PatchForms(const dealii::DoFHandler<dim> &dof_handler,
                              const MeshProblem<dim> &problem, const Kind kind,
                              const unsigned int direction)
    : numbering(std::make_unique<UserNumbering<dim>>(dof_handler, problem))
    , kind(kind)
    , direction(direction)
    , zero_state(
        std::make_unique<MeshState>(MeshState{0, std::vector<double>(numbering->indices.size())}))
  {
    const MeshForm whole = forms_of(problem, *numbering->space, 1).main;
    numbering->space->communicator->collectively(
      [&] { FormOperator(numbering->space, whole).check(*zero_state); });
    form = std::make_unique<FormOperator>(
      numbering->space, kind == transport ? transport_along(whole, direction) : whole);
  }

  template <int dim>
  PatchForms<dim>::~PatchForms() = default;

  template <int dim>
  void
  PatchForms<dim>::visit_blocks(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                                const BlockSink &sink) const
  {
    const std::size_t n = form->width();
    const unsigned int index = numbering->space->index_of(*cell);
    dealii::FullMatrix<double> values(n, n);
    const auto indices_of = [&](const unsigned int of) {
      return Indices(&numbering->indices[of * n], &numbering->indices[of * n] + n);
    };
    const auto pass_on = [&](const JacobianBlock &block) {
      for (std::size_t ij = 0; ij < n * n; ++ij)
        values(ij / n, ij % n) = (kind == stiffness ? -1 : 1) * block.values(ij / n, ij % n);
      if (!values.all_zero())
        sink(indices_of(block.row_cell), indices_of(block.column_cell), values);
    };

    const std::lock_guard<std::mutex> lock(mutex);
    if (kind == mass)
    {
      Block block;
      numbering->space->find_mass(index, block);
      return pass_on({index, 0, index, 0, block.view()});
    }
    using Part = FormOperator::Part;
    const Part single = kind == gradient ? Part::gradient : Part::divergence;
    form->visit_blocks(*zero_state, {index}, pass_on,
                       kind == gradient || kind == divergence ? single : Part::whole, direction);
  }

  /** Values of u belong to the gradient and the transport, and those of q to the divergence. */
  template <int dim>
  std::vector<double> PatchForms<dim>::boundary_vector() const
  {
    const MeshSpace &space = *numbering->space;
    if (kind == mass)
      return std::vector<double>(space.n_owned * form->width());
    if (kind == gradient)
      return space.times_mass(form->gradient(*zero_state)[direction], 1);
    MeshForm data = kind == transport ? form->form : transport_along(form->form, direction);
    for (auto &[id, side] : data.sides)
      if (are_identical(side.trace[0], variable_for(Variable::value, 0)) != (kind == divergence))
        side.term[0] = 0;
    return FormOperator(numbering->space, data).residual(*zero_state);
  }

  template <int dim>
  void PatchForms<dim>::add_couplings(const dealii::DoFHandler<dim> &dof_handler,
                                      dealii::DynamicSparsityPattern &pattern)
  {
    constexpr double central_weight = 0.5; // all neighbors feed the gradient then
    UserNumbering<dim>(dof_handler, {}).add_couplings(pattern, central_weight);
  }

  template class PatchForms<1>;
  template class PatchForms<2>;
  template class PatchForms<3>;
} // namespace SuperLDG::internal
