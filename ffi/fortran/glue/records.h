/* The argument for_each. gfortran copies a component such as atoms%energy before it calls a procedure. It copies
 * neither atoms(1)%energy nor atoms, and those two say the same. */
#ifndef TARN_FORTRAN_RECORDS_H
#define TARN_FORTRAN_RECORDS_H

#include "array.h"

/* Extends each array that lies in the first of the records to that part of all of them. One that lies elsewhere keeps
 * its meaning. The arrays and the records may be absent. */
bool tarn_fortran_repeat(fortran_array *const arrays[], int count, fortran_array *records, message *problem);

#endif
