#pragma once

// A released path.

#include <superldg/form/term.h>
