#pragma once

#include <superldg/accuracy/results.h>
#include <superldg/base/exceptions.h>
#include <superldg/program/answers/answer.h>
#include <superldg/program/study/program.h>

#include <iosfwd>
#include <memory>

namespace SuperLDG
{
  namespace internal
  {
    class Parameters;
  }

  /**
   * A convergence study, with the parameters of a .prm file. Bad input throws an InputError. If MPI
   * runs, the work is shared between all processes, so all must make the same calls.
   */
  class Study
  {
  public:
    /** With the default parameters. */
    Study();
    ~Study();

    /** Set the parameters that a .prm or .json file gives. */
    void read(const std::string &file);

    /** Set one parameter, as in `set("Mesh/Cells", "8, 16")`. */
    void set(const std::string &path, const std::string &value);

    /** Compute the rows of errors.csv, on every process. Writes no file. */
    std::vector<Row> compute() const;

    /**
     * With Output/Accuracy: the quantities of the true solution, and that solution. Each process
     * computes them for itself. Writes no file.
     */
    Answer answer() const;

    /**
     * Do what the program does: compute, write the files, and print the tables and the warnings.
     */
    std::vector<Row> run(std::ostream &tables, std::ostream &warnings) const;

    /** Do what `--analyze` does: print the Fourier analysis of the scheme, and write its files. */
    void analyze(std::ostream &table, std::ostream &warnings) const;

  private:
    std::unique_ptr<internal::Parameters> parameters;
  };
} // namespace SuperLDG
