#pragma once

// A released path.

#include <superldg/program/study/study.h>
