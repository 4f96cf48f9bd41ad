// Our reader and ParameterHandler's own give the same values for the same files.

#include <superldg/program/input/parameters.h>

#include <deal.II/base/parameter_handler.h>

#include <fstream>

#include "../tests.h"

using namespace SuperLDG::internal;
using dealii::ParameterHandler;

/** The exact solution is a ParsedFunction subsection. */
void declare_entries(ParameterHandler &handler)
{
  for (const ParameterEntry &entry : parameter_entries())
  {
    const std::size_t slash = entry.path.find('/');
    if (slash != std::string::npos)
      handler.enter_subsection(entry.path.substr(0, slash));
    if (entry.path == "Problem/Exact solution")
    {
      handler.enter_subsection("Exact solution");
      for (const std::string &part : function_parts)
        handler.declare_entry(part, "");
      handler.leave_subsection();
    }
    else
      handler.declare_entry(entry.path.substr(slash + 1), entry.default_value,
                            dealii::Patterns::Anything(), entry.documentation);
    if (slash != std::string::npos)
      handler.leave_subsection();
  }
}

void compare(const std::string &file)
{
  ParameterHandler handler;
  declare_entries(handler);
  handler.parse_input(file);
  Parameters ours;
  ours.read(file);
  std::string differences;
  for (const ParameterEntry &entry : parameter_entries())
  {
    const std::size_t slash = entry.path.find('/');
    const std::string theirs =
      entry.path == "Problem/Exact solution"
        ? "exp(-(2)^2*t)*sin((2)*x)"
        : (slash == std::string::npos
             ? handler.get(entry.path)
             : handler.get({entry.path.substr(0, slash)}, entry.path.substr(slash + 1)));
    differences +=
      ours.get(entry.path) == theirs ? "" : entry.path + " is '" + ours.get(entry.path) + "' ";
  }
  check(file + " means the same to both", differences.empty(), differences);
}

int main()
{
  std::filesystem::create_directories("folder");
  std::ofstream("mesh.prm") << "set Cells = 4, \\\n   8\n";
  std::ofstream("folder/mesh.prm") << "set Cells = 1000\n";
  std::ofstream("folder/study.prm")
    << "SET Digits=30 # a comment that goes on \\\nset Digits = 15\n"
       "subsection Problem\n\tsubsection Exact solution\n set Function constants = k=2\n set "
       "Variable names = s,time\n set Function expression = exp(-k^2*time)*sin(k*s)\n end\n"
       "set Reaction = (x<1) && 2>1\nEND\nsubsection Mesh\n include mesh.prm\nend\nsubsection "
       "Problem\n set Diffusion = 2, 1; 1, 2\nend\n";
  compare("folder/study.prm");

  ParameterHandler handler;
  declare_entries(handler);
  handler.parse_input("folder/study.prm");
  for (const auto &[name, style] : {std::pair("full.prm", ParameterHandler::PRM),
                                    {"short.prm", ParameterHandler::ShortPRM},
                                    {"full.json", ParameterHandler::JSON},
                                    {"short.json", ParameterHandler::ShortJSON},
                                    {"full.xml", ParameterHandler::XML},
                                    {"short.xml", ParameterHandler::ShortXML}})
  {
    std::ofstream file(name);
    handler.print_parameters(file, style);
    file.close();
    compare(name);
  }
}
