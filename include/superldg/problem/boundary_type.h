#pragma once

// A released path.

#include <superldg/library/boundary_type.h>
