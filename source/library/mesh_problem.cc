#include <superldg/base/ranges.h>
#include <superldg/library/mesh_problem.h>

namespace SuperLDG
{
  template <int dim>
  MeshCoefficient<dim> MeshCoefficient<dim>::by_material(
    const std::map<dealii::types::material_id, MeshCoefficient> &parts)
  {
    MeshCoefficient result;
    result.evaluate = [parts](const dealii::types::material_id id,
                              const dealii::Point<dim> &point) {
      if (parts.count(id) == 0)
        throw InputError("A coefficient has no value for the material id " + std::to_string(id) +
                         ".");
      return parts.at(id).evaluate(id, point);
    };
    for (const auto &part : parts)
    {
      internal::append_range(result.clocks, part.second.clocks);
      internal::append_range(result.driven_clocks, part.second.driven_clocks);
    }
    return result;
  }

  template class MeshCoefficient<1>;
  template class MeshCoefficient<2>;
  template class MeshCoefficient<3>;
} // namespace SuperLDG
