// Tutorial 3: a measure and an initial discretization of one's own, selected in a .prm file.

#include <superldg/postprocess/measures/measure.h>
#include <superldg/program/study/study.h>
#include <superldg/schemes/ldg/initial_data.h>

int main(int argc, char **argv)
{
  // A measure says what each cell contributes, and how the cells are combined. The rule is a
  // generic lambda, because it must work in every precision. It is applied to u and to q.
  const auto at_midpoints = [](auto &error) {
    using Number = typename std::decay_t<decltype(error)>::value_type;
    return error.values({Number(1) / 2});
  };
  SuperLDG::register_measure({"midpoint", "largest error at the midpoints",
                              SuperLDG::Reduction::maximum,
                              [](const unsigned int k) { return k + 1; }},
                             at_midpoints);

  // An initial discretization returns the Legendre coefficients of one cell. This one lies halfway
  // between two that are built in.
  SuperLDG::register_initial_data("halfway", [](auto &cell) {
    auto coefficients = cell.l2_projection();
    const auto radau = cell.gauss_radau_projection();
    for (std::size_t i = 0; i < coefficients.size(); ++i)
      coefficients[i] = (coefficients[i] + radau[i]) / 2;
    return coefficients;
  });

  // From here on this is the program superldg, with its options, tables and reports.
  return SuperLDG::run_program(argc, argv);
}
