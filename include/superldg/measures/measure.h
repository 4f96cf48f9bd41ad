#pragma once

// A released path.

#include <superldg/postprocess/measures/measure.h>
