// With this header alone the program needs no library before deal.II, and so loads sooner.
#include <superldg/program/study/program.h>

int main(int argc, char **argv)
{
  return SuperLDG::run_program(argc, argv);
}
