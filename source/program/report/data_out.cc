#include <superldg/base/by_dimension.h>
#include <superldg/base/compatibility.h>
#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/numerics/matrix.h>
#include <superldg/program/report/fields.h>

#include <deal.II/base/data_out_base.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** The coordinates of gnuplot's lines are doubles, but their values were floats. */
    std::string with_float_digits(const std::string &text, const unsigned int dim)
    {
      std::istringstream lines(text);
      std::string result;
      for (std::string line; std::getline(lines, line); result += '\n')
      {
        if (line.empty() || line[0] == '#')
        {
          result += line;
          continue;
        }
        std::istringstream words(line);
        unsigned int column = 0;
        for (double number = 0; words >> number; ++column)
          result += (column == 0 ? "" : " ") + general(number, column < dim ? 16 : 7);
      }
      return result;
    }

    template <int dim>
    class PatchOutput : public dealii::DataOutInterface<dim>
    {
    public:
      explicit PatchOutput(const OutputFields &fields)
        : patches(fields.positions.size() / fields.reference_points.size())
      {
        const std::size_t n = fields.reference_points.size(), n_functions = fields.functions.size();
        for (const auto &function : fields.functions)
          names.push_back(function.first);
        for (std::size_t cell = 0; cell < patches.size(); ++cell)
        {
          Patch &patch = patches[cell];
          patch.patch_index = cell;
          patch.n_subdivisions = fields.n_subdivisions;
          patch.reference_cell = fields.is_simplex ? dealii::ReferenceCells::get_simplex<dim>()
                                                   : dealii::ReferenceCells::get_hypercube<dim>();
          patch.points_are_available = !fields.has_boxes;
          for (unsigned int vertex = 0; vertex < 1U << dim && fields.has_boxes; ++vertex)
            for (unsigned int d = 0; d < dim; ++d) // from the first and the last point
              patch.vertices[vertex][d] =
                fields.positions[cell * n + (vertex >> d & 1U) * (n - 1)][d];
          patch.data.reinit(n_functions + (fields.has_boxes ? 0 : dim), n);
          for (std::size_t p = 0; p < n; ++p)
            for (std::size_t row = 0; row < patch.data.n_rows(); ++row)
              patch.data(row, p) = row < n_functions
                                     ? fields.functions[row].second[cell * n + p]
                                     : fields.positions[cell * n + p][row - n_functions];
        }
      }

    private:
      using Patch = dealii::DataOutBase::Patch<dim, dim>;
      const std::vector<Patch> &get_patches() const override { return patches; }
      std::vector<std::string> get_dataset_names() const override { return names; }

      std::vector<Patch> patches;
      std::vector<std::string> names;
    };

    template <int dim>
    std::string write_files(const OutputFields &fields, const std::filesystem::path &stem)
    {
      const Communicator &communicator = fields.processes;
      const std::string &format = fields.format;
      PatchOutput<dim> data_out(fields);
      dealii::DataOutBase::VtkFlags flags;
      flags.time = fields.time;
      flags.print_date_and_time = false;
      compress_quickly(flags);
      data_out.set_flags(flags);

      const std::string name = stem.filename().string();
      std::vector<std::string> parts;
      for (unsigned int rank = 0; rank < communicator.size(); ++rank)
        parts.push_back(name + (communicator.size() > 1 ? "." + std::to_string(rank) : "") + "." +
                        format);
      const bool has_record = communicator.size() > 1 && format == "vtu";
      communicator.collectively([&] {
        std::ostringstream part, record;
        part.precision(16);
        data_out.write(part, dealii::DataOutBase::parse_output_format(format));
        replace_file(stem.parent_path() / parts[communicator.rank()],
                     format == "gnuplot" ? with_float_digits(part.str(), dim) : part.str());
        if (!has_record || communicator.rank() != 0)
          return;
        data_out.write_pvtu_record(record, parts);
        replace_file(stem.parent_path() / (name + ".pvtu"), record.str());
      });
      return has_record ? name + ".pvtu" : parts[0];
    }
  } // namespace

  OutputFields::OutputFields(const unsigned int dim, const bool is_simplex,
                             const unsigned int degree, std::string new_format, const double time,
                             const Communicator &processes)
    : dim(dim)
    , is_simplex(is_simplex)
    , format(std::move(new_format))
    , time(time)
    , processes(processes)
    , n_subdivisions((dim == 1 ? 4 : 1) * (degree + 1))
  {
    const auto take_points_of = [this](const auto &element) {
      for (const auto &point : element.get_unit_support_points())
      {
        reference_points.emplace_back();
        for (unsigned int d = 0; d < this->dim; ++d)
          reference_points.back()[d] = point[d];
      }
    };
    if (is_simplex) // deal.II writes them as linear or quadratic cells
    {
      n_subdivisions = degree > 1 && format == "vtu" ? 2 : 1;
      dim == 2 ? take_points_of(dealii::FE_SimplexP<2>(n_subdivisions))
               : take_points_of(dealii::FE_SimplexP<3>(n_subdivisions));
      return;
    }
    for (std::size_t p = 0; p < integer_power(n_subdivisions + 1, dim); ++p)
    {
      std::array<double, 3> &point = reference_points.emplace_back();
      for (std::size_t d = 0, rest = p; d < dim; ++d, rest /= n_subdivisions + 1)
        point[d] = static_cast<double>(rest % (n_subdivisions + 1)) / n_subdivisions;
    }
  }

  void OutputFields::add(std::string name, std::vector<double> values)
  {
    const double size = processes.max(max_norm(values));
    constexpr double least_single = 1e-30;
    if (size > least_accurate_size && std::isfinite(size) &&
        (size < least_single || size > 1 / least_single))
    {
      const int exponent = -static_cast<int>(std::floor(std::log10(size)));
      name += (exponent > 0 ? "_times_1e" : "_over_1e") + std::to_string(std::abs(exponent));
      for (double &value : values)
        value *= std::pow(10., exponent);
    }
    functions.emplace_back(std::move(name), std::move(values));
  }

  std::string OutputFields::write(const std::filesystem::path &stem) const
  {
    return by_dimension(dim, write_files<1>, write_files<2>, write_files<3>)(*this, stem);
  }

  std::string suffix_of_time(const std::size_t index)
  {
    const std::string digits = std::to_string(index);
    return "-" + std::string(4 - std::min<std::size_t>(4, digits.size()), '0') + digits;
  }

  void FieldSeries::add(const OutputFields &fields)
  {
    files.emplace_back(fields.time, fields.write(name.string() + suffix_of_time(files.size())));
    if (fields.format == "gnuplot")
      return;
    fields.processes.on_first([&] {
      std::ostringstream text;
      dealii::DataOutBase::write_pvd_record(text, files);
      replace_file(name.string() + ".pvd", text.str());
    });
  }
} // namespace SuperLDG::internal
