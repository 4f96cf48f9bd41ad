#pragma once

#include "patch.h"

namespace SuperLDG::internal
{
  /** The terms div F(u) and P(u) of a MeshProblem. */
  template <int dim>
  class NonlinearTerms
  {
  public:
    /** Receives a block of the Jacobian, with the positions of its first row and column. */
    using BlockSink =
      std::function<void(std::size_t row, std::size_t column, const Eigen::MatrixXd &)>;

    explicit NonlinearTerms(const MeshSpace<dim> &space);

    /**
     * Add (P - div F, v) to the owned entries of a local vector. With a @p sink, give it the
     * Jacobian too. The time of the boundary values must be set.
     */
    void add(double time, const std::vector<double> &u, std::vector<double> &result,
             const BlockSink &sink = nullptr);

  private:
    using Cell = typename MeshSpace<dim>::Cell;
    /** Some functions of m values on each of some sides; then, if wanted, their derivatives. */
    struct Functions
    {
      std::vector<Evaluator<double>> evaluators;
      Samples<double> results;

      void set(const std::vector<Expression> &functions, const std::vector<Expression> &variables);
      void evaluate(const Samples<double> &inputs, double time, bool with_derivatives);
    };

    void add_cell(const Cell &cell, double time, const std::vector<double> &u,
                  std::vector<double> &result, const BlockSink &sink);
    void add_face(const MeshFace<dim> &face, double time, const std::vector<double> &u,
                  std::vector<double> &result, const BlockSink &sink);

    const MeshSpace<dim> &space;
    typename MeshSpace<dim>::Scratch scratch;
    std::map<std::string, LinearTraces> conditions;
    Functions in_cell, on_face;
    bool has_flux = false;
  };

  /** From MeshProblem::unknowns, or the default ones. */
  std::vector<std::string> names_of_unknowns(const std::string &list, unsigned int count);
} // namespace SuperLDG::internal
