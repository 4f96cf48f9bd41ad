// The explicit methods with which Cao and Zhang computed their tables.

#include <superldg/base/exceptions.h>
#include <superldg/base/text.h>
#include <superldg/numerics/matrix.h>
#include <superldg/time/data_pieces.h>
#include <superldg/time/integrator.h>
#include <superldg/time/stability.h>

#include <deque>

namespace SuperLDG::internal
{
  namespace
  {
    std::string rounded_down(const double value)
    {
      const double unit = std::pow(10., std::floor(std::log10(value)) - 3);
      return scientific(std::floor(value / unit) * unit, 3);
    }

    /** Takes equal steps, shortened so that they end on each output time. */
    template <typename Number>
    class Explicit : public Integrator<Number>
    {
    public:
      Explicit(const Evolution<Number> &system, const IntegratorSettings<Number> &settings,
               const unsigned int order)
        : system(system)
        , progress(settings.progress)
      {
        if (system.communicator().size() > 1)
          throw InputError("Time/Method = " + settings.method +
                           " does not run on a distributed mesh. Use auto.");
        const double limit = largest_stable_step(system, order);
        longest_step = settings.step ? to_double(*settings.step) : limit / 2;
        if (longest_step > limit)
          throw InputError("Time/Step = " + scientific(longest_step, 3) + " is unstable for " +
                           settings.method + ". The largest stable step is " + rounded_down(limit) +
                           ".");
      }

      void check_span(const double duration) const override
      {
        if (duration / longest_step > max_explicit_steps)
          throw InputError("Time/Step asks for " + scientific(duration / longest_step, 1) +
                           " explicit steps; the limit is " + scientific(max_explicit_steps, 0) +
                           ". Use Time/Method = auto.");
      }

      void advance(std::vector<Number> &u, const Number &from, const Number &to) override
      {
        const double count =
          std::max(1., std::ceil(to_double(to - from) / longest_step * (1 - 1e-13)));
        check_span(to_double(to));
        for_each_data_piece<Number>(system, from, to, [this](const DataPiece<Number> &piece) {
          this->data_noise = std::max(this->data_noise, piece.excess_noise);
          pieces.push_back(piece);
        });
        const Number length = (to - from) / count;
        const auto n = static_cast<std::size_t>(count);
        for (std::size_t i = 0; i < n; ++i)
        {
          const Number time = from + length * static_cast<double>(i);
          step(u, time, length);
          if (i % 16 == 0)
            progress(to_double(time));
        }
        pieces.clear();
        this->n_steps += n;
        this->n_roundings += 4 * std::sqrt(count);
        if (!std::isfinite(max_norm(u)))
          throw InputError(
            "The solution leaves the range of a double before t = " + general(to_double(to)) + ".");
      }

    protected:
      virtual void step(std::vector<Number> &u, const Number &time, const Number &length) = 0;

      /** For times that do not decrease. */
      void find_data(const Number &time, std::vector<Number> &data)
      {
        while (pieces.size() > 1 && time > pieces[1].begin)
          pieces.pop_front();
        const DataPiece<Number> &piece = pieces.front();
        piece.evaluate((time - piece.begin) * 2 / piece.length - 1, data);
      }

      const Evolution<Number> &system;

    private:
      std::function<void(double)> progress;
      double longest_step;
      std::deque<DataPiece<Number>> pieces;
    };

    /**
     * The linear SSP method of nine stages and order nine. On a linear
     * system with constant data it is the Taylor polynomial of the exponential, evaluated here by
     * Horner's rule.
     */
    template <typename Number>
    class SSP9 : public Explicit<Number>
    {
    public:
      SSP9(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : Explicit<Number>(system, settings, 9)
        , data(system.data(0).values)
      {}

    private:
      void step(std::vector<Number> &u, const Number & /*time*/, const Number &length) override
      {
        stage = u;
        for (unsigned int j = 9; j > 0; --j)
        {
          this->system.apply(stage, data, rate);
          stage = u;
          add_scaled<Number>(length / j, rate, stage);
        }
        u.swap(stage);
      }

      std::vector<Number> data, stage, rate;
    };

    /** The classical Runge-Kutta method, with the data taken at the times of its stages. */
    template <typename Number>
    class RK4 : public Explicit<Number>
    {
    public:
      RK4(const Evolution<Number> &system, const IntegratorSettings<Number> &settings)
        : Explicit<Number>(system, settings, 4)
      {}

    private:
      void step(std::vector<Number> &u, const Number &time, const Number &length) override
      {
        constexpr std::array<double, 5> nodes = {{0, 0.5, 0.5, 1, 0}}, weights = {{1, 2, 2, 1}};
        stage = u;
        sum.assign(u.size(), Number(0));
        for (unsigned int i = 0; i < 4; ++i)
        {
          if (i != 2)
            this->find_data(time + length * nodes[i], data);
          this->system.apply(stage, data, rate);
          add_scaled<Number>(weights[i], rate, sum);
          stage = u;
          add_scaled<Number>(length * nodes[i + 1], rate, stage);
        }
        add_scaled<Number>(length / 6, sum, u);
      }

      std::vector<Number> data, stage, rate, sum;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_ssp9(const Evolution<Number> &system,
                                                const IntegratorSettings<Number> &settings)
  {
    if (system.data_depend_on_time())
      throw InputError("Time/Method = ssp9 loses its order when the source or the boundary values "
                       "depend on time. Use auto or rk4.");
    return std::make_unique<SSP9<Number>>(system, settings);
  }

  template <typename Number>
  std::unique_ptr<Integrator<Number>> make_rk4(const Evolution<Number> &system,
                                               const IntegratorSettings<Number> &settings)
  {
    return std::make_unique<RK4<Number>>(system, settings);
  }

#define INSTANTIATE(Number)                                                                        \
  template std::unique_ptr<Integrator<Number>> make_ssp9(const Evolution<Number> &,                \
                                                         const IntegratorSettings<Number> &);      \
  template std::unique_ptr<Integrator<Number>> make_rk4(const Evolution<Number> &,                 \
                                                        const IntegratorSettings<Number> &);
  SUPERLDG_FOR_EACH_PRECISION(INSTANTIATE)
} // namespace SuperLDG::internal
