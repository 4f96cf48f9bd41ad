#pragma once

#include <superldg/program/input/settings.h>
#include <superldg/simulation/any_mesh/mesh_solution.h>

namespace SuperLDG::internal
{
  /** Any mesh of deal.II, from Mesh/File or Mesh/Generator, in double. */
  class MeshBackEnd : public BackEnd
  {
  public:
    static Capabilities supported();
    explicit MeshBackEnd(const EntryReader &entries);

    const Problem &problem() const override { return study->problem; }
    void complete(const EntryReader &entries, Settings &settings) const override;
    std::optional<Prediction> predicted_order(const std::string &measure, std::size_t field,
                                              unsigned int degree) const override;
    bool shares_meshes(const Settings &settings) const override;
    double cost(const Settings &settings, const RunKey &key) const override;
    double memory(const Settings &settings, double n_cells, unsigned int degree,
                  unsigned int digits, unsigned int n_processes) const override;
    double memory_of_run(const Settings &settings, const RunKey &key, unsigned int digits,
                         unsigned int n_processes) const override;
    unsigned int tune(AccuracyPolicy &policy, const Settings &settings,
                      const RunKey &key) const override;
    ReferencePlan references(const Settings &settings, const RunKey &key,
                             const Communicator &processes) const override;
    std::unique_ptr<Discretization> discretize(const Settings &settings, const RunKey &key,
                                               const SolveOptions &options) const override;
    std::unique_ptr<Approximation>
    first_approximation(const Settings &settings, const Communicator &processes) const override;

  private:
    void read_quantities(const EntryReader &entries, Statement &statement);

    std::string file; ///< As it was found.
    std::optional<MeshStudy> study;
  };

  /** On the @p space of this @p choice. */
  std::unique_ptr<Discretization> discretize_mesh(const Settings &settings, const MeshStudy &study,
                                                  const SpaceChoice &choice,
                                                  const std::shared_ptr<const MeshSpace> &space,
                                                  const RunKey &key, const SolveOptions &options);
} // namespace SuperLDG::internal
