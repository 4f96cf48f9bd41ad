#pragma once

// A released path.

#include <superldg/form/boundary_condition.h>
