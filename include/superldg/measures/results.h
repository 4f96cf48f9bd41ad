#pragma once

// A released path.

#include <superldg/accuracy/results.h>
