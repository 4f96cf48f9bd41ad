// Tutorial 2: three initial discretizations over time, in 30 digits.

#include <superldg/library/simulation.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <iostream>

using namespace dealii;

int main()
{
  // The mesh covers [0, 1]; the simulation stretches it to [0, 2 pi] in its own precision.
  Triangulation<1> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 64, 0, 1, true);
  std::vector<GridTools::PeriodicFacePair<Triangulation<1>::cell_iterator>> ends;
  GridTools::collect_periodic_faces(triangulation, 0, 1, 0, ends);
  triangulation.add_periodicity(ends);

  DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQLegendre<1>(4));

  // Times and data are text, so that nothing passes through a double.
  const std::vector<std::string> times = {"0",    "1e-5", "1e-4", "3e-4", "1e-3",
                                          "3e-3", "1e-2", "3e-2", "1e-1", "1"};
  TableHandler table;
  for (const std::string &time : times)
    table.add_value("time", time);

  for (const std::string start : {"l2", "gauss-radau", "corrected"})
  {
    // For 100 digits, write Float100 instead of DoubleDouble.
    SuperLDG::Simulation<SuperLDG::DoubleDouble> simulation(
      dof_handler, SuperLDG::Scheme(), {"exp(-t)*sin(x)", start, {{"0", "2*pi"}}});

    for (const std::string &time : times)
    {
      simulation.advance_to(time);

      // Each error knows its round-off. Never publish one that is not reliable.
      const SuperLDG::Error error = simulation.errors().at("q_interpolant");
      AssertThrow(error.is_reliable(), ExcMessage("This error needs more digits."));
      table.add_value(start, error.value);
    }
    table.set_scientific(start, true);
    table.set_precision(start, 2);
  }

  table.write_text(std::cout);
}
