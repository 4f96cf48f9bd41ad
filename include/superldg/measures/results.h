#pragma once

// Error and Row, under the path that programs have included them by.

#include <superldg/accuracy/results.h>
