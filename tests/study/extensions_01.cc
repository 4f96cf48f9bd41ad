// Registered parts at the edges of what they may do, and an answer from C++.

#include <superldg/form/term.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/program/study/study.h>

#include <sstream>

#include "../tests.h"

using namespace SuperLDG;
using Entries = std::vector<std::pair<std::string, std::string>>;

void set(Study &study, const Entries &entries)
{
  for (const auto &[path, value] : entries)
    study.set(path, value);
}

const Entries heat = {{"Problem/Exact solution", "exp(-t)*sin(x)"},
                      {"Mesh/Cells", "4, 8"},
                      {"Discretization/Degrees", "3"}};

void trace_of_u_that_uses_q()
{
  register_boundary_condition({"slip",
                               [](const BoundaryPoint &p) {
                                 return BoundaryTraces{p.value - p.q, p.q};
                               },
                               [](const BoundaryPoint &p) { return p.u + p.q; }});
  Study study;
  set(study, heat);
  set(study, {{"Boundary/Left", "slip"}, {"Boundary/Right", "neumann"}});
  check_refused("depend on itself", [&] { study.compute(); });
}

void mixed_derivative()
{
  register_term(
    {"Shear", "s, in s u_xy on the right.", [](Equation &equation, const Coefficient &s) {
       equation.add_diffusive_flux(0, 1, s[0](0, 0) * equation.gradient(0)[0]);
     }});
  Study study;
  set(study, {{"Dimension", "2"},
              {"Problem/Shear", "1"},
              {"Problem/Exact solution", "exp(-3*t)*sin(x + y)"},
              {"Problem/Final time", "1/4"},
              {"Mesh/Cells", "4, 8"},
              {"Discretization/Degrees", "2"},
              {"Digits", "15"},
              {"Output/Measures", "l2"}});
  check("a mixed derivative has order k+1",
        study.compute()[1].errors.at("u_l2").order.value_or(0) > 2.8);
}

/** The checks read the weak form, and so see a term whose name they have never heard. */
void traits_of_registered_terms()
{
  Study older;
  set(older, heat);
  const double before = older.compute()[1].errors.at("u_l2").value;
  register_term(
    {"Conduction", "c, in c u_xx on the right.", [](Equation &equation, const Coefficient &c) {
       equation.add_diffusive_flux(0, 0, c[0](0, 0) * equation.gradient(0)[0]);
     }});
  register_term(
    {"Transport", "g, in -(g u^2)_x on the right.", [](Equation &equation, const Coefficient &g) {
       const Expression u = equation.unknowns()[0];
       equation.add_diffusive_flux(0, 0, -g[0](0, 0) * u * u);
     }});
  check("a study that is older than the terms keeps its result",
        older.compute()[1].errors.at("u_l2").value == before);

  const auto run = [](const Entries &entries) {
    Study study;
    set(study, heat);
    set(study, {{"Discretization/Initial data", "l2"}, {"Output/Measures", "l2"}});
    set(study, entries);
    return study.compute();
  };
  const double built_in = run({})[1].errors.at("q_l2").value;
  const double registered =
    run({{"Problem/Diffusion", "0"}, {"Problem/Conduction", "1"}})[1].errors.at("q_l2").value;
  check("a registered diffusion has the built-in one's q",
        std::abs(registered / built_in - 1) < 1e-3);
  const double sum =
    run({{"Problem/Diffusion", "-1"}, {"Problem/Conduction", "2"}})[1].errors.at("q_l2").value;
  check("the sum of two diffusions decides", std::abs(sum / built_in - 1) < 1e-3);
  check_refused("Problem/Diffusion with Problem/Conduction is negative: -1", [&] {
    run({{"Problem/Conduction", "-2"}});
  });

  const Entries typed_sides = {{"Boundary/Left", "u + u^3 = 0"},
                               {"Boundary/Right", "u_x = exp(-t)"}};
  Entries with_own_term = typed_sides;
  with_own_term.insert(with_own_term.end(),
                       {{"Problem/Diffusion", "0"}, {"Problem/Conduction", "1"}});
  const double ratio =
    run(with_own_term)[1].errors.at("u_l2").value / run(typed_sides)[1].errors.at("u_l2").value;
  check("a registered term takes typed conditions", std::abs(ratio - 1) < 1e-3);

  // u_t + (u^2)_x = 0 breaks at t = 1/2.
  check_refused("shock", [&] {
    run({{"Problem/Diffusion", "0"},
         {"Problem/Transport", "1"},
         {"Problem/Exact solution", ""},
         {"Problem/Initial value", "sin(x)"}});
  });
}

void measures()
{
  const auto at_nodes = [](auto &error) { return error.at_nodes(); };
  MeasureInfo info{"twice", "a measure of order 2k", Reduction::maximum,
                   [](const unsigned int k) { return 2. * k; }};
  info.is_default = false;
  info.relative_to = "l3";
  check_refused("'l3', which is not registered", [&] { register_measure(info, at_nodes); });

  info.relative_to = "";
  register_measure(info, at_nodes);
  Study study;
  set(study, heat);
  set(study, {{"Output/Measures", "twice"}, {"Output/Directory", "results"}});
  std::ostringstream tables, warnings;
  study.run(tables, warnings);
  std::istringstream line(tables.str().substr(tables.str().find("theory") + 6));
  double predicted = 0;
  line >> predicted;
  check("a measure on request keeps its own order", predicted == 6);
}

void answer()
{
  Study study;
  set(study, {{"Problem/Equation", "u_t = u_xx"},
              {"Problem/Initial value", "sin(x)"},
              {"Output/Quantities", "value = at(u, 1)"},
              {"Output/Accuracy", "1e-20"}});
  const Answer found = study.answer();
  const Answer::Quantity &quantity = found.quantity("value");
  const Float100 decay = exp(Float100(-1));
  check("the accuracy is reached", found.failure.empty() && quantity.uncertainty < 1e-20);
  check("the quantity is true",
        abs(quantity.value - decay * sin(Float100(1))) <= quantity.uncertainty);
  const Answer::Value elsewhere = found.at({2.5});
  check("so is the solution at another point",
        abs(elsewhere.value - decay * sin(Float100(2.5))) <= elsewhere.uncertainty &&
          elsewhere.uncertainty < 1e-10);
  check_refused("outside the domain", [&] { found.at({7.}); });
  check_refused("no value of 'other'", [&] { found.quantity("other"); });
  check_refused("Call Study::answer()", [&] { study.compute(); });
}

int main()
{
  trace_of_u_that_uses_q();
  mixed_derivative();
  traits_of_registered_terms();
  measures();
  answer();
}
