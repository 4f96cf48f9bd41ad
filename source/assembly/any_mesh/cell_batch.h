#pragma once

#include <superldg/assembly/any_mesh/form_operator.h>
#include <superldg/assembly/any_mesh/point_function.h>

#include "data_tables.h"

namespace SuperLDG::internal
{
  /**
   * The fields of a form on a few owned cells, and on their faces. An array of points holds one
   * cell or face after the other, and so does an array of coefficients.
   */
  class CellBatch
  {
  public:
    /** Some half faces of these cells, each with the place of its cell in the batch. */
    struct Faces
    {
      std::vector<std::pair<const HalfFace *, unsigned int>> list;
      std::map<unsigned int, Samples<double>> data; ///< By PointData, and by side.
    };

    struct Side
    {
      PointFunction lift; ///< u^ - u.
      PointFunction term, outer_term;
      Faces faces = {};
    };

    /** The space and the form must outlive it. */
    CellBatch(const MeshSpace &space, const MeshForm &form);

    /** Call @p work with one part of the cells after the other. */
    void for_each_batch(const MeshState &state, const std::vector<unsigned int> &all_cells,
                        const std::function<void()> &work);

    PointFunction::Loader in_cells();
    PointFunction::Loader on(Faces &faces);

    /** Sets the coefficients of q; with a @p direction, only those of that component. */
    void find_gradient(int direction = -1);
    /** Sets one component to the part that u^ - u on the boundary gives. */
    void find_lift_of_sides(unsigned int direction);
    /** To the entries of these cells in a vector of all owned ones. */
    void copy_gradient(unsigned int direction, std::vector<double> &q) const;
    /** Sets those of s from the outputs of `cell_terms`. */
    void find_flux(const Samples<double> &cell_values);
    void add_residual(std::vector<double> &result);

    /** Of the outputs of `cell_terms`: sigma, then F, then S. */
    std::size_t first_convective() const { return m * dim; }
    std::size_t first_source() const { return 2 * m * dim; }
    bool has_diffusion(unsigned int c) const;

    const MeshSpace &space;
    const MeshForm &form;
    const std::size_t dim, m, n, n_points;
    PointFunction cell_terms, face_term;
    std::map<unsigned int, Side> sides;
    bool needs_gradient = false, needs_flux_on_sides = false;

    const MeshState *state = nullptr;
    std::vector<unsigned int> cells;
    Faces inner_faces;
    Samples<double> gradient, flux; ///< Coefficients, by the index of the variable.

  private:
    void reinit();
    /** A user's data, which do not depend on it, may be loaded without a state. */
    double time() const { return state != nullptr ? state->time : 0; }
    /** Sets the weights and the inverse Jacobians, which work on faces does not need. */
    void load_geometry();
    /** Of an unknown or its rate. */
    const std::vector<double> &coefficients_of(const Variable &variable);
    void load_in_cells(const Variable &variable, std::vector<double> &values);
    void load_slope(unsigned int index, std::vector<double> &values);
    void load_on_faces(Faces &faces, const Variable &variable, std::vector<double> &values);
    void load_field_on_faces(const Faces &faces, const Variable &variable,
                             std::vector<double> &values);
    void load_datum_on_faces(Faces &faces, const Variable &variable, std::vector<double> &values);

    /** Overwrite @p moments with the integrals of the values times each shape function. */
    void test(const std::vector<double> &values, std::vector<double> &moments);
    /** Add to them those of a vector, dotted with each gradient. */
    void test_gradient(const Samples<double> &components, std::vector<double> &moments);
    void apply_inverse_mass(std::vector<double> &moments);
    void lift_jumps(unsigned int c, int direction);
    void lift_sides(int direction);
    void add_cell_terms(unsigned int c, const Samples<double> &cell_values,
                        std::vector<double> &result);
    void add_flux_across_faces(unsigned int c, std::vector<double> &result);
    void add_face_terms(PointFunction &terms, Faces &faces, std::vector<double> &result,
                        bool to_neighbor = false);

    PackedBlock values_at_points, tests;
    std::array<PackedBlock, 3> slopes_at_points, slope_tests;
    std::vector<double> weights;
    Samples<double> inverse_jacobians;
    DataTables data_tables = {space, form.data};
    std::map<unsigned int, Samples<double>> cell_data;
    /** Each is empty until it is needed. */
    Samples<double> coefficients, reference_slopes;
    std::vector<double> scratch, more_scratch, moments_of_cells;
    Samples<double> vector_at_points;
  };
} // namespace SuperLDG::internal
