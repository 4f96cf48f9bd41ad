// With y for the entries and the functionals, the fields have the rates R(u, y), the entries h(y),
// and the functionals are F(u, y). A solve for x and y reads
//
//     (shift - A) x - C y = b,    shift y_h - h_y y = b_h,    F_u x + (F_y - I) y = 0.
//
// The solver of the fields eliminates x, whatever kind it is, and leaves a small dense system. A is
// exact. The border comes from differences, so that a back end need only evaluate.

#include <superldg/simulation/bordered_evolution.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** For a central difference, whose truncation and round-off are then about equal. */
    template <typename Number>
    double relative_step()
    {
      return std::cbrt(Precision<Number>::epsilon);
    }

    template <typename Number>
    std::vector<double> rounded(const std::vector<Number> &v)
    {
      return {v.begin(), v.end()};
    }

    /** y += factor x. An empty imaginary part of x is zero. */
    void add_multiple(const Complex<double> &factor, const ComplexVector<double> &x,
                      ComplexVector<double> &y)
    {
      y.im.resize(y.re.size());
      add_scaled(factor.re, x.re, y.re);
      add_scaled(factor.im, x.re, y.im);
      if (x.im.empty())
        return;
      add_scaled(-factor.im, x.im, y.re);
      add_scaled(factor.re, x.im, y.im);
    }
  } // namespace

  template <typename Number>
  class BorderedEvolution<Number>::Jacobian : public Linearization<Number>, public Resolvent<double>
  {
  public:
    Jacobian(const BorderedEvolution &system, const Number &time, const Vector &state,
             const Vector &data)
      : system(system)
      , n_entries(system.border.entries.size())
      , n(n_entries + system.border.functionals.size())
      , time(time)
      , u(system.fields_of(state))
      , data(data)
      , slots(system.slots_for(time, state, data))
      , size_of_u(system.communicator().max(max_norm(u)))
      , of_fields(system.fields.system.linearize(time, u, data))
      , corner(n, n)
    {
      size_of_u = size_of_u > 0 ? size_of_u : system.size_of_fields;
      system.steps.resize(n, 0);
      const Response base = response_to(0, 0);
      for (std::size_t j = 0; j < n; ++j)
      {
        const Response slope = slope_by(j, base);
        columns.push_back(slope[0]);
        for (std::size_t i = 0; i < n; ++i)
          corner(i, j) = slope[1][i] - (i == j && j >= n_entries ? 1 : 0);
      }
    }

    void apply(const Vector &v, Vector &image) const override
    {
      const Vector of_u = system.fields_of(v);
      Vector y = system.entries_of(v);
      if (const std::size_t m = n - n_entries; m > 0)
      {
        Vector known = slope_of_functionals(of_u);
        Matrix<Number> block(m, m);
        for (std::size_t i = 0; i < m; ++i)
          for (std::size_t j = 0; j < n; ++j)
            if (j < n_entries)
              known[i] += corner(n_entries + i, j) * y[j];
            else
              block(i, j - n_entries) = -corner(n_entries + i, j);
        y.resize(n, Number(0));
        inverse_of(block).multiply_add(known.data(), &y[n_entries]);
      }
      of_fields->apply(of_u, image);
      for (std::size_t j = 0; j < n; ++j)
        add_scaled(y[j], columns[j], image);
      Vector rates(n, Number(0));
      corner.multiply_add(y.data(), rates.data());
      if (system.is_first_process())
        image.insert(image.end(), rates.begin(), rates.begin() + n_entries);
    }

    const Resolvent<double> &approximate_resolvent() const override { return *this; }

    /** Without a shift the fields alone may be singular, as at a fold or for a wave that may be
     * moved. Then a slight shift of theirs serves better, which a trial shows. */
    std::unique_ptr<ShiftedSolver<double>> at(const Complex<double> &shift) const override
    {
      constexpr double good_enough = 1e-4;
      constexpr std::array<double, 4> shares_of_rate = {{0, 1e-10, 1e-7, 1e-4}};
      if (shift.re != 0 || shift.im != 0)
        return std::make_unique<Solver>(*this, shift, shift);
      std::unique_ptr<Solver> best;
      double least_error = HUGE_VAL;
      for (const double share : shares_of_rate)
        try
        {
          auto solver = std::make_unique<Solver>(
            *this, shift, Complex<double>{share * system.fields.natural_rate(), 0});
          if (const double error = error_of(*solver); !best || error < least_error)
            std::tie(best, least_error) = std::pair(std::move(solver), error);
          if (least_error < good_enough)
            break;
        }
        catch (const Breakdown &)
        {
          if (!best && share == shares_of_rate.back())
            throw;
        }
      return best;
    }

    void apply_mass(double *v) const override
    {
      of_fields->approximate_resolvent().apply_mass(v);
      for (std::size_t i = 0; i < n_entries && system.is_first_process(); ++i)
        if (system.border.entries[i].is_algebraic)
          v[u.size() + i] = 0;
    }

    /** F_u v. */
    template <typename Entry>
    Vector slope_of_functionals(const std::vector<Entry> &v) const
    {
      Vector slope(n - n_entries, Number(0));
      const double size = slope.empty() ? 0 : system.communicator().max(max_norm(v));
      if (!(size > least_accurate_size))
        return slope;
      if (!std::isfinite(size))
        return Vector(slope.size(), Number(std::nan("")));
      const Excursion excursion{system};
      system.fields.set_scalars(slots);
      const double step = normalizing_factor(size / (relative_step<Number>() * size_of_u));
      for (const double sign : {-1, 1})
      {
        Vector moved = u;
        for (std::size_t i = 0; i < moved.size(); ++i)
          moved[i] += Number(v[i]) * (sign * step);
        add_scaled<Number>(sign, system.fields.functionals(time, moved, data), slope);
      }
      for (Number &entry : slope)
        entry /= 2 * step;
      return slope;
    }

    const BorderedEvolution &system;
    const std::size_t n_entries, n;

  private:
    friend class Solver;

    /** R, and then h and F. */
    using Response = std::array<Vector, 2>;

    unsigned int slot_of(const std::size_t j) const
    {
      return j < n_entries ? system.border.entries[j].slot
                           : system.border.functionals[j - n_entries].mark.slot();
    }

    double unit_of(const std::size_t j) const { return j < n_entries ? system.units[j] : 1; }

    Response response_to(const std::size_t j, const double step) const
    {
      Vector moved = slots;
      moved[slot_of(j)] += step * unit_of(j);
      system.solve_rates(time, moved);
      system.fields.set_scalars(moved);
      Response response{{{}, system.rates_of_entries(time, moved)}};
      system.fields.system.rate(time, u, data, response[0], false);
      if (n > n_entries)
        append_range(response[1], system.fields.functionals(time, u, data));
      return response;
    }

    /** With its second difference over its first, which shows round-off and curvature alike. */
    std::pair<Response, double> central_difference(const std::size_t j, const double step,
                                                   const Response &base) const
    {
      Response slope = response_to(j, step), bend = response_to(j, -step);
      double worst = 0;
      bool has_response = false;
      for (unsigned int part = 0; part < 2; ++part)
      {
        for (std::size_t i = 0; i < base[part].size(); ++i)
        {
          const Number above = slope[part][i], below = bend[part][i];
          slope[part][i] = (above - below) / (2 * step);
          bend[part][i] = (above + below - base[part][i] * 2) / (2 * step);
        }
        const double size = system.communicator().max(max_norm(slope[part])),
                     curvature = system.communicator().max(max_norm(bend[part]));
        has_response = has_response || size > 0;
        worst = std::isfinite(size + curvature) ? std::max(worst, curvature / (size + almost_zero))
                                                : HUGE_VAL;
      }
      return {slope, has_response ? worst : std::max(worst, 1.)};
    }

    /** No unit of a number that is zero is known. So other steps are tried, until one has a
     * straight response. */
    Response slope_by(const std::size_t j, const Response &base) const
    {
      constexpr double ratio_of_steps = 1024;
      const double straight = 30 * relative_step<Number>();
      const double size =
        std::max(magnitude(slots[slot_of(j)]), system.sizes[slot_of(j)]) / unit_of(j);
      const double natural =
        1 / normalizing_factor(relative_step<Number>() * (size > 0 ? size : system.size_of_fields));
      double &factor = system.steps[j];
      const auto [first, first_bend] =
        central_difference(j, natural * std::pow(ratio_of_steps, factor), base);
      std::pair best(first, first_bend);
      const double first_factor = factor;
      for (const double other : {0, 1, -1, 2, -2, 3, 4, 5, 6})
      {
        if (best.second < straight)
          break;
        if (other == first_factor)
          continue;
        // A long step may be straight only by symmetry, so it must be clearly better.
        if (auto trial = central_difference(j, natural * std::pow(ratio_of_steps, other), base);
            trial.second < best.second / 10)
          std::tie(best, factor) = std::pair(std::move(trial), other);
      }
      return best.first;
    }

    /** Relative, for a smooth solution. */
    double error_of(const Solver &solver) const
    {
      ComplexVector<double> x, again;
      ComplexVector<double> b{std::vector<double>(system.size()), {}};
      for (std::size_t i = 0; i < b.re.size(); ++i)
        b.re[i] = 1 + scattered_value(i);
      solver.solve(b, x);
      if (!std::isfinite(system.communicator().max(max_norm(x.re))))
        return HUGE_VAL;
      Vector image;
      apply(Vector(x.re.begin(), x.re.end()), image);
      add_scaled(1., rounded(image), b.re);
      solver.solve(b, again);
      const double error =
        system.communicator().max(max_norm(again.re)) / system.communicator().max(max_norm(x.re));
      return std::isnan(error) ? HUGE_VAL : error;
    }

    const Number time;
    const Vector u, data, slots;
    double size_of_u;
    const std::unique_ptr<Linearization<Number>> of_fields; ///< A.
    std::vector<Vector> columns;                            ///< C.
    Matrix<Number> corner;                                  ///< h_y above F_y - I.
  };

  template <typename Number>
  class BorderedEvolution<Number>::Solver : public ShiftedSolver<double>
  {
  public:
    Solver(const Jacobian &jacobian, const Complex<double> &shift,
           const Complex<double> &shift_of_fields)
      : jacobian(jacobian)
      , of_fields(jacobian.of_fields->approximate_resolvent().at(shift_of_fields))
      , images(jacobian.n)
    {
      const std::size_t n = jacobian.n;
      std::vector<Complex<double>> complement(n * n);
      for (std::size_t j = 0; j < n; ++j)
      {
        of_fields->solve({rounded(jacobian.columns[j]), {}}, images[j]);
        const std::vector<Complex<double>> through_fields = rows_times(images[j]);
        for (std::size_t i = 0; i < n; ++i)
          complement[i * n + j] =
            Complex<double>{-to_double(jacobian.corner(i, j)), 0} - through_fields[i];
        if (j < jacobian.n_entries && !jacobian.system.border.entries[j].is_algebraic)
          complement[j * n + j] = complement[j * n + j] + shift;
      }
      // The rows have any units, and the pivots must not depend on them.
      for (std::size_t i = 0; i < n; ++i)
      {
        double largest = 0;
        for (std::size_t j = 0; j < n; ++j)
          largest = std::max(largest, modulus(complement[i * n + j]));
        row_factors.push_back(normalizing_factor(largest));
        for (std::size_t j = 0; j < n; ++j)
          complement[i * n + j] = complement[i * n + j] * row_factors[i];
      }
      inverse = complex_inverse(complement, n);
    }

    void solve(const ComplexVector<double> &b, ComplexVector<double> &x) const override
    {
      const BorderedEvolution &system = jacobian.system;
      const std::size_t n = jacobian.n;
      const bool is_real = b.im.empty();
      of_fields->solve({system.fields_of(b.re), is_real ? b.im : system.fields_of(b.im)}, x);
      std::vector<Complex<double>> known = rows_times(x), y(n);
      // A process without cells cannot tell whether b is real, so all exchange both parts.
      const std::vector<double> re = system.entries_of(b.re);
      const std::vector<double> im =
        system.entries_of(is_real ? std::vector<double>(b.re.size()) : b.im);
      for (std::size_t i = 0; i < re.size(); ++i)
        known[i] = {re[i], im[i]};
      for (std::size_t j = 0; j < n; ++j)
      {
        for (std::size_t i = 0; i < n; ++i)
          y[j] = y[j] + inverse[j * n + i] * (known[i] * row_factors[i]);
        add_multiple(y[j], images[j], x);
      }
      for (std::size_t i = 0; i < jacobian.n_entries && system.is_first_process(); ++i)
      {
        x.re.push_back(y[i].re);
        x.im.push_back(y[i].im);
      }
    }

  private:
    /** Zeros for the entries, and then F_u x. */
    std::vector<Complex<double>> rows_times(const ComplexVector<double> &x) const
    {
      const Vector re = jacobian.slope_of_functionals(x.re),
                   im = jacobian.slope_of_functionals(x.im);
      std::vector<Complex<double>> product(jacobian.n_entries);
      for (std::size_t i = 0; i < re.size(); ++i)
        product.push_back({to_double(re[i]), to_double(im[i])});
      return product;
    }

    const Jacobian &jacobian;
    const std::unique_ptr<ShiftedSolver<double>> of_fields;
    std::vector<ComplexVector<double>> images; ///< Of the columns.
    std::vector<double> row_factors;
    std::vector<Complex<double>> inverse; ///< Of Schur's complement, by rows.
  };

  template <typename Number>
  std::unique_ptr<Linearization<Number>>
  BorderedEvolution<Number>::linearize(const Number &time, const Vector &state,
                                       const Vector &data) const
  {
    const Excursion excursion{*this};
    return std::make_unique<Jacobian>(*this, time, state, data);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Linearization<Number>> BorderedEvolution<Number>::linearize(            \
    const Number &, const Vector &, const Vector &) const;
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
