#pragma once

// A released path.

#include <superldg/form/equation.h>
