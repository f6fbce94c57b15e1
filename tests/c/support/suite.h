/* Everything that a file of tests needs. */
#ifndef SUITE_H
#define SUITE_H

#include <float.h>
#include <inttypes.h>
#include <math.h>

#include "files.h"
#include "guarded.h"
#include "heap_spy.h"
#include "mpi_spy.h"
#include "parts.h"
#include "population.h"
#include "runner.h"
#include "statistics.h"
#include "stream.h"
#include "team.h"
#include "urn.h"
#include "variants.h"
#include "workloads.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

/* The longest run of items that a kernel sums in one piece. */
enum { STRETCH = 8192 };

#endif
