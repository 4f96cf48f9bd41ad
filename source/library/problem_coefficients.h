#pragma once

// The members of a MeshProblem that are deal.II's functions, as expressions.

#include <superldg/assembly/mesh_tables/mesh_space.h>
#include <superldg/expression/expression_matrix.h>
#include <superldg/form/strong/notation.h>
#include <superldg/library/mesh_problem.h>

namespace SuperLDG::internal
{
  /** A MeshCoefficient of any dimension. */
  struct AnyCoefficient
  {
    /** At one point. */
    struct Entries
    {
      std::vector<double> list;
      bool is_tensor;
    };

    template <int dim>
    AnyCoefficient(const MeshCoefficient<dim> &coefficient)
      : at(
          [evaluate = coefficient.evaluate](const Coordinates &point, const unsigned int material) {
            auto value = evaluate(material, as_point<dim>(point));
            return Entries{std::move(value.entries), value.is_tensor};
          })
      , is_constant(
          coefficient.evaluate.template target<typename MeshCoefficient<dim>::Constant>() !=
          nullptr)
    {}

    std::function<Entries(const Coordinates &, unsigned int material)> at;
    bool is_constant;
  };

  /** Appends @p own to @p data, and returns the variables that stand for its entries. */
  std::vector<Expression> add_data(const PointData &own, std::vector<PointData> &data);

  /** Gives numbers where a coefficient is constant, and else data. All members are collective. */
  class CoefficientReader
  {
  public:
    CoefficientReader(const MeshSpace &space, unsigned int n_unknowns);

    /** For each unknown, div(nu grad u) - a . grad u - c u - u_t. */
    std::vector<Expression> equations(const AnyCoefficient &nu, const AnyCoefficient &a,
                                      const AnyCoefficient &c, Notation &notation);

    /** For each unknown. */
    std::vector<Expression> read_beta(const AnyCoefficient &beta, const std::string &name);

    std::vector<PointData> data;

  private:
    using Entries = AnyCoefficient::Entries;
    /** Checks the entries at a point, and writes them as the form reads them. */
    using Layout = std::function<void(const Entries &, const Coordinates &, double *)>;

    /** The richest on any cell. */
    struct Shape
    {
      unsigned int size; ///< 1, m or m^2 entries between the unknowns.
      bool is_anisotropic;
    };

    /** nu is a matrix between the unknowns, times one between the directions. */
    struct Diffusion
    {
      ExpressionMatrix between_unknowns, between_directions;
    };

    Shape shape_of(const AnyCoefficient &coefficient) const;
    std::vector<Expression> read(const AnyCoefficient &coefficient, unsigned int size,
                                 const std::string &name, const Layout &lay_out);
    /** These three are in a Notation. */
    Diffusion read_diffusion(const AnyCoefficient &nu);
    std::vector<Expression> read_velocity(const AnyCoefficient &a);
    ExpressionMatrix read_reaction(const AnyCoefficient &c);

    const MeshSpace &space;
    const unsigned int dim, m;
  };
} // namespace SuperLDG::internal
