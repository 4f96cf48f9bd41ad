#pragma once

// A released path.

#include <superldg/schemes/ldg/initial_data.h>
