// Tutorial 5: a flux, a boundary condition and a term of one's own, selected in a .prm file.

#include <superldg/program/study/study.h>

#include "extensions.h"

int main(int argc, char **argv)
{
  Tutorial::register_extensions();
  return SuperLDG::run_program(argc, argv);
}
