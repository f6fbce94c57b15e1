/* --mode files: writing, saving and loading a sample, beside a gather and a plain write. */
#ifndef CBENCH_FILES_H
#define CBENCH_FILES_H

#include "options.h"

/* Collective. Prints its results on rank 0. */
void time_files(const options *o);

#endif
