/* The table behind mpi.h. */
#include "glue.h"

glue_mpi glue_loaded_mpi;
