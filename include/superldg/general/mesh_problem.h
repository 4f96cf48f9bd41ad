#pragma once

// A released path.

#include <superldg/library/mesh_problem.h>
