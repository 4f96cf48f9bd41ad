#pragma once

#include <superldg/simulation/any_mesh/mesh_study.h>

namespace SuperLDG::internal
{
  /** What samples of a study's data could miss, by interval bounds. */
  class DataFeatures
  {
  public:
    explicit DataFeatures(const MeshStudy &study);

    /** The parts of the form that vary in time, and hold no state variable. */
    const std::vector<Expression> &parts_in_time() const { return in_time; }
    /** Relative to all pulses of the run. */
    double hidden_in_time(double from, double to) const;
    /** For each owned cell with its sides, relative to the datum's size. Collective. */
    std::vector<double> hidden_in_cells(const MeshSpace &space) const;

  private:
    /** A part of the form that varies in space. */
    struct Datum
    {
      Expression function;
      std::optional<unsigned int> side;
      bool is_integrated; ///< Then the samples need only show that it is there.
    };

    void add_data(const std::vector<Expression> &integrands, const MeshForm &form,
                  std::optional<unsigned int> side);
    void add_hidden(const Datum &datum, const MeshSpace &space, std::vector<double> &hidden) const;

    const MeshStudy &study;
    std::vector<Expression> in_time;
    std::vector<Datum> in_space;
    std::vector<std::pair<FeatureFinder, double>> pulses; ///< With their size over the whole run.
  };
} // namespace SuperLDG::internal
