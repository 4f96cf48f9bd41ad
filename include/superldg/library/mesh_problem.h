#pragma once

#include <superldg/base/user_function.h>

#include <deal.II/base/function.h>
#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/base/tensor_function.h>
#include <deal.II/fe/component_mask.h>
#include <deal.II/fe/mapping.h>

#include <functional>
#include <map>
#include <memory>

namespace SuperLDG
{
  /**
   * A coefficient on a general mesh: a constant, a `Function`, a `TensorFunction`, a lambda, or one
   * of these for each material id. Functions must outlive it. One that is given by reference is
   * taken at its current time: after its `set_time()`, a Semidiscretization assembles anew. One
   * that is given by pointer gets the time of each call.
   */
  template <int dim>
  class MeshCoefficient
  {
  public:
    /** Its entries at one point; a matrix by rows. */
    struct Value
    {
      std::vector<double> entries; ///< One or several.
      bool is_tensor = false;      ///< Whether they belong to directions, and not to unknowns.
    };

    /// @cond
    /** As `evaluate`, it shows that the value need not be asked for at each point. */
    struct Constant
    {
      Value operator()(dealii::types::material_id /*id*/,
                       const dealii::Point<dim> & /*point*/) const
      {
        return value;
      }
      Value value;
    };
    /// @endcond

    /** The same for all unknowns. */
    MeshCoefficient(const double value = 0)
      : evaluate(Constant{value_of(value)})
    {}

    /**
     * With one component for all m unknowns, m for a diagonal matrix, or m^2 for a full one. For
     * convection, with one for each direction.
     */
    MeshCoefficient(const dealii::Function<dim> &function)
      : evaluate([&function](dealii::types::material_id, const dealii::Point<dim> &point) {
        Value value{std::vector<double>(function.n_components)};
        for (unsigned int c = 0; c < function.n_components; ++c)
          value.entries[c] = internal::value_of(function, point, c);
        return value;
      })
      , clocks({&function})
    {}

    /** A velocity, or an anisotropic diffusion. */
    template <int rank>
    MeshCoefficient(const dealii::Tensor<rank, dim> &tensor)
      : evaluate(Constant{value_of(tensor)})
    {}

    /** An anisotropic diffusion. */
    MeshCoefficient(const dealii::SymmetricTensor<2, dim> &tensor)
      : evaluate(Constant{value_of(tensor)})
    {}

    /**
     * A lambda of a `Point` that returns a number, a `Tensor` or a `SymmetricTensor`. It is copied.
     */
    template <typename Lambda, typename = std::enable_if_t<
                                 std::is_invocable_v<const Lambda &, const dealii::Point<dim> &>>>
    MeshCoefficient(const Lambda &lambda)
      : evaluate([lambda](dealii::types::material_id, const dealii::Point<dim> &point) {
        return value_of(lambda(point));
      })
    {}

    /** A tensor that varies in space. */
    template <int rank>
    MeshCoefficient(const dealii::TensorFunction<rank, dim> &function)
      : evaluate([&function](dealii::types::material_id, const dealii::Point<dim> &point) {
        return value_of(internal::value_of(function, point));
      })
      , clocks({&function})
    {}

    /** A `Function` or a `TensorFunction` whose time is set for you, as that of a source is. */
    template <typename Derived, typename = std::enable_if_t<
                                  std::is_convertible_v<Derived *, dealii::FunctionTime<double> *>>>
    MeshCoefficient(Derived *function)
      : MeshCoefficient(*function)
    {
      driven_clocks.push_back(function);
    }

    /** A temporary would not outlive it. */
    MeshCoefficient(const dealii::Function<dim> &&) = delete;
    /** A temporary would not outlive it. */
    template <int rank>
    MeshCoefficient(const dealii::TensorFunction<rank, dim> &&) = delete;

    /** Each material id of the mesh must be listed. */
    static MeshCoefficient
    by_material(const std::map<dealii::types::material_id, MeshCoefficient> &parts);

    /** Its value at a point of a cell with this material id. */
    std::function<Value(dealii::types::material_id, const dealii::Point<dim> &)> evaluate;

    /** The functions on whose time it depends. */
    std::vector<const dealii::FunctionTime<double> *> clocks;
    /** Those among them that get the time of each call. */
    std::vector<dealii::FunctionTime<double> *> driven_clocks;

  private:
    static Value value_of(const double number) { return {{number}}; }
    static Value value_of(const dealii::SymmetricTensor<2, dim> &tensor)
    {
      return value_of(dealii::Tensor<2, dim>(tensor));
    }
    template <int rank>
    static Value value_of(const dealii::Tensor<rank, dim> &tensor)
    {
      Value value{{}, true};
      for (unsigned int i = 0; i < tensor.n_independent_components; ++i)
        value.entries.push_back(tensor[tensor.unrolled_to_component_indices(i)]);
      return value;
    }
  };

  /**
   * A source or a boundary value. It is used like a pointer to a `Function`, and is null for zero.
   */
  template <int dim>
  class MeshDatum
  {
  public:
    /** Its time is set for you. */
    MeshDatum(dealii::Function<dim> *function = nullptr)
      : function(function)
    {}

    /** A constant one keeps its time. */
    template <typename Derived,
              typename = std::enable_if_t<std::is_const_v<Derived> &&
                                          std::is_base_of_v<dealii::Function<dim>, Derived>>>
    MeshDatum(Derived *constant)
      : function(const_cast<std::remove_const_t<Derived> *>(constant))
      , is_constant(true)
    {}

    /**
     * A lambda of a `Point`, or of a `Point` and the time, for all unknowns alike. It is copied.
     */
    template <typename Lambda,
              typename = std::enable_if_t<
                std::is_invocable_r_v<double, const Lambda &, const dealii::Point<dim> &> ||
                std::is_invocable_r_v<double, const Lambda &, const dealii::Point<dim> &, double>>>
    MeshDatum(const Lambda &lambda)
      : owned(std::make_shared<OfLambda<Lambda>>(lambda))
      , function(owned.get())
    {}

    /** The function. */
    operator dealii::Function<dim> *() const { return function; }
    /** The same. */
    dealii::Function<dim> *operator->() const { return function; }

    /** Set the time of the function, unless that is null or constant. */
    void set_time(const double time) const
    {
      if (function != nullptr && !is_constant)
        function->set_time(time);
    }

  private:
    template <typename Lambda>
    struct OfLambda : dealii::Function<dim>
    {
      explicit OfLambda(const Lambda &lambda)
        : lambda(lambda)
      {}
      double value(const dealii::Point<dim> &point, unsigned int /*component*/) const override
      {
        if constexpr (std::is_invocable_v<const Lambda &, const dealii::Point<dim> &>)
          return lambda(point);
        else
          return lambda(point, this->get_time());
      }
      Lambda lambda;
    };

    std::shared_ptr<dealii::Function<dim>> owned;
    dealii::Function<dim> *function;
    bool is_constant = false;
  };

  /**
   * The condition on the faces with one boundary id. Derivatives are those along the outward
   * normal.
   */
  template <int dim>
  struct MeshBoundary
  {
    /**
     * "dirichlet", "neumann", "robin", "outflow", or one given to
     * register_boundary_condition(). With "neumann" and "robin" the value gives du/dn, whatever the
     * diffusion; with "flux" it gives n . nu grad u + beta u, which keeps the matrix symmetric.
     *
     * It may also be conditions as text, such as "u_n = -u^4".
     */
    std::string condition = "dirichlet";
    /** With one component for each unknown, or one for all. */
    MeshDatum<dim> value = nullptr;
    /** beta in du/dn + beta u = value: one for all unknowns, or one for each. */
    MeshCoefficient<dim> coefficient = 0;
  };

  /**
   * The system u_t + a . grad u + div F(u) + c u = div(nu grad u) + P(u) + f or a typed
   * equation, on any mesh, with its traces.
   */
  template <int dim>
  struct MeshProblem
  {
    MeshCoefficient<dim> diffusion = 1;  ///< nu.
    MeshCoefficient<dim> convection = 0; ///< a.
    MeshCoefficient<dim> reaction = 0;   ///< c.
    /** f, with components as for a boundary value. */
    MeshDatum<dim> source = nullptr;

    /** The names of the unknowns, between commas. By default u, or u0, u1 and so on. */
    std::string unknowns;
    std::string convective_flux;         ///< F, as in a parameter file.
    std::string production;              ///< P, as in a parameter file.
    std::string numerical_flux = "auto"; ///< For F: the name of a NumericalFlux.

    /** Each boundary id of the mesh must be listed, unless its faces are periodic. */
    std::map<dealii::types::boundary_id, MeshBoundary<dim>> boundaries;
    /** Stands in for the boundary id of a face with this outward normal, if it is set. */
    std::function<dealii::types::boundary_id(const dealii::Tensor<1, dim> &normal)> boundary_id_of;

    /** The trace of u comes from the side that this vector leaves. Zero is near (1, 1, 1). */
    dealii::Tensor<1, dim> flux_direction;
    /**
     * If set, it tells instead whether u^ comes from the side that @p normal leaves, on the face
     * with this center. It is asked for one of the two normals only.
     */
    std::function<bool(const dealii::Point<dim> &center, const dealii::Tensor<1, dim> &normal)>
      side_rule;
    double flux_weight = 1;   ///< theta.
    double upwind_weight = 1; ///< lambda, at least 1/2.
    /**
     * Jumps have the penalty of this factor times nu / h, except between matching boxes with the
     * fixed direction, which need none.
     */
    double penalty = 1;

    /** For curved cells. It must outlive its users. By default, the multilinear one. */
    const dealii::Mapping<dim> *mapping = nullptr;
    /** The components of an `FESystem` that are the unknowns. By default all. */
    dealii::ComponentMask components;

    /**
     * The equation as in a parameter file, such as "u_t = div((1 + u^2)*grad(u))", in place of the
     * three coefficients, F and P. It may use `material`. The source is added to its right side.
     */
    std::string equation = std::string();
    /**
     * Further terms, such as one given to register_term(): the name of each entry, with its value
     * as in a parameter file. They add to the three coefficients, or to `equation`.
     */
    std::map<std::string, std::string> terms = {};
    /** Numbers that `equation`, `terms`, F, P and typed conditions may use by these names. */
    std::map<std::string, double> constants = {};
  };
} // namespace SuperLDG
