// A libFuzzer target for the readers of mesh files. scripts/fuzz builds and runs it.

#include <superldg/assembly/mesh_files/mesh_file.h>
#include <superldg/base/exceptions.h>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char *data, const std::size_t size)
{
  for (const char *const extension : {".msh", ".vtk", ".ucd"})
    for (const unsigned int dim : {2, 3})
      try
      {
        SuperLDG::internal::read_mesh_file({data, size}, extension, dim);
      }
      catch (const SuperLDG::InputError &)
      {
        continue; // the only way in which it may fail
      }
  return 0;
}
