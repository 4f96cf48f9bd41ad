#pragma once

// A released path.

#include <superldg/form/numerical_flux.h>
