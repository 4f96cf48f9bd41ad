#include <superldg/expression/expression_matrix.h>
#include <superldg/form/numerical_flux.h>

namespace SuperLDG
{
  using namespace internal;

  namespace
  {
    /** The speed is linear in u, so the sonic state needs no search. */
    Expression godunov_of_quadratic(const FaceStates &face, const Expression &speed)
    {
      const Expression on_left = face.at(speed, face.left), on_right = face.at(speed, face.right);
      const Expression fans_out = less(on_left, 0) * less(0, on_right);
      const Expression sonic = face.left[0] + (face.right[0] - face.left[0]) * on_left /
                                                call("if", {fans_out, on_left - on_right, 1});
      const Expression upwind =
        call("if", {less(on_left + on_right, 0), face.right[0], face.left[0]});
      return face.at(face.flux[0], {call("if", {fans_out, sonic, upwind})});
    }

    /** The least F between the states if u rises across the face, and else the greatest. */
    std::vector<Expression> godunov(const FaceStates &face)
    {
      if (face.flux.size() > 1)
        throw InputError(
          "Discretization/Numerical flux: godunov is for one unknown. Use lax-friedrichs.");
      const Expression &flux = face.flux[0], &left = face.left[0], &right = face.right[0];
      const Expression speed = ExpressionMatrix::jacobian(face.flux, face.unknowns)(0, 0);
      const auto upwind = [&](const Expression &a) {
        return call("if", {less(a, 0), face.at(flux, face.right), face.at(flux, face.left)});
      };
      if (!speed.depends_on_state() && flux.is_smooth())
        return {upwind(speed)};
      if (flux.is_smooth() && speed.derivative(face.unknowns[0].nodes().back().value, 2).is_zero())
        return {godunov_of_quadratic(face, speed)};
      const Expression sense = 1 - 2 * less(right, left);
      const Expression extremal =
        argmin(sense * face.at(flux, {Expression::variable(first_bound_variable)}), left, right);
      return {call("if", {less(left, right) + less(right, left), face.at(flux, {extremal}),
                          upwind(face.at(speed, face.left))})};
    }

    std::vector<Expression> lax_friedrichs(const FaceStates &face)
    {
      const Expression speed = call("max", {face.speed(face.left), face.speed(face.right)});
      std::vector<Expression> traces;
      for (std::size_t c = 0; c < face.flux.size(); ++c)
        traces.push_back((face.at(face.flux[c], face.left) + face.at(face.flux[c], face.right) -
                          speed * (face.right[c] - face.left[c])) /
                         2);
      return traces;
    }
  } // namespace

  Expression FaceStates::at(const Expression &function, const std::vector<Expression> &state) const
  {
    std::map<unsigned int, Expression> replacements;
    for (std::size_t c = 0; c < unknowns.size(); ++c)
      replacements[unknowns[c].nodes().back().value] = state.at(c);
    return function.substitute(replacements);
  }

  Expression FaceStates::speed(const std::vector<Expression> &state) const
  {
    return at(ExpressionMatrix::jacobian(flux, unknowns).spectral_radius(), state);
  }

  Registry<NumericalFlux> &internal::numerical_flux_registry()
  {
    static Registry<NumericalFlux> registry = [] {
      Registry<NumericalFlux> built_in;
      built_in.add({"godunov", godunov, true});
      built_in.add({"lax-friedrichs", lax_friedrichs});
      return built_in;
    }();
    return registry;
  }

  void register_numerical_flux(const NumericalFlux &flux)
  {
    numerical_flux_registry().add(flux);
  }
} // namespace SuperLDG
