#include <superldg/base/by_dimension.h>
#include <superldg/base/files.h>
#include <superldg/base/text.h>
#include <superldg/numerics/matrix.h>
#include <superldg/program/report/fields.h>
#include <superldg/space/dof_grid.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/data_out.h>

#include <deque>

namespace SuperLDG::internal
{
  namespace
  {
    using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

    /** In a discontinuous space DataOut needs no ghost values. */
    template <int dim>
    void fill(Vector &vector, const dealii::DoFHandler<dim> &dof_handler,
              const std::vector<double> &coefficients)
    {
      vector.reinit(dof_handler.locally_owned_dofs(), mpi_communicator_of(dof_handler));
      std::vector<dealii::types::global_dof_index> indices(dof_handler.get_fe().n_dofs_per_cell());
      auto next = coefficients.begin();
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
        {
          cell->get_dof_indices(indices);
          for (const auto index : indices)
            vector(index) = *next++;
        }
    }

    /**
     * The coordinates of gnuplot's lines are doubles, but their values have passed through a
     * float.
     */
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
    std::string write_files(dealii::DataOutInterface<dim> &data_out, const double time,
                            const Communicator &communicator, const std::string &format,
                            const std::filesystem::path &stem)
    {
      dealii::DataOutBase::VtkFlags flags;
      flags.time = time;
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

    template <int dim>
    std::string write(const OutputFields &fields, const std::string &format,
                      const std::filesystem::path &stem)
    {
      const dealii::DoFHandler<dim> &dof_handler =
        dynamic_cast<const DoFGrid<dim> &>(*fields.grid).dof_handler;
      std::map<unsigned int, dealii::DoFHandler<dim>> handlers;
      std::deque<Vector> vectors;
      dealii::DataOut<dim> data_out;
      for (const auto &[name, degree, coefficients] : fields.functions)
      {
        const auto [entry, is_new] = handlers.try_emplace(degree, dof_handler.get_triangulation());
        if (is_new)
          entry->second.distribute_dofs(dealii::FE_DGQLegendre<dim>(degree));
        fill(vectors.emplace_back(), entry->second, coefficients);
        data_out.add_data_vector(entry->second, vectors.back(), name);
      }
      data_out.build_patches((dim == 1 ? 4 : 1) * (fields.grid->degree + 1));
      return write_files<dim>(data_out, fields.time, *fields.grid->communicator, format, stem);
    }

    template <int dim>
    class PatchOutput : public dealii::DataOutInterface<dim>
    {
    public:
      explicit PatchOutput(const PatchFields &fields)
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
          patch.points_are_available = true;
          patch.data.reinit(n_functions + dim, n);
          for (std::size_t p = 0; p < n; ++p)
            for (std::size_t row = 0; row < n_functions + dim; ++row)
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
  } // namespace

  std::string write_fields(const OutputFields &fields, const std::string &format,
                           const std::filesystem::path &stem)
  {
    const auto writer = by_dimension(fields.grid->dim, write<1>, write<2>, write<3>);
    return writer(fields, format, stem);
  }

  PatchFields::PatchFields(const unsigned int dim, const bool is_simplex, const unsigned int degree,
                           std::string new_format)
    : dim(dim)
    , is_simplex(is_simplex)
    , format(std::move(new_format))
    , n_subdivisions(degree + 1)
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

  std::string write_fields(const PatchFields &fields, const double time,
                           const Communicator &communicator, const std::filesystem::path &stem)
  {
    const auto write_patches = [&](auto &&output) {
      return write_files(output, time, communicator, fields.format, stem);
    };
    return fields.dim == 2 ? write_patches(PatchOutput<2>(fields))
                           : write_patches(PatchOutput<3>(fields));
  }

  std::string suffix_of_time(const std::size_t index)
  {
    const std::string digits = std::to_string(index);
    return "-" + std::string(4 - std::min<std::size_t>(4, digits.size()), '0') + digits;
  }

  void FieldSeries::add(const double time,
                        const std::function<std::string(const std::filesystem::path &)> &write)
  {
    files.emplace_back(time, write(name.string() + suffix_of_time(files.size())));
    processes.collectively([&] {
      if (processes.rank() > 0 ||
          std::filesystem::path(files.back().second).extension() == ".gnuplot")
        return;
      std::ostringstream text;
      dealii::DataOutBase::write_pvd_record(text, files);
      replace_file(name.string() + ".pvd", text.str());
    });
  }
} // namespace SuperLDG::internal
