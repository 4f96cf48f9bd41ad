#include <superldg/accuracy/uncertainty.h>
#include <superldg/numerics/precision.h>

namespace SuperLDG::internal
{
  void Uncertainty::add_drift_of(const Uncertainty &other)
  {
    drift += other.drift;
    for (std::size_t d = 0; d < gradient_drift.size(); ++d)
    {
      std::vector<double> &own = gradient_drift[d];
      own.resize(std::max(own.size(), other.gradient_drift[d].size()));
      for (std::size_t cell = 0; cell < other.gradient_drift[d].size(); ++cell)
        own[cell] += other.gradient_drift[d][cell];
    }
  }

  double coefficients_to_values(const unsigned int degree, const unsigned int dim)
  {
    return 2 * std::pow(degree + 1., (dim + 1) / 2.);
  }

  double magnification_by_derivative(const unsigned int degree, const double width)
  {
    SUPERLDG_ASSERT(width > 0, "a cell without width");
    return std::pow(degree + 1, 2) / width;
  }

  Uncertainty uncertainty_from(const ErrorSources &sources, const unsigned int degree,
                               const unsigned int dim)
  {
    const double to_values = coefficients_to_values(degree, dim);
    const double start = projection_gain(degree) * sources.start_noise;
    const double growth = sources.gain - 1;
    Uncertainty result;
    result.round_off = start + sources.rounding * (to_values + sources.n_roundings) +
                       to_values * least_accurate_size;
    result.unresolved =
      sources.gain_of_start * sources.start_unresolved + sources.gain * sources.data_unresolved;
    // Noise that enters all the time grows by the mean of the gain.
    const double steady_noise =
      sources.data_noise + sources.rounding * (to_values + sources.n_roundings);
    result.drift = to_values * sources.time_error + sources.data_noise +
                   (sources.gain_of_start - 1) * start +
                   growth * steady_noise / std::max(1., std::log(sources.gain));
    return result;
  }
} // namespace SuperLDG::internal
