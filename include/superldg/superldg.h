#pragma once

// All that SuperLDG offers. Names in SuperLDG::internal may change in any release.

#include <superldg/form/term.h>
#include <superldg/library/errors.h>
#include <superldg/library/matrices.h>
#include <superldg/library/postprocessing.h>
#include <superldg/library/projections.h>
#include <superldg/library/semidiscretization.h>
#include <superldg/library/simulation.h>
#include <superldg/postprocess/measures/measure.h>
#include <superldg/program/study/study.h>
#include <superldg/schemes/ldg/initial_data.h>

/** Superconvergent local discontinuous Galerkin methods for deal.II. */
namespace SuperLDG
{
}
