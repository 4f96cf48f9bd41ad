#include <superldg/expression/evaluator.h>
#include <superldg/postprocess/measures/whole_columns.h>

namespace SuperLDG::internal
{
  namespace
  {
    void add_part(const Error &part, Error &whole)
    {
      whole.value = std::hypot(whole.value, part.value);
      whole.round_off += part.round_off;
      whole.unresolved += part.unresolved;
    }
  } // namespace

  void merge_complex_columns(const Problem &problem, const std::vector<std::string> &measures,
                             std::map<std::string, Error> &columns,
                             const std::map<std::string, std::vector<double>> &samples)
  {
    for (const MeasuredField &field : problem.measured_fields)
      for (const std::string &measure : measures)
      {
        const std::string name = problem.whole_name(field.name),
                          stem = field.name.substr(0, field.name.rfind('_'));
        if (name == field.name || field.name != stem + complex_suffixes[0])
          continue;
        const auto re = columns.extract(field.name + "_" + measure),
                   im = columns.extract(stem + complex_suffixes[1] + "_" + measure);
        if (!re || !im)
          continue;
        Error whole = re.mapped();
        add_part(im.mapped(), whole);
        if (samples.count(re.key()) != 0)
        {
          const std::vector<double> &first = samples.at(re.key()), &second = samples.at(im.key());
          whole.value = std::max(re.mapped().value, im.mapped().value);
          for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i)
            whole.value = std::max(whole.value, std::hypot(first[i], second[i]));
        }
        columns[name + "_" + measure] = whole;
      }
  }

  void add_errors_of_scalars(const Problem &problem, const Float100 &time,
                             const std::vector<Estimate> &computed,
                             const std::vector<Estimate> &reference,
                             std::map<std::string, Error> &columns)
  {
    for (const Scalar &scalar : problem.border.scalars)
    {
      const unsigned int slot = scalar.mark.slot();
      const Estimate truth =
        reference.empty() ? Estimate{Evaluator<Float100>(scalar.mark.typical)({{0, 0, 0, time}})}
                          : reference[slot];
      const Estimate error{computed[slot].value - truth.value,
                           computed[slot].uncertainty + truth.uncertainty,
                           computed[slot].is_unresolved};
      add_part(error.as_column(), columns[error_column_of(problem, scalar)]);
    }
  }
} // namespace SuperLDG::internal
