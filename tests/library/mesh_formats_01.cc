// The mesh files that deal.II writes are read with their ids.

#include <superldg/assembly/mesh_files/mesh_file.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_out.h>
#include <deal.II/grid/tria.h>

#include <sstream>

#include "../tests.h"

template <int dim>
void test()
{
  dealii::Triangulation<dim> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 2, 0, 1, true);
  mesh.begin_active()->set_material_id(7);
  dealii::GridOut writer;
  writer.set_flags(dealii::GridOutFlags::Msh(true));
  writer.set_flags(dealii::GridOutFlags::Ucd(true, true));
  for (const std::string format : {"msh", "ucd", "vtk"})
  {
    std::ostringstream text;
    writer.write(mesh, text, dealii::GridOut::parse_output_format(format));
    const SuperLDG::internal::MeshFile file =
      SuperLDG::internal::read_mesh_file(text.str(), "." + format, dim);
    // The face with the id 2 d + i lies where coordinate d is i.
    bool has_ids = file.face_ids.size() == (2 * dim - 1U) << (dim - 1) &&
                   file.cells.size() == 1U << dim && file.cells[0].material == 7;
    for (const auto &[vertices, id] : file.face_ids)
      for (const unsigned int vertex : vertices)
        has_ids = has_ids && file.vertices[vertex][id / 2] == id % 2;
    check(format + " in " + std::to_string(dim) + "D", has_ids);
  }
}

int main()
{
  test<2>();
  test<3>();
}
