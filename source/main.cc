#include <superldg/program/study/study.h>

int main(int argc, char **argv)
{
  return SuperLDG::run_program(argc, argv);
}
