#include <superldg/base/communicator.h>
#include <superldg/base/text.h>
#include <superldg/input/parameters.h>
#include <superldg/study/study.h>

#include <deal.II/base/multithread_info.h>

#include <boost/program_options.hpp>

#include <csignal>
#include <iostream>

namespace SuperLDG
{
  namespace
  {
    namespace options = boost::program_options;
    using Words = std::vector<std::string>;

    options::options_description visible_options()
    {
      options::options_description description(
        "Usage: superldg FILE.prm [--output DIR] [--set \"Mesh/Cells = 8, 16\"]...\n\n"
        "Computes a convergence study of the local discontinuous Galerkin method. Prints its\n"
        "tables, and writes errors.csv, report.html, LaTeX tables and plots.\n"
        "Exit status: 0 done, 2 bad input, 1 any other failure.\n\nOptions",
        100);
      auto add = description.add_options();
      add("output", options::value<std::string>()->value_name("DIR"),
          "write the results to this folder");
      add("set", options::value<Words>()->value_name("\"NAME = VALUE\""),
          "override a parameter; may be repeated");
      add("analyze", "give the scheme's spectrum, stable steps and dispersion instead");
      add("print-parameters", "print a .prm file with all parameters and their defaults");
      add("print-reference", "print the parameter reference in Markdown");
      add("version", "print the version");
      add("help,h", "print this help");
      return description;
    }

    options::variables_map parse_command_line(const int argc, char **argv)
    {
      options::options_description all = visible_options();
      all.add_options()("file", options::value<Words>());
      options::variables_map given;
      try
      {
        options::store(options::command_line_parser(argc, argv)
                         .options(all)
                         .positional(options::positional_options_description().add("file", -1))
                         .style(options::command_line_style::default_style &
                                ~options::command_line_style::allow_guessing)
                         .run(),
                       given);
      }
      catch (const options::error &error)
      {
        throw InputError(std::string(error.what()) + ". See 'superldg --help'.");
      }
      return given;
    }

    void run_study(const options::variables_map &given)
    {
      const auto words = [&](const std::string &name) {
        return given.count(name) != 0 ? given[name].as<Words>() : Words();
      };
      if (words("file").size() != 1)
        throw InputError("Give one parameter file, not " + std::to_string(words("file").size()) +
                         ". See 'superldg --help'.");
      Study study;
      study.read(words("file")[0]);
      for (const std::string &assignment : words("set"))
      {
        const std::size_t equals = assignment.find('=');
        if (equals == std::string::npos)
          throw InputError("--set needs 'NAME = VALUE', such as \"Mesh/Cells = 8, 16\", not '" +
                           internal::abbreviate(assignment) + "'.");
        study.set(assignment.substr(0, equals), assignment.substr(equals + 1));
      }
      if (given.count("output") != 0)
      {
        if (given["output"].as<std::string>().empty())
          throw InputError("--output needs the name of a folder.");
        study.set("Output/Directory", given["output"].as<std::string>());
      }
      if (given.count("analyze") != 0)
        study.analyze(std::cout, std::cerr);
      else
        study.run(std::cout, std::cerr);
    }

    void dispatch(const options::variables_map &given, std::ostream &out)
    {
      if (given.count("help") != 0)
        out << visible_options();
      else if (given.count("version") != 0)
        out << "SuperLDG " SUPERLDG_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
      else if (given.count("print-parameters") != 0)
        out << internal::Parameters().text(true);
      else if (given.count("print-reference") != 0)
        out << internal::parameter_reference();
      else
        run_study(given);
    }
  } // namespace

  int run_program(const int argc, char **argv)
  {
    if (internal::started_by_mpi_launcher() && internal::all_processes().size() > 1)
      dealii::MultithreadInfo::set_thread_limit(1);
    std::signal(SIGPIPE, SIG_IGN); // a closed pager must not cost the files
    const internal::Communicator &world = internal::running_processes();
    std::ostream nowhere(nullptr);
    try
    {
      dispatch(parse_command_line(argc, argv), world.rank() == 0 ? std::cout : nowhere);
      return 0;
    }
    catch (const std::exception &error)
    {
      const bool is_bad_input = dynamic_cast<const InputError *>(&error) != nullptr;
      const bool is_shared = is_bad_input || typeid(error) == typeid(std::runtime_error);
      if (world.rank() == 0 || !is_shared)
        std::cerr << "Error: "
                  << (dynamic_cast<const std::bad_alloc *>(&error) != nullptr ? "Out of memory."
                                                                              : error.what())
                  << std::endl;
      if (!is_shared)
        world.abort(); // the other processes know nothing of it, and would wait
      return is_bad_input ? 2 : 1;
    }
  }
} // namespace SuperLDG
