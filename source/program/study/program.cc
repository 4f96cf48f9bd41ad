#include <superldg/base/communicator.h>
#include <superldg/base/text.h>
#include <superldg/program/input/parameters.h>
#include <superldg/program/study/study.h>

#include <deal.II/base/multithread_info.h>

#include <csignal>
#include <iostream>

namespace SuperLDG
{
  namespace
  {
    using Words = std::vector<std::string>;
    /** The values of each option that was given; those without a name are under "file". */
    using Options = std::map<std::string, Words>;

    struct Option
    {
      std::string name, value, meaning;
    };

    const std::array<Option, 7> known_options = {
      {{"output", "DIR", "write the results to this folder"},
       {"set", "\"NAME = VALUE\"", "override a parameter; may be repeated"},
       {"analyze", "", "give the scheme's spectrum, stable steps and dispersion instead"},
       {"print-parameters", "", "print a .prm file with all parameters and their defaults"},
       {"print-reference", "", "print the parameter reference in Markdown"},
       {"version", "", "print the version"},
       {"help", "", "print this help; also -h"}}};

    std::string help_text()
    {
      std::string text =
        "Usage: superldg FILE.prm [--output DIR] [--set \"Mesh/Cells = 8, 16\"]...\n\n"
        "Computes a convergence study of the local discontinuous Galerkin method. Prints its\n"
        "tables, and writes errors.csv, report.html, LaTeX tables and plots.\n"
        "Exit status: 0 done, 2 bad input, 1 any other failure.\n\nOptions:\n";
      for (const auto &[name, value, meaning] : known_options)
        text += "  --" + name + " " + value + std::string(20 - name.size() - value.size(), ' ') +
                meaning + "\n";
      return text;
    }

    /** Boost.Program_options is not among the parts of Boost that deal.II bundles. */
    Options parse_command_line(const Words &words)
    {
      Options given;
      const auto fail = [](const std::string &reason) {
        throw InputError(reason + ". See 'superldg --help'.");
      };
      for (auto word = words.begin(); word != words.end(); ++word)
      {
        if (*word == "--")
        {
          given["file"].insert(given["file"].end(), word + 1, words.end());
          break;
        }
        if (word->size() < 2 || (*word)[0] != '-')
        {
          given["file"].push_back(*word);
          continue;
        }
        const std::size_t equals = word->find('=');
        const std::string name = *word == "-h" ? "--help" : word->substr(0, equals);
        const auto option =
          std::find_if(known_options.begin(), known_options.end(),
                       [&](const Option &known) { return "--" + known.name == name; });
        if (option == known_options.end())
          fail("There is no option '" + internal::abbreviate(name) + "'");
        if (option->name != "set" && given.count(option->name) != 0)
          fail("The option '" + name + "' is given twice");
        const bool has_own_value = equals != std::string::npos;
        if (option->value.empty() && has_own_value)
          fail("The option '" + name + "' takes no value");
        if (!option->value.empty() && !has_own_value && word + 1 == words.end())
          fail("The option '" + name + "' takes " + option->value);
        std::string &value = given[option->name].emplace_back();
        if (has_own_value)
          value = word->substr(equals + 1);
        else if (!option->value.empty())
          value = *++word;
      }
      return given;
    }

    void run_study(const Options &given)
    {
      const auto words = [&](const std::string &name) {
        return given.count(name) != 0 ? given.at(name) : Words();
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
        if (given.at("output")[0].empty())
          throw InputError("--output needs the name of a folder.");
        study.set("Output/Directory", given.at("output")[0]);
      }
      if (given.count("analyze") != 0)
        study.analyze(std::cout, std::cerr);
      else
        study.run(std::cout, std::cerr);
    }

    void dispatch(const Options &given, std::ostream &out)
    {
      if (given.count("help") != 0)
        out << help_text();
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
    if (internal::launcher_rank() >= 0 && internal::all_processes().size() > 1)
      dealii::MultithreadInfo::set_thread_limit(1);
    std::signal(SIGPIPE, SIG_IGN); // a closed pager must not cost the files
    const internal::Communicator &world = internal::running_processes();
    std::ostream nowhere(nullptr);
    try
    {
      if (internal::launcher_rank() > 0 && world.size() == 1)
        throw InputError("A launcher has started several copies, but they are not joined by MPI, "
                         "and would all write the same files. This SuperLDG was built without MPI, "
                         "or with another one than the launcher's.");
      dispatch(parse_command_line({argv + std::min(argc, 1), argv + argc}),
               world.rank() == 0 ? std::cout : nowhere);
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
